//! A *family* is the lines with one number of stations. Its windows are far narrower than those of
//! all lines at once, so the exact method gives each family searches of its own.

use linelab_core::set::Set;

use super::beam::Beam;
use super::case::Case;
use super::covers::{CoverSearch, Found, Question};
use super::effort::{Effort, Paused};
use super::incumbent::Incumbent;
use super::margins::Level;
use super::stations::Rules;
use super::windows::Windows;

/// The width of a family's first beam. A narrow one is over soonest where it is of no use.
const FIRST_WIDTH: usize = 2;
/// What each turn multiplies the width by. Less repeats more work, and more overshoots the width
/// that a proof needs.
const WIDTH_GROWTH: usize = 3;
/// The bytes of a beam's node, with its station and its entries in the tables, and the sets
/// that those hold besides.
const BYTES_PER_NODE: usize = 150;
const SETS_PER_NODE: usize = 3;
/// The layers' worth of nodes that a beam holds besides one for each station, since the layer being
/// filled outgrows the width.
const SPARE_LAYERS: usize = 4;
/// The steps that it takes to set up the rules, for each block.
const RULE_STEPS_PER_BLOCK: usize = 5;

enum Covers {
    NotStarted,
    Started(Box<CoverSearch>),
    /// Their diagram does not fit in so many bytes.
    TooMany(usize),
}

pub(super) struct Family {
    /// The case, with the family's number of stations as its limit.
    case: Case,
    windows: Windows,
    /// No line of the family costs less than both this and the best line.
    pub bound: i64,
    covers: Covers,
    /// The width of the next beam.
    width: usize,
    /// How far above its bound the beam's next attempt at a proof aims.
    reach: i64,
}

impl Family {
    /// `None` if the windows show that it has no line.
    pub(super) fn new(case: &Case, stations: usize, bound: i64) -> Option<Self> {
        let case = Case {
            max_stations: stations,
            ..case.clone()
        };
        let windows = Windows::new(&case, Level::Full).ok()?;
        Some(Self {
            case,
            windows,
            bound,
            covers: Covers::NotStarted,
            width: FIRST_WIDTH,
            reach: 1,
        })
    }

    /// Whether its diagram was refused, and is not worth another try with these `bytes`. Families
    /// that close give their memory back. Asking for twice as much keeps the tries few.
    pub(super) fn has_too_many_covers(&self, bytes: usize) -> bool {
        matches!(self.covers, Covers::TooMany(refused) if bytes / 2 <= refused)
    }

    /// The memory that it keeps between turns.
    pub(super) fn bytes(&self) -> usize {
        match &self.covers {
            Covers::Started(search) => search.bytes(),
            Covers::NotStarted | Covers::TooMany(_) => 0,
        }
    }

    /// Searches its covers until a line is found or a pass ends. It may take `bytes` more memory.
    pub(super) fn search_covers<const W: usize>(
        &mut self,
        bytes: usize,
        best: &mut Incumbent,
        effort: &mut Effort,
    ) -> Result<(), Paused> {
        effort.spend(RULE_STEPS_PER_BLOCK * self.case.block_count())?;
        let question = Question {
            case: &self.case,
            windows: &self.windows,
            rules: &Rules::<W>::new(&self.case, &self.windows),
            cutoff: best.cost,
            bound: self.bound,
            bytes,
        };
        match &mut self.covers {
            Covers::NotStarted | Covers::TooMany(_) => {
                self.covers = match CoverSearch::new(&question, effort)? {
                    Some(search) => Covers::Started(Box::new(search)),
                    None => Covers::TooMany(bytes),
                };
            }
            Covers::Started(search) => match search.advance(&question, effort)? {
                Found::Line(layout) => best.offer(&self.case, layout),
                Found::Bound(bound) => self.bound = self.bound.max(bound),
            },
        }
        Ok(())
    }

    /// Runs beam passes of one width for as long as they prove something. The beam and each of its
    /// two memos may take `bytes`.
    ///
    /// A low aim prunes hard, so it either raises the bound quickly or finds the family's best. As
    /// in iterative deepening, the aim rises ever faster while passes are exhaustive. Once one is
    /// not, the rest of the turn looks for any line that beats the best.
    pub(super) fn search_stations<const W: usize>(
        &mut self,
        bytes: usize,
        best: &mut Incumbent,
        effort: &mut Effort,
    ) -> Result<(), Paused> {
        let node_bytes = BYTES_PER_NODE + SETS_PER_NODE * size_of::<Set<W>>();
        let widest = bytes / (node_bytes * (self.case.max_stations + SPARE_LAYERS));
        let width = self.width.min(widest).max(1);

        let rules = Rules::<W>::new(&self.case, &self.windows);
        let mut beam = Beam::new(&self.case, &self.windows, &rules, bytes);
        self.bound = self.bound.max(beam.root_bound());
        let mut aims_low = true;
        while self.bound < best.cost {
            let aim = if aims_low {
                (self.bound + self.reach).min(best.cost)
            } else {
                best.cost
            };
            let found = beam.pass(aim, width, best, effort)?;
            self.bound = self.bound.max(found.least_dropped.min(found.cutoff));

            let was_exhaustive = found.least_dropped >= found.cutoff;
            if was_exhaustive {
                self.reach += 1 + self.reach / 2;
            } else if aims_low && found.cutoff < best.cost {
                aims_low = false;
            } else {
                break;
            }
        }
        self.width = width * WIDTH_GROWTH;
        effort.spend(beam.bounds.take_steps())
    }
}
