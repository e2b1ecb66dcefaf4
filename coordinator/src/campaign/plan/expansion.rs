//! The tasks of an item, in the order in which they run.
//!
//! From the slowest to the fastest, these change: the repeat, the problem's parameters, the seed,
//! and the method with its own parameters. So all methods meet on a case before the next one
//! starts, and a run that is cut short has compared them on the same cases. A method that reads no
//! seed runs beside the first seed of the others.

use linelab_results::PlannedTask;

use super::combination::earlier_twins;
use super::template::Template;
use super::{Arm, Item, PlanError, Point};

/// The settings of methods that take turns on one case, seed by seed. Further ones follow in turns
/// of their own. More take memory, some hundred bytes each.
const MAX_RIVALS: usize = 4096;

/// An arm on one item.
struct Entrant<'a> {
    arm: &'a Arm<'a>,
    item: &'a Item,
    earlier_twins: Vec<&'a Arm<'a>>,
}

impl Entrant<'_> {
    /// Whether this task is wanted, and no earlier arm has it.
    fn has_task(&self, setting: usize, seed: Option<i64>) -> bool {
        let point = Point {
            arm: self.arm,
            item: self.item,
            setting,
            seed,
        };
        let mut twins = self.earlier_twins.iter();
        !point.is_excluded() && twins.all(|&arm| Point { arm, ..point }.is_excluded())
    }
}

/// One setting of an entrant.
struct Rival<'a> {
    entrant: &'a Entrant<'a>,
    setting: usize,
    template: Template<'a>,
}

/// Visits each task of one item once. `arms` are all those of its experiment.
pub(crate) fn each_task<E: From<PlanError>>(
    arms: &[Arm],
    item: &Item,
    mut visit: impl FnMut(PlannedTask) -> Result<(), E>,
) -> Result<(), E> {
    let Some(first) = arms.first() else {
        return Ok(());
    };
    let mut entrants = Vec::new();
    for (arm, earlier_twins) in arms.iter().zip(earlier_twins(arms, item)) {
        entrants.push(Entrant {
            arm,
            item,
            earlier_twins,
        });
    }
    for repeat in 1..=first.experiment.repeat_count() {
        for problem_setting in 0..first.problem_setting_count() {
            for group in entrants.chunk_by(|a, b| a.arm.case_group == b.arm.case_group) {
                visit_case(group, problem_setting, repeat, &mut visit)?;
            }
        }
    }
    Ok(())
}

fn visit_case<E: From<PlanError>>(
    entrants: &[Entrant],
    problem_setting: usize,
    repeat: u32,
    visit: &mut impl FnMut(PlannedTask) -> Result<(), E>,
) -> Result<(), E> {
    let mut rivals = Vec::new();
    for entrant in entrants {
        let arm = entrant.arm;
        for setting in arm.settings_within(problem_setting) {
            // An excluded setting need not be valid, so it gets no template.
            if !arm.seeds().any(|seed| entrant.has_task(setting, seed)) {
                continue;
            }
            rivals.push(Rival {
                entrant,
                setting,
                template: Template::new(arm, entrant.item, setting)?,
            });
            if rivals.len() == MAX_RIVALS {
                visit_seeds(std::mem::take(&mut rivals), repeat, visit)?;
            }
        }
    }
    visit_seeds(rivals, repeat, visit)
}

/// Each rival has at least one seed.
fn visit_seeds<E>(
    mut rivals: Vec<Rival>,
    repeat: u32,
    visit: &mut impl FnMut(PlannedTask) -> Result<(), E>,
) -> Result<(), E> {
    let mut position = 0;
    while !rivals.is_empty() {
        for rival in &rivals {
            let seed = rival.entrant.arm.seed(position);
            if rival.entrant.has_task(rival.setting, seed) {
                visit(rival.template.task(seed, repeat))?;
            }
        }
        position += 1;
        rivals.retain(|rival| position < rival.entrant.arm.seed_count());
    }
    Ok(())
}
