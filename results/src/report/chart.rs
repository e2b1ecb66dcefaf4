//! What a plot shows, apart from how it is drawn.

use crate::TaskId;
use crate::records::{Column, Condition, Field, Filter, Likeness, OwnedDatum};
use crate::table::counted_notes;

/// The series that a reader can tell apart in one plot.
pub(super) const MAX_SERIES: usize = 14;
/// The tasks that a point names one by one. More make its link long.
const MAX_LISTED_TASKS: usize = 32;
/// A value of this size counts as infinite. It leaves room for the arithmetic on an axis's range.
const TOO_FAR: f64 = 1e100;
/// A logarithmic axis has no place for 0, so anything smaller is drawn at this value.
pub(super) const LEAST_ON_LOG_SCALE: f64 = 1e-6;

pub(super) struct Chart {
    pub kind: Kind,
    pub title: String,
    pub x_axis: Axis,
    pub y_axis: Axis,
    pub series: Vec<Series>,
    /// What it leaves out. They are drawn in the plot, so that they go with it into a paper.
    pub notes: Vec<String>,
}

impl Chart {
    /// Removes the points that have no place and the series that have no point, and says so.
    pub(super) fn drop_undrawable(&mut self) {
        let mut infinite_points = 0;
        let mut empty = Vec::new();
        for series in &mut self.series {
            let given = series.points.len();
            series.points.retain(Point::is_finite);
            infinite_points += given - series.points.len();
            if series.points.is_empty() {
                empty.push(series.name.clone());
            }
        }
        self.series.retain(|series| !series.points.is_empty());
        let what = "Points left out, since they are infinite";
        self.notes.extend(counted_notes([(what, infinite_points)]));
        if !empty.is_empty() {
            let count = empty.len();
            let names = empty.join(", ");
            let note = format!("Series without a point: {count} ({names}).");
            self.notes.push(note);
        }
    }

    /// Names the series that lie exactly on each other.
    pub(super) fn note_coinciding(&mut self) {
        let mut groups: Vec<Vec<&Series>> = Vec::new();
        for series in &self.series {
            match groups.iter_mut().find(|group| group[0].coincides(series)) {
                Some(group) if group.iter().any(|one| one.name == series.name) => {}
                Some(group) => group.push(series),
                None => groups.push(vec![series]),
            }
        }
        for group in groups.iter().filter(|group| group.len() > 1) {
            let names = Vec::from_iter(group.iter().map(|series| series.name.as_str()));
            let note = format!("These coincide: {}.", names.join(", "));
            self.notes.push(note);
        }
    }

    pub(super) fn points(&self) -> impl Iterator<Item = &Point> {
        self.series.iter().flat_map(|series| &series.points)
    }

    /// Whether no series rises or falls.
    pub(super) fn is_flat(&self) -> bool {
        self.series.iter().all(Series::is_flat)
    }
}

#[derive(Clone, Copy)]
pub(super) enum Kind {
    /// The proofs within each time.
    Cactus,
    /// The proofs within each multiple of the quickest method's time.
    Profile,
    /// The solutions within each gap to the best known.
    Quality,
    /// One method against another, with a point for each pair of results.
    Duel,
    /// The objective against a parameter.
    Sweep,
    /// The Pareto fronts of one case.
    Front,
    /// The objective of one case over time.
    Time,
}

impl Kind {
    /// A part of the plot's file name.
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Cactus => "cactus",
            Self::Profile => "profile",
            Self::Quality => "quality",
            Self::Duel => "duel",
            Self::Sweep => "sweep",
            Self::Front => "front",
            Self::Time => "time",
        }
    }

    pub(super) fn shape(self) -> Shape {
        match self {
            Self::Cactus | Self::Profile | Self::Quality => Shape::Cumulative,
            Self::Duel => Shape::Scatter,
            Self::Sweep => Shape::Lines,
            Self::Front | Self::Time => Shape::Steps,
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Shape {
    /// Each value holds until the next point.
    Steps,
    /// Steps that rise from 0, and of which the last holds for ever.
    Cumulative,
    Lines,
    /// With a diagonal, and without a legend.
    Scatter,
}

pub(super) struct Series {
    pub name: String,
    /// Chooses its colour, dashes and marker. An arm has the same in all plots.
    pub style: usize,
    pub points: Vec<Point>,
    /// Keeps the tasks of all its points. Without it, they lead nowhere.
    pub filter: Option<Filter>,
}

impl Series {
    /// The filter for one of its points.
    pub(super) fn filter_for(&self, tasks: &Tasks) -> Option<Filter> {
        let mut filter = self.filter.clone()?;
        match tasks {
            Tasks::Listed(ids) => {
                let ids = ids.iter().map(|id| OwnedDatum::Integer(id.0));
                let field = Field::Column(Column::Task);
                filter.add(Condition::new(field, Likeness::Exact, ids));
            }
            Tasks::With(field, value) | Tasks::SomeWith(field, value) => {
                filter.pin(field, value.clone());
            }
            Tasks::TooMany => {}
        }
        Some(filter)
    }

    fn coincides(&self, other: &Self) -> bool {
        let others = other.points.iter().map(Point::values);
        self.points.iter().map(Point::values).eq(others)
    }

    fn is_flat(&self) -> bool {
        // Means of equal values may differ by their rounding errors.
        let is_level = |a: f64, b: f64| (a - b).abs() <= 1e-12 * a.abs();
        let mut steps = self.points.windows(2);
        steps.all(|step| is_level(step[0].y, step[1].y))
    }
}

#[derive(Clone)]
pub(super) struct Point {
    pub x: f64,
    pub y: f64,
    pub tasks: Tasks,
}

impl Point {
    pub(super) fn values(&self) -> (f64, f64) {
        (self.x, self.y)
    }

    fn is_finite(&self) -> bool {
        self.x.abs() < TOO_FAR && self.y.abs() < TOO_FAR
    }
}

/// Which of its series' tasks a point stands for.
#[derive(Clone)]
pub(super) enum Tasks {
    Listed(Vec<TaskId>),
    /// Those with this value.
    With(Field, OwnedDatum),
    /// Those with this value on some instances, which are too many to list.
    SomeWith(Field, OwnedDatum),
    /// Too many to list, so the point leads to its whole series.
    TooMany,
}

impl Tasks {
    pub(super) fn listed(ids: impl IntoIterator<Item = TaskId>) -> Self {
        let mut tasks = Self::Listed(Vec::new());
        ids.into_iter().for_each(|id| tasks.add(id));
        tasks
    }

    pub(super) fn add(&mut self, id: TaskId) {
        match self {
            Self::Listed(ids) if ids.len() < MAX_LISTED_TASKS => ids.push(id),
            _ => *self = Self::TooMany,
        }
    }

    /// Takes in those of a point that is drawn in the same place. A value stays as it is, since
    /// the point shows the figure for that value alone.
    pub(super) fn absorb(&mut self, other: &Self) {
        match other {
            Self::Listed(ids) => ids.iter().for_each(|&id| self.add(id)),
            Self::TooMany => *self = Self::TooMany,
            Self::With(..) | Self::SomeWith(..) => {}
        }
    }
}

pub(super) struct Axis {
    pub label: String,
    pub scale: Scale,
    /// Values that it shows whatever the points are.
    pub covers: &'static [f64],
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scale {
    Linear,
    Logarithmic,
}

impl Axis {
    pub(super) fn new(label: impl Into<String>, scale: Scale) -> Self {
        Self {
            label: label.into(),
            scale,
            covers: &[],
        }
    }

    pub(super) fn covering(self, covers: &'static [f64]) -> Self {
        Self { covers, ..self }
    }
}
