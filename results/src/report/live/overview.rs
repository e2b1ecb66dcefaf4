//! The first page: how far a campaign has come, what is wrong with it, and its tables.

use maud::{Markup, html};

use super::{Content, Context};
use crate::report::links::{Links, Query, View};
use crate::report::progress::counts;
use crate::report::section::{MAX_LISTED, campaign_file, trouble_heading};
use crate::{BusyWorker, LiveStatus, Status};

/// The latest failures that are shown. More would push the tables out of sight.
const SHOWN_FAILURES: u32 = 5;
/// The workers that are listed. A cluster may have thousands, and the page is sent each second.
const SHOWN_WORKERS: usize = 200;
/// The units for the time left, with their seconds, from the largest down.
const TIME_UNITS: [(&str, f64); 3] = [("days", 86_400.0), ("hours", 3600.0), ("minutes", 60.0)];

pub(super) fn page(context: &Context) -> Content {
    let database = context.database;
    let plain = Query::default();
    let progress = if database.kept_progress()?.is_some() {
        progress(context)?
    } else {
        context.placeholder(View::Progress, &plain, "the progress")
    };
    let specs = database.declared_tables(context.campaign)?;
    Ok(html! {
        section data-key="progress" { h1 { "Progress" } (progress) }
        section data-key="tables" {
            h2 { "Tables" }
            @for spec in &specs {
                @let query = Query::default().with("name", &spec.name);
                @let what = format!("the table {}", spec.name);
                (context.placeholder(View::DeclaredTable, &query, &what))
            }
            @if specs.is_empty() { (context.placeholder(View::DeclaredTable, &plain, "the table")) }
        }
        section data-key="checks" {
            h2 { "Checks" }
            (context.placeholder(View::Doubts, &plain, "the contradictions"))
            (campaign_file(database, context.campaign)?)
        }
    })
}

pub(super) fn progress(context: &Context) -> Content {
    let campaign = Some(context.campaign);
    let status = context.database.live_status(campaign, SHOWN_FAILURES)?;
    Ok(html! {
        (headline(&status))
        div data-key="counts" { (counts(&status.experiments, Some(context.links))) }
        @if !status.workers.is_empty() { (workers(&status.workers)) }
        @if !status.failures.is_empty() { (failures(&status, context.links)) }
    })
}

fn headline(status: &LiveStatus) -> Markup {
    let chosen = || status.experiments.iter().map(|one| &one.chosen);
    let tasks: u64 = chosen().map(|tally| tally.tasks).sum();
    let ended: u64 = chosen().flat_map(|tally| tally.ended).sum();
    let outlook = match status.seconds_left {
        _ if ended == tasks => String::new(),
        _ if chosen().any(|tally| tally.cancelled) => "The campaign is cancelled.".into(),
        _ if status.workers.is_empty() => "No worker is at work.".into(),
        Some(seconds) => format!("About {} left.", rough_time(seconds)),
        None => "The time left is not known yet.".into(),
    };
    let choice = status.experiments.first().map_or("", |one| &one.choice);
    html! {
        p.headline {
            strong { (ended) " of " (tasks) }
            " tasks "
            @if !choice.is_empty() { "within " code { (choice) } " " }
            "have ended. " (outlook)
        }
        progress value=(ended) max=(tasks.max(1)) aria-label="Tasks that have ended" {}
    }
}

fn rough_time(seconds: f64) -> String {
    for (unit, length) in TIME_UNITS {
        if seconds >= 2.0 * length {
            return format!("{:.0} {unit}", seconds / length);
        }
    }
    format!("{:.0} s", seconds.ceil())
}

fn workers(workers: &[BusyWorker]) -> Markup {
    let slots: u64 = workers.iter().map(|worker| u64::from(worker.slots)).sum();
    html! {
        details data-key="workers" {
            summary { "Busy workers: " (workers.len()) ". Their slots: " (slots) "." }
            div.scroll {
                table {
                    thead {
                        tr {
                            @for name in ["worker", "host", "cpu model"] { th { (name) } }
                            @for name in ["slots", "tasks held", "results"] { th.number { (name) } }
                        }
                    }
                    tbody { @for one in workers.iter().take(SHOWN_WORKERS) { (worker(one)) } }
                }
            }
            @if workers.len() > SHOWN_WORKERS {
                p.note { "The first " (SHOWN_WORKERS) ". `linelab status` lists the workers too." }
            }
        }
    }
}

fn worker(worker: &BusyWorker) -> Markup {
    html! {
        tr data-key=(worker.name) {
            @for text in [&worker.name, &worker.host, &worker.cpu_model] { td { (text) } }
            @for count in [worker.slots, worker.leased, worker.results] { td.number { (count) } }
        }
    }
}

fn failures(status: &LiveStatus, links: Links) -> Markup {
    let tallies = status.experiments.iter().map(|one| &one.tally);
    let failed: u64 = tallies.map(|one| one.ended[Status::Failed as usize]).sum();
    let all = Query::default().with("status", Status::Failed.name());
    html! {
        div data-key="failures" {
            h3.failed { "Latest failures" }
            ul.trouble {
                @for failure in &status.failures {
                    li data-key=(failure.words) {
                        a href=(links.to_task(failure.task)) { (failure.words) }
                    }
                }
            }
            @if failed > status.failures.len() as u64 {
                p { a href=(links.to(View::Tasks, &all)) { "All " (failed) " failed tasks" } }
            }
        }
    }
}

/// The contradictions, and the warnings about users' solvers.
pub(super) fn doubts(context: &Context) -> Content {
    let campaign = Some(context.campaign);
    let contradictions = context.database.contradicted(campaign, MAX_LISTED)?;
    let warnings = context.database.warnings(campaign)?;
    Ok(html! {
        @if contradictions.is_empty() {
            p { "No result contradicts another, or the index." }
        } @else {
            (trouble_heading("Contradictions", contradictions.len()))
            ul.trouble {
                @for found in &contradictions {
                    li data-key=(found.words) {
                        a href=(context.links.to_task(found.task)) { (found.words) }
                    }
                }
            }
        }
        @if !warnings.is_empty() {
            h3.failed { "Warnings" }
            ul.trouble { @for words in &warnings { li { (words) } } }
        }
    })
}
