//! The figures and settings of one task, as lists of names and values.

use maud::{Markup, html};

use super::details::Stored;
use super::markup::rounded;
use crate::records::{Column, Object, Record};

const MEBIBYTE: f64 = (1 << 20) as f64;

/// A list under a title. It leaves out what has no value.
struct Facts {
    title: &'static str,
    entries: Vec<(String, String)>,
}

impl Facts {
    fn new(title: &'static str) -> Self {
        Self {
            title,
            entries: Vec::new(),
        }
    }

    fn add(&mut self, name: &str, value: impl ToString) {
        let value = value.to_string();
        if !value.is_empty() {
            self.entries.push((name.into(), value));
        }
    }

    fn add_any(&mut self, name: &str, value: Option<impl ToString>) {
        if let Some(value) = value {
            self.add(name, value);
        }
    }

    fn add_columns(&mut self, record: &Record, columns: &[Column]) {
        for column in columns {
            self.add(&column.name().replace('_', " "), column.of(record));
        }
    }

    fn add_object(&mut self, object: &Object) {
        for (name, value) in object.data() {
            self.add(name, value);
        }
    }

    fn html(&self) -> Markup {
        html! {
            @if !self.entries.is_empty() {
                div data-key=(self.title) {
                    h4 { (self.title) }
                    dl { @for (name, value) in &self.entries { dt { (name) } dd { (value) } } }
                }
            }
        }
    }
}

pub(super) fn facts(record: &Record, stored: &Stored) -> Markup {
    let mut metrics = Facts::new("Metrics");
    metrics.add_object(&record.metrics);
    let lists = [
        result(record),
        settings(record, stored),
        limits(record),
        metrics,
        origin(record, stored),
    ];
    html! { div.facts { @for list in &lists { (list.html()) } } }
}

/// How a task stands, in a word or two.
pub(super) fn standing(record: &Record) -> String {
    let mut words = match &record.state {
        Some(state) if !record.has_ended() => state.to_string(),
        _ => record.status_in_words(),
    };
    if !record.checked && !record.has_failed() {
        words += ", unchecked";
    }
    if record.is_outdated() {
        words += ", to be solved again";
    }
    words
}

fn result(record: &Record) -> Facts {
    let mut facts = Facts::new("Result");
    facts.add("status", standing(record));
    facts.add_columns(record, &[Column::Objective, Column::Bound]);
    facts.add_columns(record, &[Column::Reference, Column::BestKnown]);
    facts.add_any("sense", record.is_maximised.then_some("maximise"));
    facts.add("cpu seconds", rounded(record.seconds));
    facts.add("wall seconds", rounded(record.wall_seconds));
    facts.add_any("peak memory", record.peak_memory.map(mebibytes));
    facts
}

fn settings(record: &Record, stored: &Stored) -> Facts {
    let mut facts = Facts::new("What was run");
    facts.add_columns(record, &[Column::Experiment, Column::InstanceSet]);
    facts.add_columns(record, &[Column::Problem, Column::Method]);
    facts.add_any("command", stored.arguments.as_ref());
    facts.add_columns(record, &[Column::Combination, Column::Seed]);
    facts.add_any("repeat", (record.repeat > 1).then_some(record.repeat));
    facts.add_object(&record.params);
    facts.add_object(&record.labels);
    facts
}

fn limits(record: &Record) -> Facts {
    let mut facts = Facts::new("Limits");
    facts.add("time", format!("{} s", record.time_limit));
    facts.add("clock", record.metering.clock.name());
    facts.add("memory", mebibytes(record.memory_limit));
    facts.add_any("cores", record.metering.cores);
    facts
}

fn origin(record: &Record, stored: &Stored) -> Facts {
    let mut facts = Facts::new("Where it ran");
    facts.add_any("worker", stored.worker.as_ref());
    facts.add_columns(record, &[Column::Host, Column::CpuModel]);
    facts.add_any("ended (UTC)", stored.ended.as_ref());
    facts.add_any(
        "lost attempts",
        (stored.losses > 0).then_some(stored.losses),
    );
    facts.add_any("program", stored.program.as_ref());
    facts.add_any("linelab version", stored.version.as_ref());
    facts.add("method revision", stored.revision);
    let hash = stored.instance.map(|byte| format!("{byte:02x}"));
    facts.add("instance hash", hash.concat());
    facts.add("task", record.task.0);
    facts
}

fn mebibytes(bytes: i64) -> String {
    format!("{:.1} MiB", bytes as f64 / MEBIBYTE)
}
