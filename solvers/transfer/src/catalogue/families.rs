//! All the families of a case. A turn always goes to the one with the least bound, since that is
//! the bound of the whole case.

use super::case::Case;
use super::effort::{Effort, Paused};
use super::family::Family;
use super::incumbent::Incumbent;
use super::partition::{NO_LINE, least_block_cost};
use super::windows::Windows;

/// The steps that it takes to work out a family's windows, for each block.
const WINDOW_STEPS_PER_BLOCK: usize = 20;

pub(super) struct Families<'a, const W: usize> {
    case: &'a Case,
    /// What the diagrams may take together, and what each other table may.
    bytes: usize,
    /// No line's blocks cost less: the set-partitioning bound for all the operations.
    least_block_cost: i64,
    /// Those that have been taken in, and may have a line that beats the best.
    open: Vec<Family>,
    /// The number of stations of the first family that has not been taken in.
    next_stations: usize,
    /// The turns at beam searches that have raised a bound, and were not cut off.
    pub rises: usize,
}

impl<'a, const W: usize> Families<'a, W> {
    pub(super) fn new(case: &'a Case, windows: &Windows, bytes: usize) -> Self {
        Self {
            case,
            bytes,
            least_block_cost: least_block_cost::<W>(case, windows, bytes),
            open: Vec::new(),
            next_stations: windows.station_bound,
            rises: 0,
        }
    }

    /// A lower bound on the lines that beat the best. Each is in an open family, or in one that has
    /// not been taken in.
    pub(super) fn bound(&self) -> i64 {
        let bounds = self.open.iter().map(|family| family.bound);
        bounds.fold(self.bound_on_new_families(), i64::min)
    }

    /// A line of a family that is not taken in yet pays for its blocks, and for `next_stations`
    /// stations or more.
    fn bound_on_new_families(&self) -> i64 {
        if self.next_stations > self.case.max_stations {
            return NO_LINE;
        }
        self.least_block_cost + self.case.station_cost * self.next_stations as i64
    }

    /// Searches covers until the best line is proved, or the family whose turn it is has too many.
    pub(super) fn search_covers(
        &mut self,
        best: &mut Incumbent,
        effort: &mut Effort,
    ) -> Result<(), Paused> {
        while let Some(index) = self.lowest(best.cost, effort)? {
            let kept: usize = self.open.iter().map(Family::bytes).sum();
            let free = self.bytes.saturating_sub(kept);
            if self.open[index].has_too_many_covers(free) {
                break;
            }
            self.open[index].search_covers::<W>(free, best, effort)?;
        }
        Ok(())
    }

    /// Gives one family a turn at beam searches.
    pub(super) fn search_stations(
        &mut self,
        best: &mut Incumbent,
        effort: &mut Effort,
    ) -> Result<(), Paused> {
        let Some(index) = self.lowest(best.cost, effort)? else {
            return Ok(());
        };
        let family = &mut self.open[index];
        let known = family.bound;
        family.search_stations::<W>(self.bytes, best, effort)?;
        if family.bound > known {
            self.rises += 1;
        }
        Ok(())
    }

    /// The index of the family with the least bound, unless no line can cost less than `cutoff`.
    fn lowest(&mut self, cutoff: i64, effort: &mut Effort) -> Result<Option<usize>, Paused> {
        self.open.retain(|family| family.bound < cutoff);
        loop {
            let bound = self.bound();
            if bound >= cutoff {
                return Ok(None);
            }
            if let Some(index) = self.open.iter().position(|family| family.bound == bound) {
                return Ok(Some(index));
            }
            effort.spend(WINDOW_STEPS_PER_BLOCK * self.case.block_count())?;
            let family = Family::new(self.case, self.next_stations, bound);
            self.open.extend(family);
            self.next_stations += 1;
        }
    }
}
