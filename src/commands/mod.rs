//! A file for each command.

mod cancel;
mod check;
mod compare;
mod completions;
mod forget;
mod generate;
mod init;
mod log;
mod merge;
mod plan;
mod problems;
mod query;
mod recheck;
mod report;
mod run;
mod schema;
mod serve;
mod server;
mod solve;
mod status;
mod submit;
mod table;
mod view;
mod worker;

use std::path::{Path, PathBuf};

use linelab_coordinator::Campaign;
use linelab_core::Value;
use linelab_core::input::unknown;
use linelab_proto::{Client, JoinFile};
use linelab_results::Database;

use crate::case::condition;
use crate::failure::{CommandResult, Failure};
use crate::signals::Stop;

const DEFAULT_CAMPAIGN: &str = "campaign.toml";
/// For a database that is new, or whose campaigns are all forgotten.
const NO_CAMPAIGN: &str = "the database has no campaign; `run` or `submit` brings one";

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    Init(init::Args),
    Run(run::Args),
    Plan(plan::Args),
    Serve(serve::Args),
    Submit(submit::Args),
    Cancel(cancel::Args),
    Worker(worker::Args),
    Status(status::Args),
    Table(table::Args),
    Log(log::Args),
    Report(report::Args),
    View(view::Args),
    Compare(compare::Args),
    Query(query::Args),
    Recheck(recheck::Args),
    Merge(merge::Args),
    Forget(forget::Args),
    Solve(solve::Args),
    Check(check::Args),
    Generate(generate::Args),
    Problems(problems::Args),
    Schema(schema::Args),
    Completions(completions::Args),
    #[command(name = linelab_worker::SOLVER_PROCESS, hide = true)]
    SolverProcess {
        parent: i32,
    },
}

impl Command {
    pub(crate) fn run(self) -> CommandResult {
        match self {
            Self::Init(args) => args.run(),
            Self::Run(args) => args.run(),
            Self::Plan(args) => args.run(),
            Self::Serve(args) => args.run(),
            Self::Submit(args) => args.run(),
            Self::Cancel(args) => args.run(),
            Self::Worker(args) => args.run(),
            Self::Status(args) => args.run(),
            Self::Table(args) => args.run(),
            Self::Log(args) => args.run(),
            Self::Report(args) => args.run(),
            Self::View(args) => args.run(),
            Self::Compare(args) => args.run(),
            Self::Query(args) => args.run(),
            Self::Recheck(args) => args.run(),
            Self::Merge(args) => args.run(),
            Self::Forget(args) => args.run(),
            Self::Solve(args) => args.run(),
            Self::Check(args) => args.run(),
            Self::Generate(args) => args.run(),
            Self::Problems(args) => args.run(),
            Self::Schema(args) => args.run(),
            Self::Completions(args) => args.run(),
            Self::SolverProcess { parent } => Ok(linelab_worker::serve_parent(parent)?),
        }
    }
}

#[derive(Clone, clap::Args)]
struct CampaignArgs {
    /// The campaign file
    #[arg(default_value = DEFAULT_CAMPAIGN)]
    campaign: PathBuf,
    /// A further folder to look for instances in; LINELAB_INSTANCES names more
    #[arg(long, value_name = "DIR")]
    instances: Vec<PathBuf>,
    /// Only tasks with this experiment, instance_set, instance, problem, method, seed, parameter
    /// or label; repeat a key to allow several values
    #[arg(long, value_name = "KEY=VALUE", value_parser = condition)]
    r#where: Vec<(String, Value)>,
    /// Solve the chosen tasks again. Each keeps its result until the new one arrives
    #[arg(long)]
    rerun: bool,
}

impl CampaignArgs {
    fn load(&self) -> CommandResult<Campaign> {
        let mut campaign = Campaign::load(&self.campaign, &self.instances)?;
        campaign.choose(&self.r#where, self.rerun)?;
        for warning in campaign.idle_parameters() {
            ::log::warn!("{warning}");
        }
        Ok(campaign)
    }

    /// Ctrl-C does not wait for a large campaign to load.
    async fn load_until(&self, stop: &Stop) -> CommandResult<Campaign> {
        let args = self.clone();
        let loading = tokio::task::spawn_blocking(move || args.load());
        stop.interrupting(async { loading.await.map_err(Failure::trouble)? })
            .await
    }

    /// The database that `--db` names, or else the campaign's own in the current folder.
    fn database(&self, named: Option<&Path>) -> PathBuf {
        if let Some(path) = named {
            return path.into();
        }
        let stem = self.campaign.file_stem().unwrap_or_default();
        Path::new(stem).with_added_extension("db")
    }
}

fn is_toml(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    extension.eq_ignore_ascii_case("toml")
}

/// A client of the coordinator that a join file names.
async fn connect(join_file: &Path) -> CommandResult<Client> {
    let mut client = Client::lazy(&JoinFile::read(join_file)?)?;
    client.shake_hands(None).await?;
    Ok(client)
}

/// The campaign that the user named, or else all of the database's.
fn campaigns(database: &Database, wanted: Option<&str>) -> CommandResult<Vec<String>> {
    let all = database.campaigns()?;
    let Some(name) = wanted else {
        return Ok(all);
    };
    if all.iter().any(|known| known == name) {
        Ok(vec![name.into()])
    } else {
        let known = all.iter().map(String::as_str);
        Err(Failure::bad_input(unknown("campaign", name, known)))
    }
}
