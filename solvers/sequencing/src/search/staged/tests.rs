//! The pricing of splices, against a fresh count by the plain walk, which shares none of it.

use linelab_core::generator::Rng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use super::feasible_start;
use super::kinds::Kind;
use super::line::Line;
use super::splice::{Piece, Splice};
use crate::search::{Model, Walk};
use crate::tests::sample::random_roadef;

fn random_splice<const N: usize>(cars: usize, rng: &mut Rng) -> Splice<N> {
    let mut cuts = rand::seq::index::sample(rng, cars + 1, N + 1).into_vec();
    cuts.sort_unstable();
    let piece = |index: usize| Piece::new(cuts[N - 1 - index]..cuts[N - index], rng.random());
    Splice {
        pieces: std::array::from_fn(piece),
    }
}

/// Returns whether the move was made.
fn assert_priced<const N: usize>(model: &Model, line: &mut Line, rng: &mut Rng) -> bool {
    let splice = random_splice::<N>(model.cars(), rng);
    let order = line.order().to_vec();
    let mut moved = order[..splice.start()].to_vec();
    for piece in splice.pieces {
        let mut cars = order[piece.start..piece.end].to_vec();
        if piece.is_turned {
            cars.reverse();
        }
        moved.extend(cars);
    }
    moved.extend(&order[splice.end()..]);

    let before = Walk::new(model, order.clone()).objective().unwrap();
    let Some(after) = Walk::new(model, moved.clone()).objective() else {
        assert!(!line.try_move(&splice, i64::MAX), "{splice:?} is too long");
        return false;
    };
    let rise = after - before;
    let cost = line.cost();
    assert!(!line.try_move(&splice, rise - 1), "{splice:?} costs {rise}");
    assert_eq!(line.order(), order);
    assert!(line.try_move(&splice, rise), "{splice:?} costs {rise}");
    assert_eq!(line.order(), moved);
    assert_eq!(line.cost(), cost + rise);
    true
}

#[test]
fn splices_are_priced_right() {
    let mut made = 0;
    for seed in 0..100 {
        let rng = &mut Rng::seed_from_u64(seed);
        let model = random_roadef(4 + seed as usize % 40, rng).model();
        let paint = model.paint.as_ref().unwrap();
        let Some(start) = feasible_start(&model, paint) else {
            continue;
        };
        let mut line = Line::new(&model, paint, start.order(), |cost| cost);
        for _ in 0..50 {
            made += usize::from(assert_priced::<1>(&model, &mut line, rng));
            made += usize::from(assert_priced::<2>(&model, &mut line, rng));
            made += usize::from(assert_priced::<3>(&model, &mut line, rng));
        }
    }
    assert!(made > 5000, "{made}");
}

#[test]
fn every_kind_of_move_keeps_the_cost_and_the_limit_on_runs() {
    let kinds = Kind::all();
    let mut made = 0;
    for seed in 0..40 {
        let rng = &mut Rng::seed_from_u64(seed);
        let model = random_roadef(2 + seed as usize, rng).model();
        let paint = model.paint.as_ref().unwrap();
        let Some(start) = feasible_start(&model, paint) else {
            continue;
        };
        let mut line = Line::new(&model, paint, start.order(), |cost| cost);
        let fixed_cost = start.objective().unwrap() - line.cost();
        for _ in 0..500 {
            let tense: Vec<usize> = line.tense_ranks().collect();
            let kind = kinds.choose(rng).unwrap();
            made += usize::from(kind.try_move(&mut line, &tense, 2_000_000, rng));
            let counted = Walk::new(&model, line.order().to_vec()).objective();
            assert_eq!(counted, Some(fixed_cost + line.cost()), "{kind:?}");
        }
    }
    assert!(made > 2000, "{made}");
}
