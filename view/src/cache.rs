//! Slow parts are kept until the database changes, and then until they have rested.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use linelab_results::{Edition, LiveAddress};

use crate::reading::Rendered;

/// A part rests for so many times as long as all watched parts together took to make. Scans thus
/// take a fifth of one core at most, and leave gaps in which the write-ahead log can start afresh.
const REST_FACTOR: u32 = 4;
/// A part counts as watched for this long after it was asked for.
const WATCHED_FOR: Duration = Duration::from_secs(15);
/// How long a part that gave way to a writer stays away. Each try delays that writer a little.
const POSTPONEMENT: Duration = Duration::from_secs(10);
/// Beyond either of these, the parts go that were asked for longest ago.
const MAX_PARTS: usize = 500;
const MAX_BYTES: usize = 64 << 20;

pub(crate) enum Found {
    Current(Rendered),
    /// The database has changed, but it is too early to read it again.
    Outdated {
        page: Rendered,
        age: Duration,
    },
    /// There is nothing to show, and it is too early to try again.
    Postponed,
    Due,
}

struct Kept {
    page: Rendered,
    edition: Edition,
    made: Instant,
}

struct Slot {
    /// Its holder may make the part.
    turn: Arc<tokio::sync::Mutex<()>>,
    asked: Instant,
    not_before: Instant,
    kept: Option<Kept>,
}

impl Slot {
    fn bytes(&self) -> usize {
        self.kept.as_ref().map_or(0, |kept| kept.page.html.len())
    }
}

#[derive(Default)]
struct Slots(HashMap<LiveAddress, Slot>);

impl Slots {
    fn ask(&mut self, address: &LiveAddress) -> &mut Slot {
        let now = Instant::now();
        let slot = self.0.entry(address.clone()).or_insert_with(|| Slot {
            turn: Arc::default(),
            asked: now,
            not_before: now,
            kept: None,
        });
        slot.asked = now;
        slot
    }

    fn rest(&self, now: Instant) -> Duration {
        let watched = self
            .0
            .values()
            .filter(|slot| now < slot.asked + WATCHED_FOR);
        let kept = watched.filter_map(|slot| slot.kept.as_ref());
        kept.map(|kept| kept.page.cost).sum::<Duration>() * REST_FACTOR
    }

    /// The latest part stays, however large it is.
    fn make_room(&mut self) {
        while self.0.len() > 1 && self.is_overfull() {
            let oldest = self.0.iter().min_by_key(|(_, slot)| slot.asked);
            if let Some(address) = oldest.map(|(address, _)| address.clone()) {
                self.0.remove(&address);
            }
        }
    }

    fn is_overfull(&self) -> bool {
        self.0.len() > MAX_PARTS || self.0.values().map(Slot::bytes).sum::<usize>() > MAX_BYTES
    }
}

#[derive(Default)]
pub(crate) struct Cache(Mutex<Slots>);

impl Cache {
    fn slots(&self) -> MutexGuard<'_, Slots> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn turn(&self, address: &LiveAddress) -> Arc<tokio::sync::Mutex<()>> {
        let mut slots = self.slots();
        let turn = slots.ask(address).turn.clone();
        slots.make_room();
        turn
    }

    /// `edition` is the one that the database has.
    pub(crate) fn find(&self, address: &LiveAddress, edition: &Edition) -> Found {
        let now = Instant::now();
        let slots = self.slots();
        let rest = slots.rest(now);
        let Some(slot) = slots.0.get(address) else {
            return Found::Due;
        };
        let is_postponed = now < slot.not_before;
        match &slot.kept {
            Some(kept) if kept.edition == *edition => Found::Current(kept.page.clone()),
            Some(kept) if is_postponed || now < kept.made + rest => Found::Outdated {
                page: kept.page.clone(),
                age: now - kept.made + kept.page.cost,
            },
            None if is_postponed => Found::Postponed,
            _ => Found::Due,
        }
    }

    /// `edition` must be from before the page was made, so that no later change is missed.
    pub(crate) fn keep(&self, address: &LiveAddress, edition: Edition, page: Rendered) {
        let mut slots = self.slots();
        slots.ask(address).kept = Some(Kept {
            page,
            edition,
            made: Instant::now(),
        });
        slots.make_room();
    }

    pub(crate) fn postpone(&self, address: &LiveAddress) {
        self.slots().ask(address).not_before = Instant::now() + POSTPONEMENT;
    }
}
