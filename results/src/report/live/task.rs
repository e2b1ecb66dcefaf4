//! The page of one task. No index leads to its attempts or its case, so those are parts.

use maud::{Markup, html};
use rusqlite::Row;

use super::list::plain_rows;
use super::{Content, Context, PageError, ReadOutput};
use crate::TaskId;
use crate::records::Record;
use crate::report::details::{self, Details, Draw};
use crate::report::links::{Links, Query, View};
use crate::report::markup::rounded;

/// The other tasks of a case that are listed. Seeds can make thousands.
const MAX_OF_CASE: usize = 50;

/// By their seeds first, so that every method is among the first few.
const SAME_CASE: &str = "
    SELECT t.id FROM task t
    WHERE t.case_key = (SELECT case_key FROM task WHERE id = ?1) AND t.id <> ?1
      AND EXISTS (SELECT 1 FROM current_entry e WHERE e.task = t.id AND e.campaign = ?2)
    ORDER BY t.repeat, t.seed, t.id LIMIT ?3";

const ATTEMPTS: &str = "
    SELECT attempt, is_result, ended_at, outcome, status, objective, bound, seconds,
           worker, host, cpu_model, failure, log
    FROM attempts WHERE task = ?1 ORDER BY attempt";

fn task_of(context: &Context) -> Result<TaskId, PageError> {
    let number = context.query.get("task").and_then(|text| text.parse().ok());
    let missing = || PageError::Missing("The address needs the number of a task.".into());
    number.map(TaskId).ok_or_else(missing)
}

pub(super) fn page(context: &Context, draw: Draw, read_output: ReadOutput) -> Content {
    let task = task_of(context)?;
    let mut records = context.database.records_of_task(context.campaign, task)?;
    if records.is_empty() {
        let words = format!("The campaign has no task {}.", task.0);
        return Err(PageError::Missing(words));
    }
    // A new submission renumbers the members, and an older address then shows the first.
    let member = context
        .query
        .get("member")
        .and_then(|text| text.parse().ok());
    let chosen = records.iter().position(|one| Some(one.member.0) == member);
    let record = records.remove(chosen.unwrap_or(0));

    let details = Details::load(context.database, &record, draw)?;
    let log = match details.output()? {
        Some(output) => read_output(&output),
        None => details.end_of_log().into(),
    };
    let query = Query::default().with("task", task.0);
    Ok(html! {
        h1 { (details.title()) }
        (other_holders(&records, context.links))
        section data-key="details" {
            (details.summary())
            (details.pictures(true)?)
            (details::log(&log))
        }
        section data-key="context" {
            h3 { "Other tasks on the same case" }
            (context.placeholder(View::SameCase, &query, "the other tasks"))
            h3 { "Attempts" }
            (context.placeholder(View::Attempts, &query, "the attempts"))
            h3 { "Contradictions" }
            (context.placeholder(View::TaskContradictions, &query, "the contradictions"))
        }
    })
}

fn other_holders(records: &[Record], links: Links) -> Markup {
    html! {
        @for record in records.iter().take(MAX_OF_CASE) {
            p.note {
                "The same task is also "
                a href=(links.to_record(record)) {
                    (&*record.experiment) " / " (&*record.instance_set) " / " (&*record.instance)
                }
            }
        }
    }
}

/// The tasks with the same instance, problem and parameters of the problem, and so one optimum.
pub(super) fn same_case(context: &Context) -> Content {
    let database = context.database;
    let params = (
        task_of(context)?.0,
        context.campaign,
        MAX_OF_CASE as i64 + 1,
    );
    let tasks = database.collect(SAME_CASE, params, |row| row.get(0).map(TaskId))?;
    let mut records = Vec::new();
    for &task in tasks.iter().take(MAX_OF_CASE) {
        let of_task = database.records_of_task(context.campaign, task)?;
        records.extend(of_task.into_iter().next());
    }
    Ok(html! {
        @if records.is_empty() {
            p.note { "The campaign has no other task on this case." }
        } @else {
            (plain_rows(&records, context.links))
        }
        @if tasks.len() > MAX_OF_CASE { p.note { "These are the first " (MAX_OF_CASE) "." } }
    })
}

pub(super) fn contradictions(context: &Context) -> Content {
    let sql = "SELECT DISTINCT contradiction FROM contradictions WHERE task = ?1 AND campaign = ?2";
    let params = (task_of(context)?.0, context.campaign);
    let found: Vec<String> = context.database.collect(sql, params, |row| row.get(0))?;
    Ok(html! {
        @for words in &found { p.alarm { (words) } }
        @if found.is_empty() { p.note { "Nothing contradicts this task." } }
    })
}

struct Attempt {
    number: i64,
    is_result: bool,
    ended_at: String,
    outcome: String,
    status: Option<String>,
    objective: Option<f64>,
    bound: Option<f64>,
    seconds: Option<f64>,
    worker: Option<String>,
    host: Option<String>,
    cpu_model: Option<String>,
    failure: Option<String>,
    log: Option<String>,
}

impl Attempt {
    fn read(row: &Row) -> rusqlite::Result<Self> {
        Ok(Self {
            number: row.get("attempt")?,
            is_result: row.get("is_result")?,
            ended_at: row.get("ended_at")?,
            outcome: row.get("outcome")?,
            status: row.get("status")?,
            objective: row.get("objective")?,
            bound: row.get("bound")?,
            seconds: row.get("seconds")?,
            worker: row.get("worker")?,
            host: row.get("host")?,
            cpu_model: row.get("cpu_model")?,
            failure: row.get("failure")?,
            log: row.get("log")?,
        })
    }

    fn row(&self) -> Markup {
        html! {
            tr {
                td { (self.number) @if self.is_result { " (the result)" } }
                td { (self.ended_at) }
                td { (self.outcome) @if let Some(status) = &self.status { ": " (status) } }
                @for figure in [self.objective, self.bound] {
                    td.number { @if let Some(figure) = figure { (figure) } }
                }
                td.number { (rounded(self.seconds)) }
                @for text in [&self.worker, &self.host, &self.cpu_model] {
                    td { (text.as_deref().unwrap_or_default()) }
                }
            }
        }
    }

    /// The page has those of the result already.
    fn failure_and_log(&self) -> Markup {
        let texts = [&self.failure, &self.log].into_iter().flatten();
        let text = Vec::from_iter(texts.map(String::as_str)).join("\n");
        html! {
            @if !self.is_result && !text.trim().is_empty() {
                details data-key=(self.number) {
                    summary { "How attempt " (self.number) " ended" }
                    pre { (text) }
                }
            }
        }
    }
}

pub(super) fn attempts(context: &Context) -> Content {
    let task = task_of(context)?;
    let attempts = context
        .database
        .collect(ATTEMPTS, [task.0], Attempt::read)?;
    if attempts.is_empty() {
        return Ok(html! { p.note { "No attempt has ended yet." } });
    }
    Ok(html! {
        div.scroll {
            table {
                thead {
                    tr {
                        @for name in ["attempt", "ended (UTC)", "outcome"] { th { (name) } }
                        @for name in ["objective", "bound", "seconds"] { th.number { (name) } }
                        @for name in ["worker", "host", "cpu model"] { th { (name) } }
                    }
                }
                tbody { @for attempt in &attempts { (attempt.row()) } }
            }
        }
        @for attempt in &attempts { (attempt.failure_and_log()) }
    })
}
