//! `linelab report`.

use std::path::PathBuf;

use linelab_coordinator::InstanceCache;
use linelab_results::{Database, report};

use crate::failure::Failure;
use crate::output::write_file;

/// Write one HTML page with the tables, plots and lines, which works offline
#[derive(clap::Args)]
#[command(after_help = "Example:\n  linelab report study.db --out study.html --svg figures")]
pub(crate) struct Args {
    db: PathBuf,
    /// The page [default: <database stem>.html]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Also save each plot as SVG in this folder
    #[arg(long, value_name = "DIR")]
    svg: Option<PathBuf>,
    /// Only this campaign
    #[arg(long, value_name = "NAME")]
    campaign: Option<String>,
}

impl Args {
    pub(crate) fn run(self) -> Result<(), Failure> {
        let database = Database::open(&self.db)?;
        database.freeze()?;
        let out = self.out.unwrap_or_else(|| self.db.with_extension("html"));
        if out.canonicalize().ok() == self.db.canonicalize().ok() {
            return Err(Failure::bad_input("--out names the database itself"));
        }
        let campaigns = super::campaigns(&database, self.campaign.as_deref())?;
        if campaigns.is_empty() {
            log::warn!("{}", super::NO_CAMPAIGN);
        }
        let mut instances = InstanceCache::default();
        let report = report(&database, &campaigns, &mut |solution| {
            instances.draw(&database, solution)
        })?;
        write_file(&out, report.html)?;
        if let Some(folder) = &self.svg {
            for (name, svg) in &report.plots {
                write_file(&folder.join(name), svg)?;
            }
        }
        log::info!("wrote {}", out.display());
        Ok(())
    }
}
