//! Whether enough blocks can still have a head, by Hall's theorem.
//!
//! If some heads have operations at fewer places than they are many, the difference is scrapped.
//! Likewise, if some blocks have operations of fewer heads than they are many, the difference is
//! new. Where that is more than the target allows, one of them needs a further partner: this is the
//! clause. A largest matching finds such a set whenever there is one. Either view decides a whole
//! line, but each sees dead ends that the other sees only later.

use linelab_core::set::Set;

use super::counts::Count;
use super::grid::{Grid, any_of};
use super::machines::add_machines;
use super::target::Target;
use crate::free::search::matching::Matching;
use crate::free::search::model::Model;
use crate::free::search::sat::{Literal, Solver, Trail};

/// The words in a set of places or of heads. More would admit longer lines, and slow all.
const WORDS: usize = 4;
/// The most places, and the most heads.
pub(super) const MAX_PARTNERS: usize = 64 * WORDS;

pub(super) struct Reuse {
    /// For each place and head: the place has an operation of the head. Under a rule on machines,
    /// its block also reuses the head.
    pub has: Vec<Vec<Literal>>,
    used: Vec<Literal>,
    /// The blocks of the line.
    pub blocks: Count,
    /// For each place, the heads of which it may still get an operation.
    heads_at: Vec<Set<WORDS>>,
    used_places: Set<WORDS>,
    /// Heads for the places that are known to be used.
    of_blocks: Matching<WORDS>,
    /// Places for the heads.
    of_heads: Matching<WORDS>,
}

impl Reuse {
    pub(super) fn new<const W: usize>(
        solver: &mut Solver,
        grid: &Grid,
        model: &Model<W>,
        blocks: Count,
    ) -> Self {
        let places = grid.places();
        let heads = model.heads.len();
        let mut has = vec![Vec::new(); places];
        for (place, has) in has.iter_mut().enumerate() {
            for head in &model.heads {
                let here: Vec<Literal> = head.members().map(|one| grid.at[one][place]).collect();
                has.push(any_of(solver, &here));
            }
        }
        if let Some(rule) = &model.machine_rule {
            has = add_machines(solver, grid, rule, &has);
        }
        Self {
            has,
            used: grid.used.clone(),
            blocks,
            heads_at: vec![(0..heads).collect(); places],
            used_places: Set::EMPTY,
            of_blocks: Matching::new(vec![Set::EMPTY; places], heads),
            of_heads: Matching::new(vec![(0..places).collect(); heads], places),
        }
    }

    /// Notes whether a place may get an operation of a head.
    pub(super) fn set_possible(&mut self, place: usize, head: usize, is_possible: bool) {
        self.heads_at[place] = with_or_without(self.heads_at[place], head, is_possible);
        if self.used_places.has(place) {
            self.of_blocks.set_choices(place, self.heads_at[place]);
        }
        let places = with_or_without(self.of_heads.choices_of(head), place, is_possible);
        self.of_heads.set_choices(head, places);
    }

    /// Notes whether a place is known to be used.
    pub(super) fn set_used(&mut self, place: usize, is_used: bool) {
        self.used_places = with_or_without(self.used_places, place, is_used);
        let heads = if is_used {
            self.heads_at[place]
        } else {
            Set::EMPTY
        };
        self.of_blocks.set_choices(place, heads);
    }

    /// A false clause, if too few heads can be reused.
    pub(super) fn biting_clause(&mut self, target: &Target, trail: &Trail) -> Option<Vec<Literal>> {
        let blocks = self.blocks.lower_bound(trail);
        (self.too_many_new(target, blocks)).or_else(|| self.too_many_scrapped(target, blocks))
    }

    fn too_many_new(&mut self, target: &Target, blocks: usize) -> Option<Vec<Literal>> {
        let most_new = target.most_new(blocks);
        let crowd = self.of_blocks.crowd(self.used_places, most_new)?;
        let fewest = (0..blocks).find(|&fewer| target.most_new(fewer) == most_new);
        let mut clause = vec![!self.blocks.at_least(fewest.unwrap_or(blocks))];
        for place in crowd.members.members() {
            clause.push(!self.used[place]);
            let others = (0..self.has[place].len()).filter(|&head| !crowd.choices.has(head));
            clause.extend(others.map(|head| self.has[place][head]));
        }
        Some(clause)
    }

    fn too_many_scrapped(&mut self, target: &Target, blocks: usize) -> Option<Vec<Literal>> {
        let heads = self.has[0].len();
        let least_reused = target.least_reused(blocks);
        let crowd = (self.of_heads).crowd((0..heads).collect(), heads - least_reused)?;
        let fewest = (0..blocks).find(|&fewer| target.least_reused(fewer) == least_reused);
        let mut clause = vec![!self.blocks.at_least(fewest.unwrap_or(blocks))];
        for place in (0..self.has.len()).filter(|&place| !crowd.choices.has(place)) {
            clause.extend(crowd.members.members().map(|head| self.has[place][head]));
        }
        Some(clause)
    }
}

fn with_or_without(set: Set<WORDS>, member: usize, is_in: bool) -> Set<WORDS> {
    if is_in {
        set.with(member)
    } else {
        set.without(member)
    }
}
