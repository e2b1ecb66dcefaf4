//! Campaign files. Loading one reads every file that it names and validates every task.
//!
//! [`mod@file`] has the keys as they are written. [`experiment`] and [`table`] resolve them into
//! a [`plan`], which expands into tasks, and [`identity`] says which tasks are the same.

mod cases;
mod combinations;
mod exclude;
mod experiment;
mod file;
mod folders;
mod generated;
mod identity;
mod idle;
mod index;
mod instance_file;
mod limits;
mod methods;
pub(crate) mod namesakes;
mod paths;
pub(crate) mod plan;
mod reader;
mod reading;
mod schema;
mod sets;
mod shapes;
mod shell_check;
mod solver;
mod solver_files;
mod sweep;
mod table;
#[cfg(test)]
mod tests;
mod uploads;

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use experiment::Resolver;
use file::CampaignFile;
pub use limits::{parse_memory, parse_time};
use linelab_core::InputError;
use linelab_core::input::Source;
use paths::SearchPath;
use plan::{MAX_TASKS, Plan};
use schemars::generate::SchemaSettings;
use sets::Sets;
use shapes::Text;
pub(crate) use solver::placeholders;
use uploads::Upload;

/// A valid campaign with all its instances, ready to be previewed or submitted.
pub struct Campaign {
    pub(crate) plan: Plan,
    /// The instances and files that the plan names by hash.
    pub(crate) uploads: Vec<Upload>,
    idle_parameters: Vec<String>,
}

impl Campaign {
    /// Reads a campaign file and all that it names, and validates every task and table.
    ///
    /// A path is looked up beside the file that names it, then in the `instance_folders`, and then
    /// in the folders of `LINELAB_INSTANCES`.
    pub fn load(path: &Path, instance_folders: &[PathBuf]) -> Result<Self, InputError> {
        let source = Source::read(path)?;
        let campaign: CampaignFile = source.toml()?;
        if campaign.experiment.is_empty() {
            return Err(source.error(source.last_line(), "the campaign has no [[experiment]]"));
        }
        let experiment_names = campaign.experiment.iter().map(|one| &one.name);
        check_distinct(&source, "experiment", experiment_names)?;
        let table_names = campaign.table.iter().map(|one| &one.name);
        check_distinct(&source, "table", table_names)?;

        let mut sets = Sets::new(&source, SearchPath::new(instance_folders));
        let mut room = MAX_TASKS;
        let mut experiments = Vec::new();
        let mut idle_parameters = Vec::new();
        for file in &campaign.experiment {
            let resolver = Resolver {
                source: &source,
                campaign: &campaign,
                file,
            };
            experiments.push(resolver.resolve(&mut sets, &mut room, &mut idle_parameters)?);
        }
        let mut tables = Vec::new();
        for file in &campaign.table {
            tables.push(table::resolve(&source, file, &experiments)?);
        }

        let uploads = sets.uploads.into_list();
        let plan = Plan {
            name: campaign.name(path),
            text: source.text,
            experiments,
            tables,
            request: Default::default(),
        };
        Ok(Self {
            plan,
            uploads,
            idle_parameters,
        })
    }

    /// A warning for each parameter of an experiment that has no effect on some of its instances.
    pub fn idle_parameters(&self) -> &[String] {
        &self.idle_parameters
    }

    /// The name of the campaign in a file, whose instances need not be at hand.
    pub fn name_in(path: &Path) -> Result<String, InputError> {
        let campaign: CampaignFile = Source::read(path)?.toml()?;
        Ok(campaign.name(path))
    }

    /// The JSON Schema of campaign files.
    pub fn schema() -> String {
        // Draft 7 is the one that TOML editors know.
        let generator = SchemaSettings::draft07().into_generator();
        let schema = generator.into_root_schema_for::<CampaignFile>();
        format!("{:#}\n", schema.as_value())
    }

    /// The file's `name`, or else its stem. Submitting a campaign replaces the one of that name.
    pub fn name(&self) -> &str {
        &self.plan.name
    }
}

fn check_distinct<'a>(
    source: &Source,
    what: &str,
    names: impl Iterator<Item = &'a Text>,
) -> Result<(), InputError> {
    let mut seen = HashSet::new();
    for name in names {
        if name.get_ref().is_empty() || !seen.insert(name.get_ref()) {
            let cause = format!("each {what} needs a name of its own");
            return Err(source.error_at(name.span(), cause));
        }
    }
    Ok(())
}
