//! The part of the page that shows one campaign.

use indexmap::IndexMap;
use maud::{Markup, PreEscaped, html};
use serde_json::Value as Json;

use super::plots::{self, Plots};
use super::table::table;
use super::tasks::{self, Draw};
use crate::records::Record;
use crate::table::counted_notes;
use crate::{Database, Grid, Status, StoreError};

/// The failures and the contradictions that are listed. More would bury the rest of the page.
const MAX_LISTED: u32 = 100;
/// The characters of an experiment's name that go into a file name, whose length is limited.
const MAX_NAME_IN_FILE: usize = 60;
const PARTS: [&str; 4] = ["Progress", "Tables", "Plots", "Tasks"];

pub(super) struct Section<'a> {
    database: &'a Database,
    campaign: &'a str,
    /// Its place on the page, which keeps its anchors apart from those of other sections.
    index: usize,
    records: Vec<Record>,
}

impl<'a> Section<'a> {
    pub(super) fn load(
        database: &'a Database,
        campaign: &'a str,
        index: usize,
    ) -> Result<Self, StoreError> {
        Ok(Self {
            database,
            campaign,
            index,
            records: database.records(campaign)?,
        })
    }

    /// Also adds the file name and the SVG of each plot to `files`.
    pub(super) fn html(
        &self,
        draw: Draw,
        files: &mut Vec<(String, String)>,
    ) -> Result<Markup, StoreError> {
        let campaign = Some(self.campaign);
        let [progress, tables, plots, tasks] = PARTS.map(|part| self.heading(part));
        Ok(html! {
            section {
                h1 { (self.campaign) }
                nav { @for part in PARTS { a href={ "#" (self.anchor(part)) } { (part) } } }

                (progress)
                (table(&self.progress()))
                (trouble("Failures", &self.database.failures(campaign, MAX_LISTED)?))
                (trouble("Contradictions", &self.database.contradictions(campaign, MAX_LISTED)?))
                details { summary { "Campaign file" } pre { (self.campaign_file()?) } }

                (tables)
                (self.tables()?)

                (plots)
                @for experiment in self.experiments().keys() {
                    (self.plots(experiment, files)?)
                }

                (tasks)
                (tasks::browser(self.database, &self.records, draw)?)
            }
        })
    }

    fn anchor(&self, part: &str) -> String {
        format!("{}-{}", part.to_lowercase(), self.index)
    }

    fn heading(&self, part: &str) -> Markup {
        html! { h2 id=(self.anchor(part)) { (part) } }
    }

    /// The records of each experiment, in the campaign's order.
    fn experiments(&self) -> IndexMap<&str, Vec<&Record>> {
        let mut experiments: IndexMap<&str, Vec<&Record>> = IndexMap::new();
        for record in &self.records {
            experiments
                .entry(&record.experiment)
                .or_default()
                .push(record);
        }
        experiments
    }

    /// Each experiment's tasks by status.
    fn progress(&self) -> Grid {
        let mut headings = vec!["experiment", "tasks"];
        headings.extend(Status::ALL.map(Status::name));
        headings.push("pending");
        let mut rows = Vec::new();
        for (experiment, records) in self.experiments() {
            let mut row: Vec<Json> = vec![experiment.into(), records.len().into()];
            for status in Status::ALL {
                row.push(count_with(Some(status), &records).into());
            }
            row.push(count_with(None, &records).into());
            rows.push(row);
        }
        let mut grid = Grid::new(&headings, rows);
        let late = self
            .records
            .iter()
            .filter(|record| record.is_late())
            .count();
        grid.notes = counted_notes([("Proofs among these that came after the time limit", late)]);
        grid
    }

    fn campaign_file(&self) -> Result<String, StoreError> {
        let sql = "SELECT text FROM campaigns WHERE campaign = ?1";
        let texts: Vec<String> = self
            .database
            .collect(sql, [self.campaign], |row| row.get(0))?;
        Ok(texts.concat())
    }

    /// A faulty table shows its error, and does not hold back the others.
    fn tables(&self) -> Result<Markup, StoreError> {
        let mut grids = Vec::new();
        for spec in self.database.declared_tables(self.campaign)? {
            grids.push(self.database.table(self.campaign, &spec));
        }
        if grids.is_empty() {
            grids.push(self.database.overview(self.campaign));
        }
        Ok(html! {
            @for grid in &grids {
                @match grid {
                    Ok(grid) => (table(grid)),
                    Err(error) => p.trouble { (error) },
                }
            }
        })
    }

    fn plots(
        &self,
        experiment: &str,
        files: &mut Vec<(String, String)>,
    ) -> Result<Markup, StoreError> {
        let Plots { figures, notes } =
            plots::of_experiment(self.database, self.campaign, experiment)?;
        let first = files.len();
        for figure in &figures {
            let number = files.len() + 1;
            let name = format!("{number:02}-{}-{}.svg", slug(experiment), figure.kind);
            files.push((name, figure.svg(None)));
        }
        Ok(html! {
            h3 { (experiment) }
            div.plots {
                @for (plot, (_, svg)) in figures.iter().zip(&files[first..]) {
                    figure aria-label=(plot.title) { (PreEscaped(svg)) }
                }
            }
            @for note in notes { p.note { (note) } }
        })
    }
}

fn count_with(status: Option<Status>, records: &[&Record]) -> usize {
    records
        .iter()
        .filter(|record| record.status == status)
        .count()
}

fn trouble(title: &str, list: &[String]) -> Markup {
    html! {
        @if !list.is_empty() {
            h3.trouble {
                (title)
                @if list.len() == MAX_LISTED as usize { " (the first " (MAX_LISTED) ")" }
            }
            ul { @for words in list { li { (words) } } }
        }
    }
}

/// A name that is safe as a part of a file name.
fn slug(name: &str) -> String {
    let start = name.chars().take(MAX_NAME_IN_FILE);
    start
        .map(|c| if c.is_alphanumeric() { c } else { '-' })
        .collect()
}
