//! The page with each experiment's plots.

use maud::html;

use super::{Content, Context};
use crate::report::links::{Query, View};
use crate::report::markup::{linked_plot, notes};
use crate::report::plots;
use crate::table::experiments_of;

pub(super) fn page(context: &Context) -> Content {
    let experiments = experiments_of(context.database, context.campaign)?;
    Ok(html! {
        h1 { "Plots" }
        p.note { "Each point leads to its tasks." }
        @for experiment in &experiments {
            @let query = Query::default().with("experiment", experiment);
            section data-key=(experiment) {
                h2 { (experiment) }
                (context.placeholder(View::ExperimentPlots, &query, "the plots"))
            }
        }
    })
}

pub(super) fn of_experiment(context: &Context) -> Content {
    let experiment = context.query.get("experiment").unwrap_or_default();
    let plots = plots::of_experiment(context.database, context.campaign, experiment)?;
    Ok(html! {
        div.plots {
            @for figure in &plots.figures {
                (linked_plot(figure, context.links, &format!("{}-{experiment}", figure.kind)))
            }
        }
        @if plots.figures.is_empty() && plots.notes.is_empty() {
            p.note { "There is nothing to plot." }
        }
        (notes(&plots.notes))
    })
}
