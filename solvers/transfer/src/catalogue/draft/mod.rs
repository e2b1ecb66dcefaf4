//! Quick lines: a beam search that proves nothing, and adds one block at a time.
//!
//! A beam that goes by cost alone puts off the operations that many others wait for, and runs out
//! of stations. A draft also counts the urgency of what a partial line leaves, and avoids those
//! that have made an inclusion impossible.
//!
//! | File | Job |
//! |---|---|
//! | `outlook.rs` | the price, urgency and regret of the operations left |
//! | `pool.rs`, `load.rs` | partial lines, and their last stations |
//! | `filling.rs` | from one station to the next |

mod filling;
mod load;
mod outlook;
mod pool;

use filling::Filling;
use load::Load;
use outlook::Outlook;
use pool::Sketch;

use super::case::Case;
use super::effort::{Effort, Paused};
use super::line::Layout;
use super::prices::STEPS_PER_BLOCK;
use super::stations::Rules;
use super::windows::Windows;

/// The drafts take these in turn. The first is the surest to keep within the limit on stations, and
/// the others tend to find cheaper blocks.
const STYLES: [Style; 4] = [
    Style {
        rent: 1.0,
        urgency: 3.0,
    },
    Style {
        rent: 1.0,
        urgency: 1.0,
    },
    Style {
        rent: 2.0,
        urgency: 1.5,
    },
    Style {
        rent: 0.5,
        urgency: 0.7,
    },
];
/// The width of the first draft. A narrower one is quicker, and more often finds no line.
const FIRST_WIDTH: usize = 4;
/// The width doubles after this many drafts. More try more styles, and reach a wide beam later.
const DRAFTS_PER_DOUBLING: usize = 2;
/// What a sketch takes besides its own size: its load, and its entry in a table.
const EXTRA_BYTES_PER_SKETCH: usize = 200;
/// The layers' worth of sketches in the pools of a station.
const POOL_LAYERS: usize = 12;

/// How a draft weighs a short line against cheap blocks. Both are parts of a station's cost.
#[derive(Clone, Copy)]
struct Style {
    /// What it costs to leave all of a station's places empty.
    rent: f64,
    /// What it costs to put off an operation with the longest tail.
    urgency: f64,
}

#[derive(Clone, Copy)]
pub(super) struct Draft<'a, const W: usize> {
    pub case: &'a Case,
    pub windows: &'a Windows,
    pub rules: &'a Rules<'a, W>,
}

impl<const W: usize> Draft<'_, W> {
    /// The width of the draft after `turn` others, if it may take `bytes`.
    pub(super) fn width(&self, turn: usize, bytes: usize) -> usize {
        let sketch_bytes = size_of::<Sketch<W>>() + EXTRA_BYTES_PER_SKETCH;
        let widest = bytes / (sketch_bytes * (self.case.max_stations + POOL_LAYERS));
        let doublings = u32::try_from(turn / DRAFTS_PER_DOUBLING).unwrap_or(u32::MAX);
        let width = FIRST_WIDTH.saturating_mul(2_usize.saturating_pow(doublings));
        width.min(widest).max(1)
    }

    /// The cheapest line that the draft after `turn` others finds.
    pub(super) fn search(
        &self,
        turn: usize,
        width: usize,
        effort: &mut Effort,
    ) -> Result<Option<Layout>, Paused> {
        let case = self.case;
        effort.spend(STEPS_PER_BLOCK * case.block_count())?;
        let outlook = Outlook::new(case, self.windows, self.rules, STYLES[turn % STYLES.len()]);
        let Some(regret) = outlook.regret(&self.rules.all) else {
            return Ok(None);
        };
        let root = Sketch {
            left: self.rules.all,
            cost: 0,
            worth: 0,
            regret,
            parent: 0,
            load: Load::default(),
        };
        let mut layers = vec![vec![root]];
        let mut best: Option<Layout> = None;
        for station in 0..case.max_stations {
            let filling = Filling::new(self, &outlook, &layers[station], width);
            let filled = filling.fill(case.max_stations - station - 1, effort)?;
            if let Some(last) = filled.finished {
                let layout = layout(&layers, &last);
                if best
                    .as_ref()
                    .is_none_or(|best| layout.cost(case) < best.cost(case))
                {
                    best = Some(layout);
                }
            }
            if filled.layer.is_empty() {
                break;
            }
            layers.push(filled.layer);
        }
        Ok(best)
    }
}

/// The line that ends with a child of the last layer.
fn layout<const W: usize>(layers: &[Vec<Sketch<W>>], last: &Sketch<W>) -> Layout {
    let mut stations = Vec::new();
    let mut sketch = last;
    for layer in layers.iter().rev() {
        stations.push(sketch.load.station());
        sketch = &layer[sketch.parent];
    }
    stations.reverse();
    Layout::new(stations)
}
