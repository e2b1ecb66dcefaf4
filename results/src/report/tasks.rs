//! The data of the page's task browser, which `page.js` shows. It is compressed, and the details
//! come in chunks, so that the page opens at once.

use std::io::Write;

use base64::Engine;
use flate2::Compression;
use flate2::write::GzEncoder;
use linelab_core::drawing::Drawing;
use maud::{Markup, html};
use rusqlite::Row;
use serde_json::{Value as Json, json};

use crate::records::{Column, Record};
use crate::{Database, StoreError, StoredSolution, query};

/// The tasks whose details are packed together. More compress better, and take longer to open.
const TASKS_IN_A_CHUNK: usize = 500;
/// Of gzip's levels from 1 to 9. Higher ones take longer to write a slightly smaller page.
const COMPRESSION_LEVEL: u32 = 4;
/// The list shows times to a tenth of a millisecond.
const TICKS_PER_SECOND: f64 = 1e4;

/// What a record does not hold.
const DETAILS: &str = "
    SELECT t.instance, t.params, a.solution, a.log, t.revision, t.losses,
           w.name AS worker, w.version, datetime(a.ended_at, 'unixepoch') AS ended,
           t.command ->> 'arguments' AS arguments
    FROM task t
    LEFT JOIN attempt a
        ON a.id = coalesce(t.result_id, (SELECT max(kept_id) FROM entry WHERE task_id = t.id))
    LEFT JOIN worker w ON w.id = a.worker_id
    WHERE t.id = ?1";

/// Draws a stored solution, if it can. The caller supplies it, since this crate knows no problem.
pub type Draw<'a> = &'a mut dyn FnMut(&StoredSolution) -> Option<Drawing>;

pub(super) fn browser(
    database: &Database,
    records: &[Record],
    draw: Draw,
) -> Result<Markup, StoreError> {
    let index = pack(&Vec::from_iter(records.iter().map(list_row)));
    let mut statement = database.connection.prepare(DETAILS)?;
    let mut chunks = Vec::new();
    for chunk in records.chunks(TASKS_IN_A_CHUNK) {
        let mut tasks = Vec::new();
        for record in chunk {
            tasks.push(statement.query_row([record.task.0], |row| details(record, row, draw))?);
        }
        chunks.push(pack(&tasks));
    }
    Ok(html! {
        div.browser data-chunk=(TASKS_IN_A_CHUNK) {
            script.index type="text/plain" { (index) }
            @for chunk in chunks { script.chunk type="text/plain" { (chunk) } }
            noscript { "The list of tasks needs JavaScript." }
        }
    })
}

/// JSON, in gzip, in Base64. That cannot close a `<script>`, whatever the names hold.
fn pack(rows: &[Json]) -> String {
    let json = serde_json::to_vec(rows).expect("JSON values are plain data");
    let mut encoder = GzEncoder::new(Vec::new(), Compression::new(COMPRESSION_LEVEL));
    encoder.write_all(&json).expect("writing to memory");
    let compressed = encoder.finish().expect("writing to memory");
    base64::engine::general_purpose::STANDARD.encode(compressed)
}

/// In the order of `COLUMNS` in `page.js`.
fn list_row(record: &Record) -> Json {
    let mut status = record.status_in_words();
    if !record.checked {
        status += ", unchecked";
    }
    let seconds = record
        .seconds
        .map(|seconds| (seconds * TICKS_PER_SECOND).round() / TICKS_PER_SECOND);
    json!([
        *record.experiment,
        *record.instance,
        *record.method,
        record.settings(),
        status,
        Column::Objective.of(record).to_json(),
        Column::Bound.of(record).to_json(),
        seconds,
    ])
}

/// `row` is the task's row of [`DETAILS`].
fn details(record: &Record, row: &Row, draw: Draw) -> rusqlite::Result<Json> {
    let facts = json!({
        "task": record.task.0,
        "problem": *record.problem,
        "failure": record.failure.as_deref(),
        "method revision": column(row, "revision")?,
        "time limit (s)": record.time_limit,
        "clock": record.metering.clock.name(),
        "cores": record.metering.cores,
        "memory limit": record.memory_limit,
        "lost attempts": column(row, "losses")?,
        "worker": column(row, "worker")?,
        "linelab version": column(row, "version")?,
        "ended (UTC)": column(row, "ended")?,
        "command": column(row, "arguments")?,
        "host": record.host.as_deref(),
        "cpu model": record.cpu_model.as_deref(),
        "wall seconds": record.wall_seconds,
        "peak memory": record.peak_memory,
        "instance hash": column(row, "instance")?,
    });
    let drawing = checked_solution(record, row)?.and_then(|solution| draw(&solution));
    Ok(json!({
        "facts": facts,
        "metrics": *record.metrics,
        "log": column(row, "log")?,
        "drawing": drawing,
    }))
}

fn column(row: &Row, name: &str) -> rusqlite::Result<Json> {
    row.get_ref(name).map(query::json)
}

/// Only a solution that the checker has accepted can be drawn.
fn checked_solution(record: &Record, row: &Row) -> rusqlite::Result<Option<StoredSolution>> {
    if !record.checked {
        return Ok(None);
    }
    let Some(solution) = row.get("solution")? else {
        return Ok(None);
    };
    let Ok(params) = serde_json::from_str(&row.get::<_, String>("params")?) else {
        return Ok(None);
    };
    Ok(Some(StoredSolution {
        task: record.task.0,
        problem: record.problem.to_string(),
        instance: row.get("instance")?,
        params,
        objective: None,
        solution,
    }))
}
