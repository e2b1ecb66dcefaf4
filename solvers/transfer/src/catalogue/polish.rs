//! Makes a line cheaper by solving its sections again, with the search over covers.

use std::ops::Range;

use super::case::Case;
use super::effort::{Effort, Paused};
use super::families::Families;
use super::incumbent::Incumbent;
use super::line::Layout;
use super::margins::Level;
use super::prices::STEPS_PER_BLOCK;
use super::section::Section;
use super::stations::{NARROW, fits_narrow_sets};
use super::windows::Windows;

/// The stations of the first sections. Shorter ones seldom have a cheaper line.
const FIRST_LENGTH: usize = 4;
/// A section starts this many times within the length of the one before. More starts find more,
/// and take as much longer.
const STARTS_PER_LENGTH: usize = 3;

pub(super) struct Polish<'a, 'b> {
    pub case: &'a Case,
    /// The steps and the memory that one section may take.
    pub steps: usize,
    pub bytes: usize,
    pub best: &'a mut Incumbent<'b>,
    pub effort: &'a mut Effort,
}

#[derive(PartialEq, Eq)]
enum Verdict {
    Improved,
    Optimal,
    TooHard,
}

impl Polish<'_, '_> {
    /// Sweeps over the line with sections of one length until they gain nothing, and then with
    /// longer ones, until most are too hard.
    pub(super) fn improve(&mut self, mut line: Layout) -> Result<(), Paused> {
        let mut length = FIRST_LENGTH;
        while length < line.stations.len() {
            let verdicts = self.sweep(&mut line, length)?;
            let too_hard = verdicts
                .iter()
                .filter(|&verdict| *verdict == Verdict::TooHard);
            if verdicts.contains(&Verdict::Improved) {
                continue;
            }
            if 2 * too_hard.count() > verdicts.len() {
                break;
            }
            length += length / 2;
        }
        Ok(())
    }

    fn sweep(&mut self, line: &mut Layout, length: usize) -> Result<Vec<Verdict>, Paused> {
        let mut verdicts = Vec::new();
        let mut end = length;
        loop {
            let count = line.stations.len();
            let stations = end.min(count).saturating_sub(length)..end.min(count);
            verdicts.push(self.solve_again(line, stations)?);
            if end >= count {
                return Ok(verdicts);
            }
            end += length.div_ceil(STARTS_PER_LENGTH);
        }
    }

    fn solve_again(
        &mut self,
        line: &mut Layout,
        stations: Range<usize>,
    ) -> Result<Verdict, Paused> {
        let old = Layout::new(line.stations[stations.clone()].to_vec());
        let others = line.stations.len() - stations.len();
        let section = Section::new(self.case, &old.stations, self.case.max_stations - others);
        let case = &section.case;
        self.effort.spend(self.case.block_count())?;
        if !fits_narrow_sets(case) {
            return Ok(Verdict::TooHard);
        }
        let windows = Windows::new(case, Level::Full).expect("the section has a line");
        let mut families = Families::<NARROW>::new(case, &windows, self.bytes);
        let mut ignore = |_: &Layout| {};
        let mut found = Incumbent::below(old.cost(self.case), &mut ignore);
        let mut effort = self.effort.part(self.steps);
        let ended = families.search_covers(&mut found, &mut effort);
        let is_proved = ended.is_ok() && families.bound() >= found.cost;

        let verdict = match found.layout {
            Some(layout) => {
                line.stations.splice(stations, section.stations(layout));
                self.best.offer(self.case, line.clone());
                Verdict::Improved
            }
            None if is_proved => Verdict::Optimal,
            None => Verdict::TooHard,
        };
        let steps = effort.spent + STEPS_PER_BLOCK * case.block_count();
        self.effort.spend(steps)?;
        Ok(verdict)
    }
}
