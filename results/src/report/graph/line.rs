//! A line's operations, arcs and stations, from its instance and its drawing.

use linelab_core::drawing::{Drawing, LineFigure, Part};
use linelab_core::graph::Graph;
use serde::Deserialize;

use super::{MAX_GRAPH_OPERATIONS, labels};
use crate::table::counted_notes;

/// What the instances of assembly and transfer lines have in common.
#[derive(Deserialize)]
struct Instance {
    operations: Vec<GivenOperation>,
    precedence: Vec<[usize; 2]>,
    /// Those of a catalogue.
    #[serde(default)]
    blocks: Vec<GivenBlock>,
}

#[derive(Deserialize)]
#[serde(untagged)]
enum GivenOperation {
    Timed { name: String, time: f64 },
    Named(String),
}

#[derive(Deserialize)]
struct GivenBlock {
    name: String,
    operations: Vec<usize>,
}

pub(super) struct Operation {
    pub name: String,
    /// Its time, or its block of the catalogue.
    pub detail: String,
    /// Whether the detail has a remark, such as that it runs late.
    pub is_noted: bool,
}

pub(super) struct Station {
    pub name: String,
    pub load: String,
    /// At least one.
    pub groups: Vec<Group>,
}

/// A block or a stage, or else all of a station.
#[derive(Default)]
pub(super) struct Group {
    /// Empty for a whole station.
    pub name: String,
    pub note: String,
    pub operations: Vec<usize>,
}

pub(super) struct Line {
    pub caption: Option<String>,
    pub operations: Vec<Operation>,
    /// The arcs that no others imply.
    pub arcs: Vec<[usize; 2]>,
    /// Each operation is in exactly one group, and there it comes after its predecessors.
    pub stations: Vec<Station>,
    pub notes: Vec<String>,
}

impl Line {
    pub(super) fn read(instance_json: &[u8], drawing: &Drawing) -> Option<Self> {
        let figure = drawing.lines.first()?;
        let instance: Instance = serde_json::from_slice(instance_json).ok()?;
        let size = instance.operations.len();
        let mut arc_ends = instance.precedence.iter().flatten();
        if size > MAX_GRAPH_OPERATIONS || arc_ends.any(|&end| end >= size) {
            return None;
        }
        let graph = Graph::new(size, instance.precedence.iter().copied()).ok()?;
        let mut line = Self {
            caption: figure.caption.clone(),
            operations: instance.operations.iter().map(Operation::new).collect(),
            arcs: reduced(&instance.precedence, &graph),
            stations: Vec::new(),
            notes: Vec::new(),
        };
        line.add_stations(figure, &instance.blocks)?;
        line.place_each_once();
        for station in &mut line.stations {
            for group in &mut station.groups {
                // An operation has more ancestors than any of its ancestors has.
                let ancestors =
                    |&own: &usize| (0..size).filter(|&o| graph.precedes(o, own)).count();
                group.operations.sort_by_cached_key(ancestors);
            }
        }
        if drawing.lines.len() > 1 {
            let count = drawing.lines.len();
            let note = format!("This is the first of {count} lines.");
            line.notes.push(note);
        }
        Some(line)
    }

    fn add_stations(&mut self, figure: &LineFigure, blocks: &[GivenBlock]) -> Option<()> {
        let names = Vec::from_iter(self.operations.iter().map(|one| one.name.clone()));
        let mut parts = figure.stations.iter().flat_map(|station| &station.parts);
        let is_assembly = parts.all(|part| names.contains(&part.label));
        for (number, station) in (1..).zip(&figure.stations) {
            let mut groups = Vec::new();
            if is_assembly || station.parts.is_empty() {
                groups.push(self.whole_station(&station.parts, &names)?);
            } else {
                for (place, part) in (1..).zip(&station.parts) {
                    groups.push(match blocks {
                        [] => free_block(place, part, &names)?,
                        _ => self.stage(place, part, &names, blocks)?,
                    });
                }
            }
            self.stations.push(Station {
                name: format!("station {number}"),
                load: match figure.cycle_time {
                    Some(cycle_time) => format!("{} / {cycle_time}", station.load),
                    None => station.load.to_string(),
                },
                groups,
            });
        }
        Some(())
    }

    /// Each part is an operation.
    fn whole_station(&mut self, parts: &[Part], names: &[String]) -> Option<Group> {
        let mut group = Group::default();
        for part in parts {
            let index = names.iter().position(|name| *name == part.label)?;
            let operation = &mut self.operations[index];
            operation.is_noted = part.note.is_some();
            operation.detail = match &part.note {
                Some(note) => format!("{}, {note}", part.time),
                None => part.time.to_string(),
            };
            group.operations.push(index);
        }
        Some(group)
    }

    /// The part's label is like `b1 [1 2] + b4 [3]`.
    fn stage(
        &mut self,
        place: usize,
        part: &Part,
        names: &[String],
        blocks: &[GivenBlock],
    ) -> Option<Group> {
        let block_labels: Option<Vec<_>> = blocks.iter().map(|one| one.label(names)).collect();
        let mut operations = Vec::new();
        for index in labels::split(&part.label, " + ", &block_labels?)? {
            let block = &blocks[index];
            for &operation in &block.operations {
                self.operations[operation].detail = block.name.clone();
                operations.push(operation);
            }
        }
        Some(Group::of_part(format!("stage {place}"), part, operations))
    }

    /// A line that the checker rejects may have an operation twice, or not at all.
    fn place_each_once(&mut self) {
        let mut is_placed = vec![false; self.operations.len()];
        let mut surplus = 0;
        for group in self.stations.iter_mut().flat_map(|one| &mut one.groups) {
            let given = group.operations.len();
            let is_first = |&index: &usize| !std::mem::replace(&mut is_placed[index], true);
            group.operations.retain(is_first);
            surplus += given - group.operations.len();
        }
        let what = "Further places of operations that are drawn only in their first";
        self.notes.extend(counted_notes([(what, surplus)]));
        let operations = Vec::from_iter((0..is_placed.len()).filter(|&index| !is_placed[index]));
        if !operations.is_empty() {
            self.stations.push(Station {
                name: "no station".into(),
                load: String::new(),
                groups: vec![Group {
                    operations,
                    ..Group::default()
                }],
            });
        }
    }
}

impl Operation {
    fn new(given: &GivenOperation) -> Self {
        let (name, detail) = match given {
            GivenOperation::Timed { name, time } => (name.clone(), time.to_string()),
            GivenOperation::Named(name) => (name.clone(), String::new()),
        };
        Self {
            name,
            detail,
            is_noted: false,
        }
    }
}

impl GivenBlock {
    /// As a drawing has it.
    fn label(&self, names: &[String]) -> Option<String> {
        let mut own = Vec::new();
        for &operation in &self.operations {
            own.push(names.get(operation)?.as_str());
        }
        Some(format!("{} [{}]", self.name, own.join(" ")))
    }
}

impl Group {
    fn of_part(name: String, part: &Part, operations: Vec<usize>) -> Self {
        Self {
            name: format!("{name} ({})", part.time),
            note: part.note.clone().unwrap_or_default(),
            operations,
        }
    }
}

/// The part's label is like `[1 2]`.
fn free_block(place: usize, part: &Part, names: &[String]) -> Option<Group> {
    let list = part.label.strip_prefix('[')?.strip_suffix(']')?;
    let operations = labels::split(list, " ", names)?;
    Some(Group::of_part(format!("block {place}"), part, operations))
}

/// An arc is implied if another arc from its start leads to an ancestor of its end.
fn reduced(arcs: &[[usize; 2]], graph: &Graph) -> Vec<[usize; 2]> {
    let mut arcs = arcs.to_vec();
    arcs.sort_unstable();
    arcs.dedup();
    let mut kept = Vec::new();
    for siblings in arcs.chunk_by(|a, b| a[0] == b[0]) {
        for &[before, after] in siblings {
            let is_detour = |&[_, other]: &[usize; 2]| graph.precedes(other, after);
            if !siblings.iter().any(is_detour) {
                kept.push([before, after]);
            }
        }
    }
    kept
}
