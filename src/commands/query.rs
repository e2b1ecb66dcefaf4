//! `linelab query`.

use std::path::PathBuf;

use linelab_results::{Database, Format, Listing};

use crate::failure::Failure;
use crate::output::print_with;

const EXAMPLE: &str = "\
Example:
  linelab query study.db 'SELECT instance, objective FROM results' --format csv";

/// Run read-only SQL on a database
#[derive(clap::Args)]
#[command(after_help = EXAMPLE)]
pub(crate) struct Args {
    db: PathBuf,
    #[arg(allow_hyphen_values = true)]
    sql: String,
    #[arg(long, value_enum, default_value = "text")]
    format: QueryFormat,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum QueryFormat {
    Text,
    Csv,
    Json,
}

impl Args {
    pub(crate) fn run(self) -> Result<(), Failure> {
        let mut listing = Database::open(&self.db)?.list(&self.sql)?;
        match self.format {
            QueryFormat::Text => print_listing(&mut listing, Format::Text),
            QueryFormat::Csv => print_listing(&mut listing, Format::Csv),
            QueryFormat::Json => {
                warn_of(&mut listing, Format::Text)?;
                print_with(|out| listing.write_json(out))
            }
        }
    }
}

/// Prints a listing, and warns of what its format cannot hold.
pub(super) fn print_listing(listing: &mut Listing, format: Format) -> Result<(), Failure> {
    warn_of(listing, format)?;
    print_with(|out| listing.write(format, out))
}

fn warn_of(listing: &mut Listing, format: Format) -> Result<(), Failure> {
    for warning in listing.warnings(format)? {
        log::warn!("{warning}");
    }
    Ok(())
}
