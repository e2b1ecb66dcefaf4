//! Profiles: the share of the cases on which each arm comes near to the best, in time or quality.

use std::collections::{HashMap, HashSet};

use indexmap::IndexMap;

use super::experiment::Experiment;
use super::gaps::gap_name;
use super::proofs::{check_slowest, late_proofs_note, proof_time, short_times_note};
use super::{Drawn, LeftOut};
use crate::Digest;
use crate::records::Record;
use crate::report::chart::{Axis, Chart, Kind, Point, Scale, Series, Tasks};
use crate::table::{Aggregate, counted_notes};

/// How one arm does on one case.
struct Score {
    /// Less is better, and infinity is a miss.
    value: f64,
    seeds: usize,
    tasks: Tasks,
}

/// One arm's score on each of its cases.
type Scores = IndexMap<Digest, Score>;

/// Dolan and Moré's performance profile: the share of the cases that an arm proves within a factor
/// of the quickest arm's time.
pub(super) fn performance(experiment: &Experiment) -> Drawn {
    check_slowest(experiment.results().filter_map(proof_time))?;
    let mut arms = scores(experiment, proof_time);
    let has_proof = |scores: &&Scores| scores.values().any(|score| score.value.is_finite());
    if arms.iter().filter(has_proof).count() < 2 {
        return Err(LeftOut::NoRivalProofs);
    }
    let mut quickest: HashMap<Digest, f64> = HashMap::new();
    for (&case, score) in arms.iter().flatten() {
        let least = quickest.entry(case).or_insert(score.value);
        *least = least.min(score.value);
    }
    for (case, score) in arms.iter_mut().flatten() {
        if score.value.is_finite() {
            score.value /= quickest[case];
        }
    }
    let late = experiment.results().filter(|record| record.is_late());
    let mut notes = late_proofs_note(late.count());
    notes.extend(notes_on_cases(&arms, "time"));
    notes.extend(short_times_note(
        experiment.results().filter_map(proof_time),
    ));
    let ratio = "time, as a multiple of the quickest proof";
    Ok(Chart {
        kind: Kind::Profile,
        title: "Performance profile".into(),
        x_axis: Axis::new(ratio, Scale::Logarithmic).covering(&[1.0, 2.0]),
        y_axis: percent_axis("% of cases proved"),
        series: staircases(experiment, &arms),
        notes,
    })
}

/// The share of the cases that an arm solves within a gap to the best known.
pub(super) fn quality(experiment: &Experiment) -> Drawn {
    let mut gaps = experiment.results().filter_map(|record| record.gap);
    if gaps.all(|gap| gap == 0.0) {
        return Err(LeftOut::NoGap);
    }
    let solved = experiment.results().filter(|record| record.gap.is_some());
    let solved: HashSet<Digest> = solved.map(|record| record.case).collect();
    let mut arms = scores(experiment, |record| record.gap);
    for scores in &mut arms {
        scores.retain(|case, _| solved.contains(case));
    }
    let unsolved = experiment.cases.len() - solved.len();
    let mut notes = counted_notes([("Cases left out, since no method has a solution", unsolved)]);
    notes.extend(notes_on_cases(&arms, "gap"));
    Ok(Chart {
        kind: Kind::Quality,
        title: "Quality profile".into(),
        x_axis: Axis::new(gap_name(experiment), Scale::Linear).covering(&[0.0, 0.1]),
        y_axis: percent_axis("% of cases within the gap"),
        series: staircases(experiment, &arms),
        notes,
    })
}

fn percent_axis(label: &str) -> Axis {
    Axis::new(label, Scale::Linear).covering(&[0.0, 100.0])
}

/// A score is the median over the seeds, of which one without a value counts as infinite. The
/// least would reward luck, and the more seeds, the more luck.
fn scores(experiment: &Experiment, value: fn(&Record) -> Option<f64>) -> Vec<Scores> {
    let mut arms = Vec::new();
    for records in experiment.arms.values() {
        let mut cases: IndexMap<Digest, Vec<&Record>> = IndexMap::new();
        for record in records {
            cases.entry(record.case).or_default().push(record);
        }
        let mut scores = Scores::new();
        for (case, seeds) in cases {
            let values = seeds.iter().map(|one| value(one).unwrap_or(f64::INFINITY));
            let median = Aggregate::Median.apply(values.collect());
            let score = Score {
                value: median.unwrap_or(f64::INFINITY),
                seeds: seeds.len(),
                tasks: Tasks::listed(seeds.iter().map(|record| record.task)),
            };
            scores.insert(case, score);
        }
        arms.push(scores);
    }
    arms
}

fn notes_on_cases(arms: &[Scores], figure: &str) -> Vec<String> {
    let mut notes = Vec::new();
    if arms.iter().flatten().any(|(_, score)| score.seeds > 1) {
        notes.push(format!(
            "A method's {figure} on a case is the median over its seeds."
        ));
    }
    let cases: HashSet<&Digest> = arms.iter().flat_map(Scores::keys).collect();
    if arms.iter().any(|scores| scores.len() < cases.len()) {
        let note = "The series differ in their cases, and compete only on those they share.";
        notes.push(note.into());
    }
    notes
}

fn staircases(experiment: &Experiment, arms: &[Scores]) -> Vec<Series> {
    let drawn = experiment.drawn_arms().into_iter();
    drawn
        .map(|arm| arm.series(staircase(&arms[arm.index])))
        .collect()
}

/// For each finite score, the percentage of the cases with at most that.
fn staircase(scores: &Scores) -> Vec<Point> {
    let mut finite = Vec::from_iter(scores.values().filter(|score| score.value.is_finite()));
    finite.sort_by(|a, b| a.value.total_cmp(&b.value));
    let mut points = Vec::new();
    let mut cases = 0;
    for equal in finite.chunk_by(|a, b| a.value == b.value) {
        cases += equal.len();
        let mut tasks = Tasks::listed([]);
        for score in equal {
            tasks.absorb(&score.tasks);
        }
        points.push(Point {
            x: equal[0].value,
            y: 100.0 * cases as f64 / scores.len() as f64,
            tasks,
        });
    }
    points
}
