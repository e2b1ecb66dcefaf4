//! All that is shown of one task, in a report and on the live page.

use linelab_core::drawing::Drawing;
use maud::{Markup, html};
use rusqlite::Row;

use super::drawing::drawing;
use super::facts::facts;
use super::markup::picture;
use super::{graph_svg, plots};
use crate::records::Record;
use crate::{Database, Digest, StoreError, StoredSolution};

/// A task that has not ended has the worker that holds it, if any.
const STORED: &str = "
    SELECT t.instance, t.params, t.revision, t.losses, t.command ->> 'arguments' AS arguments,
           a.solution, a.log, a.incumbents, datetime(a.ended_at, 'unixepoch') AS ended,
           w.name AS worker, w.version, d.warning, d.program, d.output_id
    FROM current_entry e
    CROSS JOIN task t ON t.id = e.task
    LEFT JOIN attempt a ON a.id = e.result_id
    LEFT JOIN command_attempt d ON d.attempt_id = a.id
    LEFT JOIN worker w ON w.id = coalesce(a.worker_id, (
        SELECT worker_id FROM lease
        WHERE task_id = t.id
          AND (SELECT alive_until FROM pulse) > CAST(strftime('%s', 'now') AS INTEGER)))
    WHERE e.task = ?1 AND e.member_id = ?2";

/// Draws a stored solution, if it can. The caller supplies it, since this crate knows no problem.
pub type Draw<'a> = &'a mut dyn FnMut(&StoredSolution) -> Option<Drawing>;

/// What a record does not hold.
pub(super) struct Stored {
    pub instance: Digest,
    params: String,
    pub revision: u32,
    pub losses: u32,
    pub arguments: Option<String>,
    solution: Option<String>,
    /// The end of what the solver printed.
    log: Option<String>,
    incumbents: Option<String>,
    pub ended: Option<String>,
    pub worker: Option<String>,
    pub version: Option<String>,
    warning: Option<String>,
    pub program: Option<String>,
    output: Option<i64>,
}

impl Stored {
    fn read(row: &Row) -> rusqlite::Result<Self> {
        Ok(Self {
            instance: row.get("instance")?,
            params: row.get("params")?,
            revision: row.get("revision")?,
            losses: row.get("losses")?,
            arguments: row.get("arguments")?,
            solution: row.get("solution")?,
            log: row.get("log")?,
            incumbents: row.get("incumbents")?,
            ended: row.get("ended")?,
            worker: row.get("worker")?,
            version: row.get("version")?,
            warning: row.get("warning")?,
            program: row.get("program")?,
            output: row.get("output_id")?,
        })
    }
}

pub(super) struct Details<'a> {
    database: &'a Database,
    record: &'a Record,
    stored: Stored,
    drawing: Option<Drawing>,
}

impl<'a> Details<'a> {
    pub(super) fn load(
        database: &'a Database,
        record: &'a Record,
        draw: Draw,
    ) -> Result<Self, StoreError> {
        let mut statement = database.connection.prepare_cached(STORED)?;
        let stored = statement.query_row([record.task.0, record.member.0], Stored::read)?;
        let drawing = checked_solution(record, &stored).and_then(|solution| draw(&solution));
        Ok(Self {
            database,
            record,
            stored,
            drawing,
        })
    }

    pub(super) fn title(&self) -> String {
        let record = self.record;
        let settings = record.settings();
        let mut words = vec![&*record.instance, &record.method, &settings];
        words.retain(|word| !word.is_empty());
        words.join(" · ")
    }

    /// What went wrong, then the figures and the solution.
    pub(super) fn summary(&self) -> Markup {
        html! {
            @if let Some(failure) = &self.record.failure { p.alarm { "Failed: " (&**failure) } }
            @if let Some(warning) = &self.stored.warning { p.alarm { "Warning: " (warning) } }
            (facts(self.record, &self.stored))
            @if let Some(solution) = &self.drawing {
                div data-key="solution" { h3 { "Solution" } (drawing(solution)) }
            }
        }
    }

    /// The precedence graph and the objective over time, where there are any.
    pub(super) fn pictures(&self, can_be_saved: bool) -> Result<Markup, StoreError> {
        let pictures = [
            ("Precedence graph", "graph", self.graph()?),
            ("Progress of the search", "time", self.objective_over_time()),
        ];
        Ok(html! {
            @for (title, kind, svg) in &pictures {
                @if let Some(svg) = svg {
                    @let file_stem = format!("task-{}-{kind}", self.record.task.0);
                    div.(kind) data-key=(kind) {
                        h3 { (title) }
                        (picture(svg, can_be_saved.then_some(&file_stem)))
                    }
                }
            }
        })
    }

    fn graph(&self) -> Result<Option<String>, StoreError> {
        let Some(drawing) = &self.drawing else {
            return Ok(None);
        };
        let instance = self.database.blob(&self.stored.instance)?;
        Ok(instance.and_then(|json| graph_svg(&json, drawing)))
    }

    fn objective_over_time(&self) -> Option<String> {
        let json = self.stored.incumbents.as_ref()?;
        let points: Vec<(f64, f64)> = serde_json::from_str(json).ok()?;
        let figure = plots::objective_over_time(&points, self.record.wall_seconds?)?;
        Some(figure.svg(None))
    }

    pub(super) fn end_of_log(&self) -> &str {
        self.stored.log.as_deref().unwrap_or_default()
    }

    /// The record of all that a user's solver printed.
    pub(super) fn output(&self) -> Result<Option<Vec<u8>>, StoreError> {
        let sql = "SELECT record FROM output WHERE id = ?1";
        let id = [self.stored.output];
        Ok(self.database.collect(sql, id, |row| row.get(0))?.pop())
    }
}

pub(super) fn log(text: &str) -> Markup {
    html! {
        @if !text.is_empty() { div data-key="log" { h3 { "Log" } pre.log { (text) } } }
    }
}

/// Only a solution that the checker has accepted can be drawn.
fn checked_solution(record: &Record, stored: &Stored) -> Option<StoredSolution> {
    let solution = stored.solution.as_ref().filter(|_| record.checked)?;
    Some(StoredSolution {
        task: record.task.0,
        problem: record.problem.to_string(),
        instance: stored.instance,
        params: serde_json::from_str(&stored.params).ok()?,
        objective: None,
        solution: solution.clone(),
    })
}
