use linelab_coordinator::Campaign;

use crate::failure::Outcome;
use crate::output::print;

/// Print the JSON Schema of campaign files, for editors
#[derive(clap::Args)]
#[command(after_help = "Example:\n  linelab schema > campaign.schema.json")]
pub(crate) struct Args {}

impl Args {
    pub(crate) fn run(self) -> Outcome {
        print(Campaign::schema())
    }
}
