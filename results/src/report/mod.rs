//! A database as HTML: one page that loads nothing from anywhere, or the pages of `live`.

mod chart;
mod details;
mod drawing;
mod facts;
mod graph;
mod links;
mod live;
mod markup;
mod plots;
mod progress;
mod sample;
mod section;
mod svg;
mod table;
mod tasks;

pub use details::Draw;
pub use graph::{MAX_GRAPH_OPERATIONS, graph_svg};
pub use live::{LiveAddress, LiveAsset, LivePage, ReadOutput};
use maud::{DOCTYPE, Markup, PreEscaped, html};
use section::Section;

use crate::{Database, StoreError};

/// The browser may use what is in the page itself, and nothing else.
const CONTENT_POLICY: &str =
    "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

const STYLE: &str = include_str!("page.css");

/// A page, and its plots on their own.
pub struct Report {
    /// The whole page, with the plots in it.
    pub html: String,
    /// The file name and the SVG of each plot.
    pub plots: Vec<(String, String)>,
}

/// Makes a page with the progress, tables, plots and tasks of these campaigns.
pub fn report(database: &Database, campaigns: &[String], draw: Draw) -> Result<Report, StoreError> {
    let _snapshot = database.snapshot()?;
    let progress = database.progress()?;
    let mut plots = Vec::new();
    let mut sections = Vec::new();
    for (index, campaign) in campaigns.iter().enumerate() {
        let mut experiments = progress.clone();
        experiments.retain(|one| one.tally.campaign == *campaign);
        let section = Section {
            database,
            campaign,
            index,
            experiments,
        };
        sections.push(section.html(draw, &mut plots)?);
    }
    Ok(Report {
        html: page(&campaigns.join(", "), &sections).into_string(),
        plots,
    })
}

fn page(title: &str, sections: &[Markup]) -> Markup {
    html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy" content=(CONTENT_POLICY);
                title { (title) }
                style { (PreEscaped(STYLE)) }
            }
            body {
                @for section in sections { (section) }
                footer { "Written by linelab " (env!("CARGO_PKG_VERSION")) }
                script { (PreEscaped(include_str!("page.js"))) }
            }
        }
    }
}
