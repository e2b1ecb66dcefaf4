//! Finds the heaviest load of an automaton by dynamic programming, in integers.
//!
//! This is the pricing problem of the bin-packing bound, and it is what makes that bound safe.
//! Every shortcut here only adds loads, so no feasible load is heavier than the one found.

use std::cmp::Reverse;

use super::automaton::{Automaton, Move};
use super::kernels::raise;
use super::pricer::Pattern;
use super::weights::STATION;
use super::work;

/// Larger capacities are scaled down to this one. A finer scale gives a tighter bound, and takes
/// longer in proportion.
const MAX_CAPACITY: i64 = 2048;
/// With many states the capacity is scaled further to fit the table, but not below this, where
/// rounding would leave too weak a bound.
const MIN_CAPACITY: i64 = 128;
/// The most entries of the table, which then takes 16 MiB and about a millisecond to fill.
const MAX_TABLE: usize = 1 << 22;

/// Tasks that the automaton reads one after the other, and that have the same moves.
pub(super) struct Class {
    pub tasks: Vec<usize>,
    /// No load has more of them than this.
    copies: usize,
    moves: Vec<Move>,
}

impl Class {
    fn add(&mut self, task: usize, capacity: i64) {
        self.tasks.push(task);
        let cheapest = self.moves.iter().map(|step| step.cost).min().unwrap_or(0);
        if (self.copies as i64 + 1) * cheapest <= capacity {
            self.copies += 1;
        }
    }
}

/// An entry of the table.
#[derive(Clone, Copy)]
struct Position {
    item: usize,
    state: usize,
    room: usize,
}

impl Position {
    /// The state and the room after a move, if it can be made.
    fn after(self, step: &Move) -> Option<Self> {
        let room = self.room.checked_sub(step.cost as usize)?;
        (step.from == self.state).then_some(Self {
            state: step.to,
            room,
            ..self
        })
    }
}

/// The heaviest load whose first task is of some class.
struct Opening {
    class: usize,
    /// Where the table has the rest of it.
    rest: Position,
    weight: i32,
}

pub(super) struct Patterns {
    pub classes: Vec<Class>,
    states: usize,
    /// The scaled capacity plus one, which is the number of values that the room left can have.
    width: usize,
    /// `table[item][state][room]` is the greatest weight that the items from this one on can add,
    /// from that state and within that room. An *item* is one copy of a class.
    table: Vec<i32>,
    /// `widths[item][state]` is one more than the greatest room with which a path can come there,
    /// or 0 if none can. The rest of that row of the table is never needed, and is not filled.
    widths: Vec<usize>,
    /// The class of each item.
    items: Vec<usize>,
    /// The work done so far, in the units of [`work`].
    pub work: u64,
}

impl Patterns {
    /// `None` if the table would be too large.
    pub(super) fn new(automaton: Automaton) -> Option<Self> {
        let capacity = scaled_capacity(&automaton);
        let mut classes: Vec<Class> = Vec::new();
        for (task, mut moves) in automaton.tasks {
            // Costs are rounded down, so a path within the capacity stays within it.
            for step in &mut moves {
                let scaled = i128::from(step.cost) * i128::from(capacity);
                step.cost = (scaled / i128::from(automaton.capacity)) as i64;
            }
            moves.retain(|step| step.cost <= capacity);
            // A task that changes no path gets no class, and so weighs nothing in any measure.
            if moves
                .iter()
                .all(|step| step.cost == 0 && step.from == step.to)
            {
                continue;
            }
            match classes.last_mut() {
                Some(class) if class.moves == moves => class.add(task, capacity),
                _ => classes.push(Class {
                    tasks: vec![task],
                    copies: 1,
                    moves,
                }),
            }
        }
        let items: usize = classes.iter().map(|class| class.copies).sum();
        let width = capacity as usize + 1;
        if (items + 1) * automaton.states * width > MAX_TABLE {
            return None;
        }
        Some(Self {
            classes,
            states: automaton.states,
            width,
            table: Vec::new(),
            widths: Vec::new(),
            items: Vec::new(),
            work: 0,
        })
    }

    /// As [`Pricer::heaviest`](super::pricer::Pricer::heaviest).
    pub(super) fn heaviest(&mut self, weights: &[i32]) -> Pattern {
        self.items.clear();
        for (index, class) in self.classes.iter().enumerate() {
            // An item without weight may still open a path, unless there is only one state.
            if weights[index] > 0 || self.states > 1 {
                self.items.extend(std::iter::repeat_n(index, class.copies));
            }
        }
        self.find_widths();
        self.fill_table(weights);
        let start = self.start();
        Pattern {
            classes: self.trace_load(start, weights),
            weight: self.best(start),
        }
    }

    /// As [`Pricer::other_heavy`](super::pricer::Pricer::other_heavy). Each is the heaviest load
    /// with its first class.
    pub(super) fn other_heavy(&mut self, weights: &[i32], most: usize) -> Vec<Pattern> {
        let mut openings = Vec::new();
        for (item, &class) in self.items.iter().enumerate() {
            let is_first_copy = item == 0 || self.items[item - 1] != class;
            let at = Position {
                item: item + 1,
                ..self.start()
            };
            let reached = self.classes[class].moves.iter();
            let reached = reached.filter_map(|step| at.after(step));
            if is_first_copy && let Some(rest) = reached.max_by_key(|&rest| self.best(rest)) {
                let weight = weights[class] + self.best(rest);
                openings.push(Opening {
                    class,
                    rest,
                    weight,
                });
            }
        }
        openings.retain(|opening| opening.weight > STATION);
        openings.sort_by_key(|opening| Reverse(opening.weight));
        let mut patterns = Vec::new();
        // The first is the heaviest of all.
        for opening in openings.iter().skip(1).take(most) {
            let mut classes = self.trace_load(opening.rest, weights);
            classes.push(opening.class);
            let weight = opening.weight;
            patterns.push(Pattern { classes, weight });
            self.work += work::trace_load(self.items.len());
        }
        patterns
    }

    fn start(&self) -> Position {
        Position {
            item: 0,
            state: 0,
            room: self.width - 1,
        }
    }

    fn find_widths(&mut self) {
        let states = self.states;
        self.widths.clear();
        self.widths.resize((self.items.len() + 1) * states, 0);
        self.widths[0] = self.width;
        for (item, &class) in self.items.iter().enumerate() {
            let (this, next) = self.widths[item * states..][..2 * states].split_at_mut(states);
            next.copy_from_slice(this);
            for step in &self.classes[class].moves {
                let left = this[step.from].saturating_sub(step.cost as usize);
                next[step.to] = next[step.to].max(left);
            }
        }
    }

    /// Fills the table from the last item back.
    fn fill_table(&mut self, weights: &[i32]) {
        let width = self.width;
        let layer = self.states * width;
        let length = (self.items.len() + 1) * layer;
        if self.table.len() < length {
            self.table.resize(length, 0);
        }
        self.table[length - layer..length].fill(0);
        for (item, &class) in self.items.iter().enumerate().rev() {
            let (this, next) = self.table[item * layer..][..2 * layer].split_at_mut(layer);
            let widths = &self.widths[item * self.states..][..self.states];
            // The item is left out, or makes one of its moves.
            for (state, &needed) in widths.iter().enumerate() {
                this[state * width..][..needed].copy_from_slice(&next[state * width..][..needed]);
            }
            for step in &self.classes[class].moves {
                let before = &mut this[step.from * width..][..widths[step.from]];
                if let Some(with_room) = before.get_mut(step.cost as usize..) {
                    self.work += work::raise_row(with_room.len());
                    raise(with_room, &next[step.to * width..], weights[class]);
                }
            }
        }
    }

    #[inline]
    fn best(&self, at: Position) -> i32 {
        self.table[(at.item * self.states + at.state) * self.width + at.room]
    }

    /// Follows the filled table, and returns the classes that add most weight from `at` on.
    fn trace_load(&self, mut at: Position, weights: &[i32]) -> Vec<usize> {
        let mut load = Vec::new();
        while let Some(&class) = self.items.get(at.item) {
            let best = self.best(at);
            if best == 0 {
                break;
            }
            at.item += 1;
            if best == self.best(at) {
                continue;
            }
            let moves = self.classes[class].moves.iter();
            let mut reached = moves.filter_map(|step| at.after(step));
            if let Some(next) = reached.find(|&next| self.best(next) + weights[class] == best) {
                at = next;
                load.push(class);
            }
        }
        load
    }
}

fn scaled_capacity(automaton: &Automaton) -> i64 {
    if automaton.states == 1 {
        return automaton.capacity.min(MAX_CAPACITY);
    }
    let rows = (automaton.tasks.len() + 1) * automaton.states;
    let greatest_that_fits = (MAX_TABLE / rows) as i64 - 1;
    automaton
        .capacity
        .min(greatest_that_fits.clamp(MIN_CAPACITY, MAX_CAPACITY))
}
