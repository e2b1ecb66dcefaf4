//! The drafts and their polish, whose lines go to the checker.

use linelab_core::generator::Rng;
use linelab_core::testing::{case, params};
use rand::SeedableRng;

use super::sample::{Sample, all_lines};
use crate::catalogue::case::Case;
use crate::catalogue::check::check;
use crate::catalogue::draft::Draft;
use crate::catalogue::incumbent::Incumbent;
use crate::catalogue::line::Layout;
use crate::catalogue::margins::Level;
use crate::catalogue::polish::Polish;
use crate::catalogue::section::Section;
use crate::catalogue::stations::{Rules, WIDE};
use crate::catalogue::tests::unlimited;
use crate::catalogue::windows::Windows;
use crate::catalogue::{CATALOGUE, TlbpBm};

const BYTES: usize = 1 << 24;
const DRAFTS: usize = 4;
const SECTION_STEPS: usize = 20_000;

fn generated(settings: &str, seed: u64) -> Case {
    case::<TlbpBm>(&CATALOGUE.generate(&params(settings), seed).unwrap(), "")
}

/// The first line of the first few drafts, which the checker must accept.
fn first_line(case: &Case) -> Option<Layout> {
    let windows = Windows::new(case, Level::Full).ok()?;
    let draft = Draft {
        case,
        windows: &windows,
        rules: &Rules::<WIDE>::new(case, &windows),
    };
    let layout = (0..DRAFTS).find_map(|turn| {
        let width = draft.width(turn, BYTES);
        draft.search(turn, width, &mut unlimited()).unwrap()
    })?;
    check(case, &layout.line(case)).unwrap();
    Some(layout)
}

#[test]
fn the_first_drafts_find_a_line_on_long_catalogues() {
    for settings in ["operations=100", "operations=150", "operations=300"] {
        for seed in 1..=5 {
            let line = first_line(&generated(settings, seed));
            assert!(line.is_some(), "{settings}, seed {seed}");
        }
    }
}

#[test]
fn polish_makes_drafts_cheaper_and_keeps_them_valid() {
    for settings in ["operations=80", "operations=80 stages=3"] {
        for seed in 1..=3 {
            let case = generated(settings, seed);
            let line = first_line(&case).unwrap();
            let mut accept = |layout: &Layout| {
                check(&case, &layout.line(&case)).unwrap();
            };
            let mut best = Incumbent::below(line.cost(&case), &mut accept);
            let mut polish = Polish {
                case: &case,
                steps: SECTION_STEPS,
                bytes: BYTES,
                best: &mut best,
                effort: &mut unlimited(),
            };
            polish.improve(line).unwrap();
            assert!(best.layout.is_some(), "{settings}, seed {seed}");
        }
    }
}

#[test]
fn any_line_of_a_section_can_take_the_place_of_its_stations() {
    let mut replaced = 0;
    for seed in 0..300 {
        let toml = Sample::new(7, &mut Rng::seed_from_u64(seed)).to_string();
        let case = case::<TlbpBm>(&toml, "max_stations=7 max_blocks_per_station=2");
        let Some(line) = first_line(&case).filter(|line| line.stations.len() > 3) else {
            continue;
        };
        let room = case.max_stations - (line.stations.len() - 2);
        let section = Section::new(&case, &line.stations[1..3], room);
        let others = all_lines(&section.case);
        assert!(!others.is_empty(), "{toml}");
        for other in others {
            let mut whole = line.clone();
            whole.stations.splice(1..3, section.stations(other.layout));
            check(&case, &whole.line(&case)).expect(&toml);
            replaced += 1;
        }
    }
    assert!(replaced > 100, "only {replaced} were tried");
}
