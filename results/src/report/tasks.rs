//! The data of a report's task browser, which `page.js` shows. It is compressed, and the details
//! come in chunks, so that the page opens at once.

use std::io::Write;

use base64::Engine;
use flate2::Compression;
use flate2::write::GzEncoder;
use maud::{Markup, html};
use serde::Serialize;
use serde_json::{Value as Json, json};

use super::details::{self, Details, Draw};
use super::facts::standing;
use super::markup::{notes, rounded};
use super::sample::{MAX_TASKS, sample};
use crate::records::{Column, Record};
use crate::{Database, ExperimentProgress, StoreError};

/// The bytes of HTML that are packed together. More compress better, and take longer to open.
const CHUNK_BYTES: usize = 1 << 20;
/// Once a campaign's details take so many megabytes of the page, further tasks get no graph and
/// no plot.
const MEGABYTES_WITH_PICTURES: usize = 4;
/// Once they take so many, no further task is listed.
const MAX_MEGABYTES: usize = 8;
const MEGABYTE: usize = 1_000_000;
/// Of gzip's levels from 1 to 9. Higher ones take longer to write a slightly smaller page.
const COMPRESSION_LEVEL: u32 = 4;

pub(super) fn browser(
    database: &Database,
    campaign: &str,
    experiments: &[ExperimentProgress],
    draw: Draw,
) -> Result<Markup, StoreError> {
    let mut packer = Packer::default();
    for record in sample(database, campaign, experiments)? {
        if packer.packed_bytes >= MAX_MEGABYTES * MEGABYTE {
            break;
        }
        packer.add(&record, &Details::load(database, &record, draw)?)?;
    }
    packer.end_chunk();
    let tasks = experiments.iter().map(|one| one.tally.tasks).sum();
    Ok(html! {
        (notes(&packer.omissions(tasks)))
        div.browser {
            script.index type="text/plain" { (pack(&packer.index)) }
            @for chunk in &packer.chunks { script.chunk type="text/plain" { (chunk) } }
            noscript { "The list of tasks needs JavaScript." }
        }
    })
}

/// A task in the list, and where its details are.
#[derive(Serialize)]
struct Listed {
    cells: Json,
    chunk: usize,
    position: usize,
}

#[derive(Default)]
struct Packer {
    index: Vec<Listed>,
    chunks: Vec<String>,
    packed_bytes: usize,
    /// The HTML of each task that is in no chunk yet.
    waiting: Vec<String>,
    waiting_bytes: usize,
    without_pictures: usize,
}

impl Packer {
    fn add(&mut self, record: &Record, details: &Details) -> Result<(), StoreError> {
        let has_pictures = self.packed_bytes < MEGABYTES_WITH_PICTURES * MEGABYTE;
        self.without_pictures += usize::from(!has_pictures);
        let markup = html! {
            h3 { (details.title()) }
            (details.summary())
            @if has_pictures { (details.pictures(false)?) }
            (details::log(details.end_of_log()))
        };
        self.index.push(Listed {
            cells: cells(record),
            chunk: self.chunks.len(),
            position: self.waiting.len(),
        });
        self.waiting_bytes += markup.0.len();
        self.waiting.push(markup.into_string());
        if self.waiting_bytes >= CHUNK_BYTES {
            self.end_chunk();
        }
        Ok(())
    }

    fn end_chunk(&mut self) {
        let chunk = pack(&self.waiting);
        self.packed_bytes += chunk.len();
        self.chunks.push(chunk);
        self.waiting.clear();
        self.waiting_bytes = 0;
    }

    /// What the list leaves out of a campaign with so many tasks.
    fn omissions(&self, tasks: u64) -> Vec<String> {
        let mut omissions = Vec::new();
        let listed = self.index.len();
        if (listed as u64) < tasks {
            omissions.push(format!(
                "This list has {listed} of the {tasks} tasks, since a report has room for \
                 {MAX_TASKS} tasks and {MAX_MEGABYTES} MB of their details. Failed tasks come \
                 first, then the first tasks of the experiments. The tables and plots are made \
                 from all tasks, and `linelab view` shows each of them."
            ));
        }
        if self.without_pictures > 0 {
            omissions.push(format!(
                "For lack of room, the last {} tasks of the list have no precedence graph and no \
                 plot of their objective. `linelab view` shows those.",
                self.without_pictures
            ));
        }
        omissions
    }
}

/// JSON, in gzip, in Base64. That cannot close a `<script>`, whatever the names hold.
fn pack(rows: &[impl Serialize]) -> String {
    let json = serde_json::to_vec(rows).expect("the rows are plain data");
    let mut encoder = GzEncoder::new(Vec::new(), Compression::new(COMPRESSION_LEVEL));
    encoder.write_all(&json).expect("writing to memory");
    let compressed = encoder.finish().expect("writing to memory");
    base64::engine::general_purpose::STANDARD.encode(compressed)
}

/// In the order of `COLUMNS` in `page.js`.
fn cells(record: &Record) -> Json {
    json!([
        *record.experiment,
        *record.instance,
        *record.method,
        record.settings(),
        standing(record),
        Column::Objective.of(record).to_json(),
        Column::Bound.of(record).to_json(),
        rounded(record.seconds),
    ])
}
