//! `linelab table`.

use std::path::PathBuf;

use linelab_core::Value;
use linelab_core::input::unknown;
use linelab_results::{Best, Database, Format, Grid, TableSpec};

use crate::case::condition;
use crate::failure::Failure;
use crate::output::{TableFormat, print};

const EXAMPLES: &str = "\
Examples:
  linelab table study.db stations --format latex
  linelab table study.db --rows instance_set --columns method --values proved,'mean(seconds)'";

/// Print a campaign's tables, or one given by flags
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    db: PathBuf,
    /// A declared table, which the flags then change [default: all]
    name: Option<String>,
    #[arg(long, value_enum, default_value_t)]
    format: TableFormat,
    /// The campaign, if the database has several; repeat it for one table over them
    #[arg(long, value_name = "NAME")]
    campaign: Vec<String>,
    /// Only these experiments
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    experiment: Vec<String>,
    /// Only tasks with this value; repeat a field to allow several
    #[arg(long, value_name = "FIELD=VALUE", value_parser = condition)]
    r#where: Vec<(String, Value)>,
    /// The fields that make the rows
    #[arg(long, value_name = "FIELDS", value_delimiter = ',')]
    rows: Vec<String>,
    /// The fields that make the columns
    #[arg(long, value_name = "FIELDS", value_delimiter = ',')]
    columns: Vec<String>,
    /// Fields, or aggregates such as mean(seconds) [default: objective]
    #[arg(long)]
    values: Vec<String>,
    /// Aggregates of each column, as last rows
    #[arg(long, value_name = "AGGREGATES", value_delimiter = ',')]
    summary: Vec<String>,
    /// Digits after the point
    #[arg(long, value_name = "N")]
    digits: Option<u8>,
    /// Set the best of each row in bold
    #[arg(long, value_enum, num_args = 0..=1, default_missing_value = "least")]
    bold: Option<Bold>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Bold {
    Least,
    Greatest,
}

/// A table, with the campaign that it is about.
struct CampaignTable<'a> {
    campaign: &'a str,
    spec: TableSpec,
}

impl Args {
    pub(crate) fn run(self) -> Result<(), Failure> {
        let database = Database::open(&self.db)?;
        database.freeze()?;
        let campaigns = self.campaigns(&database)?;
        let format = self.format.into();
        if self.name.is_none() && !self.describes_a_table() {
            if campaigns.is_empty() {
                log::warn!("{}", super::NO_CAMPAIGN);
            }
            for campaign in &campaigns {
                print_declared(&database, campaign, format)?;
            }
            return Ok(());
        }
        if campaigns.is_empty() {
            return Err(Failure::bad_input(super::NO_CAMPAIGN));
        }
        let candidates = match &self.name {
            Some(name) => tables_named(name, &database, &campaigns)?,
            None => blank_tables(&campaigns),
        };
        if self.campaign.len() > 1 {
            return self.print_over_all(&database, &campaigns, &candidates);
        }
        let [table] = &candidates[..] else {
            return Err(Failure::bad_input(format!(
                "choose one of the database's campaigns with --campaign: {}\n\
                 Repeat --campaign for one table over several",
                campaigns.join(", ")
            )));
        };
        let spec = self.apply_flags(table.spec.clone())?;
        print_grid(&database.table(table.campaign, &spec)?, format)
    }

    /// Those that the user named, each once, or else all of the database's.
    fn campaigns(&self, database: &Database) -> Result<Vec<String>, Failure> {
        if self.campaign.is_empty() {
            return super::campaigns(database, None);
        }
        let mut named = Vec::new();
        for name in &self.campaign {
            if !named.contains(name) {
                named.extend(super::campaigns(database, Some(name))?);
            }
        }
        Ok(named)
    }

    /// Prints one table over several campaigns, as the first of them declares it.
    fn print_over_all(
        &self,
        database: &Database,
        campaigns: &[String],
        candidates: &[CampaignTable],
    ) -> Result<(), Failure> {
        let spec = self.apply_flags(candidates[0].spec.clone())?;
        if spec.sql.is_some() {
            return Err(Failure::bad_input(
                "this table is a query, so it takes only one --campaign",
            ));
        }
        let campaigns: Vec<_> = campaigns.iter().map(String::as_str).collect();
        print_grid(&database.pivot_over(&campaigns, &spec)?, self.format.into())
    }

    /// Whether any flag says what a table holds or how it looks.
    fn describes_a_table(&self) -> bool {
        self.describes_a_pivot()
            || !self.experiment.is_empty()
            || !self.summary.is_empty()
            || self.digits.is_some()
            || self.bold.is_some()
    }

    fn describes_a_pivot(&self) -> bool {
        !self.rows.is_empty()
            || !self.columns.is_empty()
            || !self.values.is_empty()
            || !self.r#where.is_empty()
    }

    /// Each flag that is given takes the place of the table's own key.
    fn apply_flags(&self, mut spec: TableSpec) -> Result<TableSpec, Failure> {
        if spec.sql.is_some() && self.describes_a_pivot() {
            return Err(Failure::bad_input(
                "this table is a query, so it takes no --rows, --columns, --values or --where",
            ));
        }
        let values: Vec<_> = self
            .values
            .iter()
            .flat_map(|list| split_values(list))
            .collect();
        replace_if_given(&mut spec.experiments, &self.experiment);
        replace_if_given(&mut spec.rows, &self.rows);
        replace_if_given(&mut spec.columns, &self.columns);
        replace_if_given(&mut spec.values, &values);
        replace_if_given(&mut spec.summary, &self.summary);

        // The table keeps its conditions on the fields that no flag names.
        for (field, _) in &self.r#where {
            spec.filter.remove(field);
        }
        for (field, value) in &self.r#where {
            let allowed = spec.filter.entry(field.clone()).or_default();
            allowed.push(value.clone());
        }
        spec.digits = self.digits.or(spec.digits);
        spec.bold = match self.bold {
            Some(Bold::Least) => Some(Best::Least),
            Some(Bold::Greatest) => Some(Best::Greatest),
            None => spec.bold,
        };
        Ok(spec)
    }
}

/// Prints a table, and warns of what its format cannot hold.
pub(super) fn print_grid(grid: &Grid, format: Format) -> Result<(), Failure> {
    for warning in grid.warnings(format) {
        log::warn!("{warning}");
    }
    print(grid.render(format))
}

/// Prints all tables of a campaign. A faulty one does not hold back the others.
pub(super) fn print_declared(
    database: &Database,
    campaign: &str,
    format: Format,
) -> Result<(), Failure> {
    let specs = database.declared_tables(campaign)?;
    if specs.is_empty() {
        return print_grid(&database.overview(campaign)?, format);
    }
    let mut first_fault = None;
    for (index, spec) in specs.iter().enumerate() {
        match database.table(campaign, spec) {
            Ok(grid) => {
                if index > 0 {
                    print("\n")?;
                }
                print_grid(&grid, format)?;
            }
            Err(error) => {
                first_fault.get_or_insert(format!("table `{}`: {error}", spec.name));
            }
        }
    }
    match first_fault {
        Some(fault) => Err(Failure::bad_input(fault)),
        None => Ok(()),
    }
}

/// The declared tables with this name, of which there is at least one.
fn tables_named<'a>(
    name: &str,
    database: &Database,
    campaigns: &'a [String],
) -> Result<Vec<CampaignTable<'a>>, Failure> {
    let mut tables = Vec::new();
    for campaign in campaigns {
        for spec in database.declared_tables(campaign)? {
            tables.push(CampaignTable { campaign, spec });
        }
    }
    if !tables.iter().any(|table| table.spec.name == name) {
        let names = tables.iter().map(|table| table.spec.name.as_str());
        return Err(Failure::bad_input(unknown("table", name, names)));
    }
    tables.retain(|table| table.spec.name == name);
    Ok(tables)
}

/// A table for each campaign, for the flags to fill in.
fn blank_tables(campaigns: &[String]) -> Vec<CampaignTable<'_>> {
    let mut tables = Vec::new();
    for campaign in campaigns {
        let spec = TableSpec::default();
        tables.push(CampaignTable { campaign, spec });
    }
    tables
}

fn replace_if_given(list: &mut Vec<String>, given: &[String]) {
    if !given.is_empty() {
        *list = given.to_vec();
    }
}

/// Splits at the commas that are outside brackets, so that `sgm(seconds, 10)` stays whole.
fn split_values(list: &str) -> Vec<String> {
    let mut values = Vec::new();
    let mut start = 0;
    let mut depth = 0;
    for (position, c) in list.char_indices() {
        match c {
            '(' => depth += 1,
            ')' => depth -= 1,
            ',' if depth == 0 => {
                values.push(list[start..position].trim().to_owned());
                start = position + 1;
            }
            _ => {}
        }
    }
    values.push(list[start..].trim().to_owned());
    values
}
