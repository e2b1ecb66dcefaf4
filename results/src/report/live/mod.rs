//! The pages of `linelab view`.
//!
//! A page reads only what takes no scan. For all else it has a placeholder, which `live.js` fills
//! with a part. A part is a whole document too, so it can be opened without the script.

mod builder;
mod declaration;
mod fields;
mod frame;
mod list;
mod overview;
mod plots;
mod spelling;
mod tables;
mod task;

use linelab_core::input::unknown;
use maud::{Markup, html};

use super::Draw;
use super::links::{Links, Query, View};
use crate::{Database, StoreError};

/// Turns the stored record of a user's solver into the text that it printed. The caller supplies
/// it, since this crate does not know the record's form.
pub type ReadOutput<'a> = &'a dyn Fn(&[u8]) -> String;

/// A file that every live page loads.
#[non_exhaustive]
pub struct LiveAsset {
    /// Its address, beside the pages.
    pub path: &'static str,
    /// As HTTP names it.
    pub media_type: &'static str,
    /// The file itself.
    pub content: &'static str,
}

impl LiveAsset {
    const STYLE: Self = Self {
        path: "page.css",
        media_type: "text/css; charset=utf-8",
        content: super::STYLE,
    };
    const SCRIPT: Self = Self {
        path: "live.js",
        media_type: "text/javascript; charset=utf-8",
        content: include_str!("live.js"),
    };
    /// The style sheet and the script.
    pub const ALL: &[Self] = &[Self::STYLE, Self::SCRIPT];
}

/// Names a live page, or a part of one.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct LiveAddress {
    view: View,
    query: Query,
}

/// What is at a [`LiveAddress`].
#[non_exhaustive]
pub struct LivePage {
    /// A whole document.
    pub html: String,
    /// False if it only says that the database has no such thing.
    pub is_found: bool,
}

impl LiveAddress {
    /// From the last segment of a URL's path, and its query. The first page has the empty path.
    pub fn parse(path: &str, query: &str) -> Option<Self> {
        let mut views = View::PAGES.into_iter().chain(View::PARTS);
        Some(Self {
            view: views.find(|view| view.path() == path)?,
            query: Query::parse(query),
        })
    }

    /// Whether it may scan the database, which takes seconds for a large one.
    pub fn is_slow(&self) -> bool {
        View::PARTS.contains(&self.view)
    }

    /// Reads the database in one transaction.
    pub fn render(
        &self,
        database: &Database,
        draw: Draw,
        read_output: ReadOutput,
    ) -> Result<LivePage, StoreError> {
        let _snapshot = database.snapshot()?;
        let campaigns = database.campaigns()?;
        let mut query = self.query.clone();
        let wanted = query.take("campaign").or(campaigns.first().cloned());
        let campaign = wanted.unwrap_or_default();
        let context = Context {
            database,
            campaign: &campaign,
            links: Links {
                campaign: &campaign,
            },
            query,
        };
        let content = if campaigns.contains(&campaign) {
            context.content(self.view, draw, read_output)
        } else {
            absent_campaign(self.view, &campaign, &campaigns)
        };
        let (content, is_found) = match content {
            Ok(content) => (content, true),
            Err(PageError::Missing(words)) => (html! { p.alarm { (words) } }, false),
            Err(PageError::Store(error)) => return Err(error),
        };
        let html = frame::document(&context, self.view, &campaigns, &content).into_string();
        Ok(LivePage { html, is_found })
    }
}

/// The first page waits for a campaign, since a run may still be submitting it.
fn absent_campaign(view: View, campaign: &str, campaigns: &[String]) -> Content {
    if view != View::Overview {
        let known = campaigns.iter().map(String::as_str);
        return Err(PageError::Missing(unknown("campaign", campaign, known)));
    }
    Ok(html! {
        p { "The database has no such campaign yet. It appears here once it is submitted." }
    })
}

#[derive(Debug, thiserror::Error)]
enum PageError {
    /// The address names something that the database lacks.
    #[error("{0}")]
    Missing(String),
    #[error(transparent)]
    Store(#[from] StoreError),
}

type Content = Result<Markup, PageError>;

/// What a view is made from.
struct Context<'a> {
    database: &'a Database,
    campaign: &'a str,
    links: Links<'a>,
    /// Without the campaign.
    query: Query,
}

impl Context<'_> {
    fn content(&self, view: View, draw: Draw, read_output: ReadOutput) -> Content {
        match view {
            View::Overview => overview::page(self),
            View::Progress => overview::progress(self),
            View::Doubts => overview::doubts(self),
            View::DeclaredTable => tables::declared(self),
            View::Builder => builder::page(self),
            View::BuiltTable => builder::table(self),
            View::Tasks => list::page(self),
            View::TaskList => list::tasks(self),
            View::Plots => plots::page(self),
            View::ExperimentPlots => plots::of_experiment(self),
            View::Task => task::page(self, draw, read_output),
            View::Attempts => task::attempts(self),
            View::SameCase => task::same_case(self),
            View::TaskContradictions => task::contradictions(self),
        }
    }

    /// Stands for a part until the script has loaded it.
    fn placeholder(&self, part: View, query: &Query, what: &str) -> Markup {
        let address = self.links.to(part, query);
        html! {
            div data-part=(address) data-key=(address) {
                p.note.loading { "Loading " a href=(address) { (what) } "…" }
            }
        }
    }
}
