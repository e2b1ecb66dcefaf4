//! Following a campaign: bars on a terminal, and an occasional line elsewhere.

use std::io::IsTerminal;
use std::ops::{ControlFlow, RangeInclusive};
use std::time::{Duration, Instant};

use backon::{BackoffBuilder, ExponentialBuilder};
use indicatif::{ProgressBar, ProgressStyle};
use linelab_core::input::printable;
use linelab_proto::{CallError, Client, Progress, StatusReply, StatusRequest};

use crate::failure::CommandResult;
use crate::output::BARS;
use crate::summary::{time_left, totals};

/// The pauses between questions start short, so that a tiny campaign ends at once, and grow, so
/// that a long one loads its coordinator little.
const PAUSES: ExponentialBuilder = ExponentialBuilder::new()
    .with_min_delay(Duration::from_millis(2))
    .with_factor(1.5)
    .with_max_delay(Duration::from_millis(100))
    .without_max_times();
/// How often a line takes the place of the bars. More often would swell a job's log.
const LINE_EVERY: Duration = Duration::from_secs(10);
/// How long a coordinator may take to restart.
const PATIENCE: Duration = Duration::from_secs(600);
/// With this many experiments, each has a bar. One would repeat the total, and more would not fit.
const EXPERIMENTS_WITH_BARS: RangeInclusive<usize> = 2..=12;
const BAR_TEMPLATE: &str = "{prefix:>14!} {bar:20} {human_pos}/{human_len} {wide_msg}";

/// A campaign's counts, without its workers, failures and contradictions.
pub(crate) async fn brief_status(
    client: &mut Client,
    campaign: &str,
) -> Result<StatusReply, CallError> {
    let request = StatusRequest {
        campaign: campaign.into(),
        ..StatusRequest::default()
    };
    Ok(client.status(request).await?.into_inner())
}

/// Returns once every chosen task of the campaign has ended, or the campaign is cancelled. Until
/// then, `watch` sees each status, and may end the wait.
pub(crate) async fn follow(
    client: &mut Client,
    campaign: &str,
    mut watch: impl FnMut(&StatusReply) -> ControlFlow<()>,
) -> CommandResult {
    let mut display = None;
    let mut last_answer = Instant::now();
    let mut pauses = PAUSES.build();
    loop {
        match brief_status(client, campaign).await {
            Ok(status) if status.chosen_tasks().iter().all(is_over) => return Ok(()),
            Ok(status) => {
                let display = display.get_or_insert_with(|| Display::new(&status));
                display.show(&status);
                if watch(&status).is_break() {
                    return Ok(());
                }
                last_answer = Instant::now();
            }
            Err(CallError::Unreachable(_)) if last_answer.elapsed() < PATIENCE => {}
            Err(error) => return Err(error.into()),
        }
        tokio::time::sleep(pauses.next().expect("the pauses never end")).await;
    }
}

fn is_over(experiment: &Progress) -> bool {
    experiment.cancelled || experiment.ended() == experiment.tasks
}

struct Display {
    /// One for all tasks, then one for each experiment if there are a few. None off a terminal.
    bars: Vec<ProgressBar>,
    last_line: Instant,
}

impl Display {
    fn new(status: &StatusReply) -> Self {
        let mut bars = Vec::new();
        if std::io::stderr().is_terminal() && !BARS.is_hidden() {
            bars.push(add_bar("all"));
            if EXPERIMENTS_WITH_BARS.contains(&status.experiments.len()) {
                for progress in &status.experiments {
                    bars.push(add_bar(&progress.experiment));
                }
            }
        }
        Self {
            bars,
            last_line: Instant::now(),
        }
    }

    fn show(&mut self, status: &StatusReply) {
        let all = totals(status.chosen_tasks());
        let time_left = time_left(status);
        let overall = format!("{} failed, {} slots, {time_left}", all.failed, status.slots);
        if let [total_bar, experiment_bars @ ..] = &self.bars[..] {
            update_bar(total_bar, &all, overall);
            for (bar, progress) in experiment_bars.iter().zip(status.chosen_tasks()) {
                update_bar(bar, progress, format!("{} failed", progress.failed));
            }
        } else if self.last_line.elapsed() >= LINE_EVERY {
            self.last_line = Instant::now();
            log::info!("{}/{} tasks, {overall}", all.ended(), all.tasks);
        }
    }
}

impl Drop for Display {
    fn drop(&mut self) {
        for bar in &self.bars {
            bar.finish_and_clear();
        }
    }
}

fn add_bar(name: &str) -> ProgressBar {
    let style = ProgressStyle::with_template(BAR_TEMPLATE).expect("a valid template");
    let bar = ProgressBar::new(0).with_style(style);
    BARS.add(bar.with_prefix(printable(name)))
}

fn update_bar(bar: &ProgressBar, progress: &Progress, message: String) {
    bar.set_length(progress.tasks);
    bar.set_position(progress.ended());
    bar.set_message(message);
}
