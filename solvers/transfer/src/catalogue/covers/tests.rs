//! Each rule of the search over covers, against all the lines of small random catalogues.

use linelab_core::Problem;
use linelab_core::generator::Rng;
use linelab_core::testing::{case, case_count};
use rand::SeedableRng;

use super::diagram::Diagram;
use super::heads::Heads;
use super::jobs::jobs;
use super::placing::place;
use super::search::{CoverSearch, Found, Question};
use crate::TlbpBm;
use crate::catalogue::case::Case;
use crate::catalogue::effort::Paused;
use crate::catalogue::line::Layout;
use crate::catalogue::margins::Level;
use crate::catalogue::partition::NO_LINE;
use crate::catalogue::stations::{NARROW, Rules};
use crate::catalogue::tests::sample::{Sample, all_lines, exact_covers};
use crate::catalogue::tests::{limited, unlimited};
use crate::catalogue::windows::Windows;

const QUICK_CASES: usize = 300;
const BYTES: usize = 1 << 20;

#[test]
fn diagrams_windows_placing_and_pauses_hold_against_brute_force() {
    let mut pauses = 0;
    for seed in 0..case_count(QUICK_CASES) as u64 {
        let toml = Sample::new(5, &mut Rng::seed_from_u64(seed)).to_string();
        let whole = case::<TlbpBm>(&toml, "");
        let lines = all_lines(&whole);
        for max_stations in 1..=whole.max_stations {
            let case = Case {
                max_stations,
                ..whole.clone()
            };
            let Ok(windows) = Windows::new(&case, Level::Full) else {
                continue;
            };
            let question = Question {
                case: &case,
                windows: &windows,
                rules: &Rules::new(&case, &windows),
                cutoff: NO_LINE,
                bound: 0,
                bytes: BYTES,
            };
            let mut own: Vec<&Layout> = lines.iter().map(|line| &line.layout).collect();
            own.retain(|layout| layout.stations.len() <= max_stations);
            let context = format!("on {max_stations} stations\n{toml}");
            assert_diagram_knows_cheapest_covers(&question, &context);
            assert_diagram_keeps_to_its_memory(&question, &context);
            assert_parts_of_lines_keep_windows_and_fit(&question, &own, &context);
            assert_just_the_covers_of_lines_fit(&question, &own, &context);
            pauses += assert_pauses_lose_nothing(&question, &own, &context);
        }
    }
    assert!(pauses > case_count(QUICK_CASES), "only {pauses} pauses");
}

/// In rising order.
fn blocks_of(layout: &Layout) -> Vec<usize> {
    let mut blocks = layout.stations.concat().concat();
    blocks.sort_unstable();
    blocks
}

fn slot_of(case: &Case, layout: &Layout, block: usize) -> usize {
    for (station, stages) in layout.stations.iter().enumerate() {
        if let Some(stage) = stages.iter().position(|blocks| blocks.contains(&block)) {
            return case.slots_of(station).start + stage;
        }
    }
    panic!("block {block} is not in {layout:?}");
}

fn assert_diagram_knows_cheapest_covers(question: &Question<NARROW>, context: &str) {
    let case = question.case;
    let diagram = Diagram::new(question, &mut unlimited()).unwrap().unwrap();
    let mut covers = exact_covers(case);
    covers.retain(|cover| cover.iter().all(|it| question.rules.usable.contains(it)));
    for places in 0..=case.operation_count() {
        let fitting = covers.iter().filter(|cover| cover.len() <= places);
        let cheapest = fitting.map(|cover| question.rules.cost_of(cover)).min();
        let found = diagram.nodes[diagram.root].least_cost(places);
        assert_eq!(found, cheapest.unwrap_or(NO_LINE), "{places} {context}");
    }
}

fn assert_diagram_keeps_to_its_memory(question: &Question<NARROW>, context: &str) {
    let whole = Diagram::new(question, &mut unlimited()).unwrap().unwrap();
    let short = Question {
        bytes: whole.bytes - 1,
        ..*question
    };
    let diagram = Diagram::new(&short, &mut unlimited()).unwrap();
    assert!(diagram.is_none(), "{context}");
}

fn assert_parts_of_lines_keep_windows_and_fit(
    question: &Question<NARROW>,
    lines: &[&Layout],
    context: &str,
) {
    let Question { case, windows, .. } = *question;
    let mut heads = Heads::new(case, windows);
    for layout in lines {
        let blocks = blocks_of(layout);
        for &block in &blocks {
            assert!(heads.choose(case, windows, block), "{layout:?} {context}");
            let jobs = jobs(case, windows, question.rules, &heads).expect(context);
            for job in &jobs {
                let slot = slot_of(case, layout, job.block);
                assert!((job.head..job.end).contains(&slot), "{layout:?} {context}");
            }
            let placed = place(question, &jobs, &mut unlimited()).unwrap();
            assert!(placed.is_some(), "{layout:?} {context}");
        }
        for _ in &blocks {
            heads.take_back(case);
        }
    }
}

fn place_cover(question: &Question<NARROW>, cover: &[usize]) -> Option<Layout> {
    let Question { case, windows, .. } = *question;
    let mut heads = Heads::new(case, windows);
    for &block in cover {
        if !heads.choose(case, windows, block) {
            return None;
        }
    }
    let jobs = jobs(case, windows, question.rules, &heads)?;
    place(question, &jobs, &mut unlimited()).unwrap()
}

fn assert_just_the_covers_of_lines_fit(
    question: &Question<NARROW>,
    lines: &[&Layout],
    context: &str,
) {
    let case = question.case;
    for cover in exact_covers(case) {
        let has_line = lines.iter().any(|layout| blocks_of(layout) == cover);
        let placed = place_cover(question, &cover);
        assert_eq!(placed.is_some(), has_line, "{cover:?} {context}");
        if let Some(layout) = placed {
            TlbpBm::check(case, &layout.line(case)).expect(context);
        }
    }
}

/// The search counts all the family's stations, even where a line leaves some out.
fn family_cost(question: &Question<NARROW>, layout: &Layout) -> i64 {
    let case = question.case;
    question.rules.cost_of(&blocks_of(layout)) + case.station_cost * case.max_stations as i64
}

/// Searches up to the proof, and returns the number of pauses. The turn after an answer has no
/// steps. Each further one has a step more, since a placing that is cut off starts again.
fn assert_pauses_lose_nothing(
    question: &Question<NARROW>,
    lines: &[&Layout],
    context: &str,
) -> usize {
    let case = question.case;
    let costs = lines.iter().map(|layout| family_cost(question, layout));
    let optimum = costs.min().unwrap_or(NO_LINE);
    let mut question = Question { ..*question };
    let search = CoverSearch::new(&question, &mut unlimited()).unwrap();
    let mut search = search.expect(context);
    let mut pauses = 0;
    let mut steps = 0;
    while question.bound < question.cutoff {
        match search.advance(&question, &mut limited(steps)) {
            Ok(Found::Line(layout)) => {
                TlbpBm::check(case, &layout.line(case)).expect(context);
                question.cutoff = family_cost(&question, &layout);
                steps = 0;
            }
            Ok(Found::Bound(bound)) => {
                question.bound = question.bound.max(bound);
                steps = 0;
            }
            Err(Paused) => {
                pauses += 1;
                steps += 1;
            }
        }
        assert!(question.bound.min(question.cutoff) <= optimum, "{context}");
    }
    assert_eq!(question.cutoff, optimum, "{context}");
    pauses
}
