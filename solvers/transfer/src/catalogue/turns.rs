//! How the activities of the exact method share their time. Only counted steps decide it, so a
//! search takes the same turns on every machine.

/// The steps of the first turn at the covers. Fewer would hand small cases to the other activities
/// before the proof, and more would keep large ones waiting for a better line.
const FIRST_COVER_STEPS: usize = 200_000;
/// Each turn at the covers is longer than the last by this fraction. Longer turns repeat less of
/// the work that a pause cuts off, and report the bound less often.
const COVER_GROWTH_DIVISOR: usize = 4;
/// The steps that a turn at the stations may always take. More let a narrow beam finish sooner.
const LEAST_STATION_STEPS: usize = 1_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Activity {
    /// Draft a line, and polish it.
    Drafts,
    /// Choose the blocks, and then place them. This gives most proofs.
    Covers,
    /// Fill the stations in turn. This is better where precedence leaves few sets of operations.
    Stations,
}

/// What a turn came to.
pub(super) struct Turn {
    pub steps: usize,
    pub raised_a_bound: bool,
    /// Whether any line is known after it.
    pub has_line: bool,
}

impl Activity {
    /// What each step of a turn is charged. The lower the rate, the greater the share of the time.
    fn rate(self, turn: &Turn) -> usize {
        match self {
            Self::Drafts if !turn.has_line => 1,
            Self::Stations if turn.raised_a_bound => 2,
            Self::Covers => 4,
            Self::Drafts | Self::Stations => 8,
        }
    }
}

struct Account {
    activity: Activity,
    charged: usize,
}

pub(super) struct Turns {
    accounts: Vec<Account>,
    /// The steps of all turns so far.
    pub steps: usize,
    /// The limit of the next turn at the covers.
    cover_steps: usize,
}

impl Turns {
    pub(super) fn new(activities: &[Activity]) -> Self {
        let accounts = activities.iter().map(|&activity| Account {
            activity,
            charged: 0,
        });
        Self {
            accounts: accounts.collect(),
            steps: 0,
            cover_steps: FIRST_COVER_STEPS,
        }
    }

    /// The activity that has been charged the least.
    pub(super) fn next(&self) -> Activity {
        let least = self.accounts.iter().min_by_key(|account| account.charged);
        least.expect("there is an activity").activity
    }

    /// The most steps that a turn may take.
    pub(super) fn limit(&self, activity: Activity) -> usize {
        match activity {
            Activity::Drafts => usize::MAX,
            Activity::Covers => self.cover_steps,
            // A beam that is cut off has to start again, so it may take as long as all before it.
            Activity::Stations => self.steps.max(LEAST_STATION_STEPS),
        }
    }

    pub(super) fn charge(&mut self, activity: Activity, turn: &Turn) {
        self.steps += turn.steps;
        let mut steps = turn.steps;
        if activity == Activity::Covers {
            // Where the covers are too many they take no steps, and must still give way.
            steps = steps.max(self.cover_steps);
            self.cover_steps += self.cover_steps / COVER_GROWTH_DIVISOR;
        }
        for account in &mut self.accounts {
            if account.activity == activity {
                account.charged += steps * activity.rate(turn);
            }
        }
    }
}
