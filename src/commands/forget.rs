//! `linelab forget`.

use std::path::PathBuf;

use linelab_core::input::printable;
use linelab_results::{Database, Store};

use crate::failure::{CommandResult, Failure};
use crate::output::print;

/// Take a campaign out of a database's views, and keep its attempts
#[derive(clap::Args)]
#[command(after_help = "Example:\n  linelab forget study.db draft")]
pub(crate) struct Args {
    /// The database
    db: PathBuf,
    /// The campaign's name, as `status` shows it
    #[arg(value_name = "CAMPAIGN")]
    name: String,
}

impl Args {
    pub(crate) fn run(self) -> CommandResult {
        // Opening the store would create a missing file and migrate an old one, even for a typo.
        self.refuse_unknown_name(&Database::open(&self.db)?)?;
        let store = Store::open(&self.db)?;
        store.forget(&self.name)?;
        store.commit()?;
        print(format!(
            "forgot {}; its attempts stay, so running it again solves only what it lacked\n",
            printable(&self.name)
        ))
    }

    fn refuse_unknown_name(&self, database: &Database) -> CommandResult {
        let known = database.campaigns()?;
        if known.contains(&self.name) {
            return Ok(());
        }
        let name = &self.name;
        let others = if known.is_empty() {
            super::NO_CAMPAIGN.into()
        } else {
            format!("the database has: {}", known.join(", "))
        };
        let message = format!("unknown campaign `{name}`; {others}");
        Err(Failure::bad_input(message))
    }
}
