//! Random lines against the definitions, and awkward names.

use std::collections::BTreeSet;

use linelab_core::drawing::{Drawing, LineFigure, Part, StationFigure};
use rand::prelude::*;
use rand_chacha::ChaCha8Rng;
use serde_json::json;

use super::{Layout, Line, MAX_GRAPH_OPERATIONS, graph_svg};

fn instance(names: &[impl AsRef<str>], arcs: &[[usize; 2]]) -> Vec<u8> {
    let operation = |name| json!({ "name": name, "time": 1 });
    let operations = Vec::from_iter(names.iter().map(AsRef::as_ref).map(operation));
    serde_json::to_vec(&json!({ "operations": operations, "precedence": arcs })).unwrap()
}

/// The labels of each station's parts.
fn drawing(stations: &[&[impl AsRef<str>]]) -> Drawing {
    let one = "1".parse().unwrap();
    let mut figure = LineFigure::default();
    for labels in stations {
        let parts = labels.iter().map(|label| Part {
            label: label.as_ref().into(),
            time: one,
            note: None,
        });
        let parts = parts.collect();
        figure.stations.push(StationFigure { load: one, parts });
    }
    figure.into()
}

fn groups(line: &Line) -> Vec<Vec<usize>> {
    let groups = line.stations.iter().flat_map(|station| &station.groups);
    groups.map(|group| group.operations.clone()).collect()
}

fn leads(arcs: &[[usize; 2]], from: usize, to: usize) -> bool {
    let mut next = arcs.iter().filter(|arc| arc[0] == from);
    from == to || next.any(|arc| leads(arcs, arc[1], to))
}

/// The arcs that a reader finds by following the links.
fn followed_arcs(layout: &Layout) -> BTreeSet<[usize; 2]> {
    let links = &layout.links;
    let mut arcs = BTreeSet::new();
    for last in links.iter().filter(|one| layout.nodes[one.lower].is_box()) {
        let mut top = last.upper;
        while !layout.nodes[top].is_box() {
            top = links.iter().find(|link| link.lower == top).unwrap().upper;
        }
        arcs.insert(match last.is_backward {
            true => [last.lower, top],
            false => [top, last.lower],
        });
    }
    arcs
}

#[test]
fn each_needed_arc_is_drawn_and_each_operation_is_in_its_station() {
    for seed in 0..60 {
        let mut dice = ChaCha8Rng::seed_from_u64(seed);
        let size = dice.random_range(1..25);
        let names = Vec::from_iter((0..size).map(|index| format!("op{index}")));
        let mut arcs = Vec::new();
        for after in 0..size {
            let befores = (0..after).filter(|_| dice.random_ratio(1, 6));
            arcs.extend(befores.map(|before| [before, after]));
        }
        // Odd seeds break the precedence.
        let mut order = names.clone();
        if seed % 2 == 1 {
            order.shuffle(&mut dice);
        }
        let stations = Vec::from_iter(order.chunks(dice.random_range(1..20)));
        let line = Line::read(&instance(&names, &arcs), &drawing(&stations)).unwrap();
        let layout = Layout::of(&line);

        let is_needed = |arc: &[usize; 2]| {
            let others = Vec::from_iter(arcs.iter().copied().filter(|other| other != arc));
            !leads(&others, arc[0], arc[1])
        };
        let needed = BTreeSet::from_iter(arcs.iter().copied().filter(is_needed));
        assert_eq!(followed_arcs(&layout), needed);
        for link in &layout.links {
            assert_eq!(
                layout.nodes[link.upper].row + 1,
                layout.nodes[link.lower].row
            );
            assert!(seed % 2 == 1 || !link.is_backward);
        }
        for (name, node) in names.iter().zip(&layout.nodes) {
            let station = stations.iter().position(|one| one.contains(name)).unwrap();
            assert!(layout.rows[station][0].contains(&node.row));
        }
        for (index, a) in layout.nodes.iter().enumerate() {
            for b in layout.nodes[..index].iter().filter(|b| b.row == a.row) {
                assert!((a.x - b.x).abs() > a.width.midpoint(b.width));
            }
        }
    }
}

#[test]
fn blocks_are_read_even_if_names_have_blanks_but_never_guessed() {
    let blocks = drawing(&[&["[drill a tap]", "[drill]"]]);
    let line = Line::read(&instance(&["drill", "drill a", "tap"], &[]), &blocks).unwrap();
    assert_eq!(groups(&line), [vec![1, 2], vec![0]]);
    let ambiguous = instance(&["a", "drill", "drill a", "tap"], &[]);
    assert!(graph_svg(&ambiguous, &blocks).is_none());
}

#[test]
fn a_stage_has_the_operations_of_its_blocks() {
    let catalogue = json!({
        "operations": ["x", "y", "z"],
        "precedence": [[0, 2]],
        "blocks": [
            { "name": "A", "operations": [0] },
            { "name": "B + C", "operations": [1] },
            { "name": "D", "operations": [2] },
        ],
    });
    let stages = drawing(&[&["A [x] + B + C [y]", "D [z]"]]);
    let line = Line::read(catalogue.to_string().as_bytes(), &stages).unwrap();
    assert_eq!(groups(&line), [vec![0, 1], vec![2]]);
    assert_eq!(line.operations[1].detail, "B + C");
}

#[test]
fn a_faulty_line_shows_its_faults_and_names_stay_text() {
    let names = ["<b>\u{1}", "c", "d"];
    let stations = drawing(&[&["c"], &[], &[names[0], "c"]]);
    let svg = graph_svg(&instance(&names, &[[0, 1]]), &stations).unwrap();
    for words in ["&lt;b&gt;", "no station", "Dashed arcs", "Further places"] {
        assert!(svg.contains(words), "no {words} in {svg}");
    }
    assert!(!svg.contains("<b>") && !svg.contains('\u{1}'));
}

#[test]
fn there_is_no_graph_of_other_problems_or_of_too_many_operations() {
    let line = drawing(&[&["0"]]);
    assert!(graph_svg(b"\"text\"", &line).is_none());
    assert!(graph_svg(&instance(&["0"], &[]), &Drawing::default()).is_none());
    assert!(graph_svg(&instance(&["0"], &[[0, 1]]), &line).is_none());
    let names = Vec::from_iter((0..=MAX_GRAPH_OPERATIONS).map(|index| index.to_string()));
    assert!(graph_svg(&instance(&names, &[]), &line).is_none());
    assert!(graph_svg(&instance(&names[..MAX_GRAPH_OPERATIONS], &[]), &line).is_some());
}
