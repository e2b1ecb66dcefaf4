//! `linelab compare`.

use std::path::PathBuf;

use linelab_results::{Comparison, Database, Listing, Side, compare_listed};

use super::query::print_listing;
use super::table::print_grid;
use crate::failure::Failure;
use crate::output::{TableFormat, print};

const EXAMPLES: &str = "\
Examples:
  linelab compare before.db after.db --fail-on-regression
  linelab compare study.db --methods exact,mip";

/// Show what got better, worse, faster or slower between two databases or two methods
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    first: PathBuf,
    /// [default: the first]
    #[arg(required_unless_present = "methods")]
    second: Option<PathBuf>,
    /// The first side's method and the second's, or one for both; a combination's name will do
    #[arg(
        long,
        alias = "method",
        value_name = "FIRST,SECOND",
        value_delimiter = ','
    )]
    methods: Vec<String>,
    /// Only this campaign
    #[arg(long, value_name = "NAME")]
    campaign: Option<String>,
    /// Exit with status 1 if the second side has a worse status or objective, or is
    /// significantly slower
    #[arg(long)]
    fail_on_regression: bool,
    #[arg(long, value_enum, default_value_t)]
    format: TableFormat,
}

impl Args {
    pub(crate) fn run(self) -> Result<(), Failure> {
        if self.methods.len() > 2 {
            return Err(Failure::bad_input("--methods takes one or two names"));
        }
        let (comparison, mut changes) = self.comparison()?;
        if comparison.pairs == 0 {
            return Err(Failure::bad_input("the two sides have no case in common"));
        }
        let format = self.format.into();
        print_grid(&comparison.summary, format)?;
        if !changes.is_empty() {
            print("\n")?;
            print_listing(&mut changes, format)?;
        }
        if self.fail_on_regression && !comparison.regressions.is_empty() {
            let regressions = comparison.regressions.join("; ");
            return Err(Failure::trouble(format!("regression: {regressions}")));
        }
        Ok(())
    }

    fn comparison(&self) -> Result<(Comparison, Listing), Failure> {
        let database = Database::open(&self.first)?;
        // Opening one file twice would drop the first connection's locks.
        let other_database = match &self.second {
            Some(path) if path.canonicalize().ok() != self.first.canonicalize().ok() => {
                Some(Database::open(path)?)
            }
            _ => None,
        };
        let first = Side {
            database: &database,
            campaign: self.campaign.as_deref(),
            method: self.methods.first().map(String::as_str),
        };
        let second = Side {
            database: other_database.as_ref().unwrap_or(&database),
            campaign: self.campaign.as_deref(),
            method: self.methods.last().map(String::as_str),
        };
        Ok(compare_listed(&first, &second)?)
    }
}
