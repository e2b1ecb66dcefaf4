//! `linelab view`.

use std::path::PathBuf;

use linelab_results::Reopener;
use linelab_view::Viewer;

use crate::failure::CommandResult;
use crate::output::print;
use crate::signals::until_interrupted;

/// Show a database in the browser, during a run or after it
#[derive(clap::Args)]
#[command(after_help = "Examples:
  linelab view study.db
  linelab view study.db --port 7421    # reach it with: ssh -L 7421:127.0.0.1:7421 HOST")]
pub(crate) struct Args {
    db: PathBuf,
    /// The port on this machine; no other machine can connect [default: a free one]
    #[arg(long, value_name = "N")]
    port: Option<u16>,
}

impl Args {
    pub(crate) fn run(self) -> CommandResult {
        let database = Reopener::new(&self.db)?;
        until_interrupted(async |stop| {
            let viewer = Viewer::start(database, self.port).await?;
            let printed = print(format!("{}\n", viewer.url(None)));
            if printed.is_ok() {
                log::info!("open this address in a browser; Ctrl-C ends the page");
                stop.token.cancelled().await;
            }
            viewer.stop().await;
            printed?;
            stop.end_service()
        })
    }
}
