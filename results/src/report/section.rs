//! The part of a report that shows one campaign.

use maud::{Markup, html};

use super::details::Draw;
use super::markup::{notes, picture, slug};
use super::table::table;
use super::{plots, progress, tasks};
use crate::{Database, ExperimentProgress, StoreError};

/// The failures and the contradictions that are listed. More would bury the rest of the page.
pub(super) const MAX_LISTED: u32 = 100;
const PARTS: [&str; 4] = ["Progress", "Tables", "Plots", "Tasks"];

pub(super) struct Section<'a> {
    pub database: &'a Database,
    pub campaign: &'a str,
    /// Its place on the page, which keeps its anchors apart from those of other sections.
    pub index: usize,
    pub experiments: Vec<ExperimentProgress>,
}

impl Section<'_> {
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
                (progress::counts(&self.experiments, None))
                (trouble("Failures", &self.database.failures(campaign, MAX_LISTED)?))
                (trouble("Contradictions", &self.database.contradictions(campaign, MAX_LISTED)?))
                (campaign_file(self.database, self.campaign)?)

                (tables)
                (self.tables()?)

                (plots)
                @for experiment in &self.experiments {
                    (self.plots(&experiment.tally.experiment, files)?)
                }

                (tasks)
                (tasks::browser(self.database, self.campaign, &self.experiments, draw)?)
            }
        })
    }

    fn anchor(&self, part: &str) -> String {
        format!("{}-{}", part.to_lowercase(), self.index)
    }

    fn heading(&self, part: &str) -> Markup {
        html! { h2 id=(self.anchor(part)) { (part) } }
    }

    /// A faulty table shows its error, and does not hold back the others.
    fn tables(&self) -> Result<Markup, StoreError> {
        let specs = self.database.declared_tables(self.campaign)?;
        let declared = specs
            .iter()
            .map(|spec| self.database.table(self.campaign, spec));
        let overview = specs
            .is_empty()
            .then(|| self.database.overview(self.campaign));
        Ok(html! {
            @for grid in declared.chain(overview) {
                @match grid {
                    Ok(grid) => (table(&grid, &|_, _| None)),
                    Err(error) => p.alarm { (error) },
                }
            }
        })
    }

    fn plots(
        &self,
        experiment: &str,
        files: &mut Vec<(String, String)>,
    ) -> Result<Markup, StoreError> {
        let plots = plots::of_experiment(self.database, self.campaign, experiment)?;
        let first = files.len();
        for figure in &plots.figures {
            let number = files.len() + 1;
            let name = format!("{number:02}-{}-{}.svg", slug(experiment), figure.kind);
            files.push((name, figure.svg(None)));
        }
        Ok(html! {
            h3 { (experiment) }
            div.plots { @for (_, svg) in &files[first..] { (picture(svg, None)) } }
            (notes(&plots.notes))
        })
    }
}

pub(super) fn campaign_file(database: &Database, campaign: &str) -> Result<Markup, StoreError> {
    let sql = "SELECT text FROM campaigns WHERE campaign = ?1";
    let texts: Vec<String> = database.collect(sql, [campaign], |row| row.get(0))?;
    Ok(html! { details data-key="file" { summary { "Campaign file" } pre { (texts.concat()) } } })
}

/// The heading of a list that was cut off at [`MAX_LISTED`].
pub(super) fn trouble_heading(title: &str, listed: usize) -> Markup {
    html! {
        h3.failed { (title) @if listed == MAX_LISTED as usize { " (the first " (MAX_LISTED) ")" } }
    }
}

fn trouble(title: &str, list: &[String]) -> Markup {
    html! {
        @if !list.is_empty() {
            (trouble_heading(title, list.len()))
            ul { @for words in list { li { (words) } } }
        }
    }
}
