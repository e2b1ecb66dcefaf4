//! Each experiment's tasks by status.

use maud::{Markup, html};

use super::links::Links;
use super::markup::{linked, notes};
use crate::records::{Column, Datum, Field, Filter};
use crate::table::counted_notes;
use crate::{ExperimentProgress, Status, Tally};

/// With `links`, each count leads to its tasks.
pub(super) fn counts(experiments: &[ExperimentProgress], links: Option<Links>) -> Markup {
    let late: u64 = experiments.iter().map(|one| one.late).sum();
    let to_rerun: u64 = experiments.iter().map(|one| one.to_rerun).sum();
    let remarks = counted_notes([
        (
            "Proofs among these that came after the time limit",
            late as usize,
        ),
        (
            "Results among these that are to be solved again",
            to_rerun as usize,
        ),
    ]);
    html! {
        div.scroll {
            table.counts {
                thead {
                    tr {
                        th { "experiment" }
                        th.number { "tasks" }
                        @for status in Status::ALL { th.number { (status.name()) } }
                        th.number { "pending" }
                    }
                }
                tbody { @for experiment in experiments { (row(&experiment.tally, links)) } }
            }
        }
        (notes(&remarks))
    }
}

fn row(tally: &Tally, links: Option<Links>) -> Markup {
    let mut all = Filter::default();
    let name = Datum::Text(&tally.experiment);
    all.pin(&Field::Column(Column::Experiment), name.into());
    let with_status = |status: Datum| {
        let mut filter = all.clone();
        filter.pin(&Field::Column(Column::Status), status.into());
        filter
    };
    let pending = tally.tasks.saturating_sub(tally.ended.iter().sum());
    html! {
        tr {
            td { (linked(links.map(|links| links.to_tasks(&all)), html! { (tally.experiment) })) }
            td.number { (count(tally.tasks, &all, links)) }
            @for status in Status::ALL {
                @let ended = tally.ended[status as usize];
                td.number.failed[status == Status::Failed && ended > 0] {
                    (count(ended, &with_status(Datum::Text(status.name())), links))
                }
            }
            td.number { (count(pending, &with_status(Datum::Null), links)) }
        }
    }
}

fn count(tasks: u64, filter: &Filter, links: Option<Links>) -> Markup {
    if tasks == 0 {
        return html! { span.faint { "0" } };
    }
    linked(links.map(|links| links.to_tasks(filter)), html! { (tasks) })
}
