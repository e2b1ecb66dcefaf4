//! Which way arcs point. A title may mean either way, and a table's rows mostly follow the order of
//! the work, so each is checked against the other.

use crate::input::ColumnRole;

/// What a column lists for its row's operation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Direction {
    Predecessors,
    Successors,
}

impl Direction {
    pub(super) fn of(role: ColumnRole) -> Option<Self> {
        match role {
            ColumnRole::Predecessors => Some(Self::Predecessors),
            ColumnRole::Successors => Some(Self::Successors),
            _ => None,
        }
    }

    pub(super) fn role(self) -> ColumnRole {
        match self {
            Self::Predecessors => ColumnRole::Predecessors,
            Self::Successors => ColumnRole::Successors,
        }
    }

    pub(super) fn reversed(self) -> Self {
        match self {
            Self::Predecessors => Self::Successors,
            Self::Successors => Self::Predecessors,
        }
    }
}

/// How much speaks for a direction, besides the order of the rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Claim {
    /// The user gave it.
    Chosen,
    /// The title has one usual meaning.
    Sure,
    /// The title, or the order of two columns, only suggests it.
    Leaning,
    /// Nothing does.
    Unknown,
}

/// A precedence relation between two rows of the task table, by their positions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Link {
    pub before: usize,
    pub after: usize,
    /// Where it is written, which may be in another sheet or file.
    pub line: usize,
}

impl Link {
    pub(super) fn reversed(self) -> Self {
        Self {
            before: self.after,
            after: self.before,
            ..self
        }
    }
}

/// What to do with arcs that were read in the claimed direction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Verdict {
    Keep,
    /// The order of the rows settled a doubt, which the user is told.
    KeepByOrder,
    ReverseByOrder,
    /// The claim stands, though the rows do not bear it out.
    Warn,
    Refuse,
}

/// How many arcs point down the table, and how many up.
#[derive(Clone, Copy)]
pub(super) struct Order {
    down: usize,
    up: usize,
}

impl Order {
    pub(super) fn of(links: &[Link]) -> Self {
        Self {
            down: links.iter().filter(|link| link.before < link.after).count(),
            up: links.iter().filter(|link| link.before > link.after).count(),
        }
    }

    pub(super) fn judge(self, claim: Claim) -> Verdict {
        let Self { down, up } = self;
        match claim {
            Claim::Chosen => Verdict::Keep,
            _ if down + up == 0 => Verdict::Keep,
            Claim::Sure if up > down => Verdict::Warn,
            Claim::Sure => Verdict::Keep,
            Claim::Leaning | Claim::Unknown if up == 0 => Verdict::KeepByOrder,
            Claim::Leaning if down > up => Verdict::Warn,
            Claim::Unknown if down == 0 => Verdict::ReverseByOrder,
            Claim::Leaning | Claim::Unknown => Verdict::Refuse,
        }
    }

    /// The evidence against the claim, for a message.
    pub(super) fn objection(self) -> String {
        let all = self.down + self.up;
        format!(
            "{} of {all} relations go against the order of the rows",
            self.up
        )
    }
}
