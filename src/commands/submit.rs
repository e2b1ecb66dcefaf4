use std::collections::HashSet;
use std::ops::ControlFlow;
use std::path::PathBuf;

use linelab_coordinator::{Campaign, submit_with};
use linelab_core::input::printable;
use linelab_proto::{StatusReply, StatusRequest, SubmitOptions};

use super::{CampaignArgs, connect};
use crate::failure::CommandResult;
use crate::progress::{brief_status, follow};
use crate::signals::until_interrupted;
use crate::summary::{conclude, late_proofs, left_out, totals};

/// Hand a campaign and its instances to a coordinator
#[derive(clap::Args)]
#[command(after_help = "Example:\n  linelab submit study.toml --join lab.join --wait")]
pub(crate) struct Args {
    #[command(flatten)]
    campaign: CampaignArgs,
    /// The coordinator's join file
    #[arg(long, value_name = "FILE")]
    join: PathBuf,
    /// Follow the campaign to its end, and exit as `run` would
    #[arg(long)]
    wait: bool,
    #[command(flatten)]
    failures: FailureArgs,
}

#[derive(clap::Args)]
pub(super) struct FailureArgs {
    /// Run failed tasks again
    #[arg(long)]
    retry_failed: bool,
    /// Stop the campaign once this many more of its tasks have failed
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    max_failures: Option<u64>,
}

impl FailureArgs {
    pub(super) fn options(&self) -> SubmitOptions {
        SubmitOptions {
            retry_failed: self.retry_failed,
            max_failures: self.max_failures,
        }
    }
}

/// The coordinator's log is on another machine, so its warnings are repeated here.
#[derive(Default)]
struct Echo {
    was_waiting: bool,
    shown: HashSet<String>,
}

impl Echo {
    fn show_news(&mut self, status: &StatusReply) {
        if !self.was_waiting {
            for reason in &status.waiting {
                self.show_once(reason);
            }
        }
        self.was_waiting = !status.waiting.is_empty();
        for warning in &status.warnings {
            self.show_once(warning);
        }
    }

    fn show_once(&mut self, warning: &str) {
        if self.shown.insert(warning.into()) {
            log::warn!("{}", printable(warning));
        }
    }
}

impl Args {
    pub(crate) fn run(self) -> CommandResult {
        until_interrupted(async |stop| {
            let campaign = self.campaign.load_until(&stop).await?;
            stop.interrupting(self.submit_and_follow(campaign)).await
        })
    }

    async fn submit_and_follow(&self, campaign: Campaign) -> CommandResult {
        let name = campaign.name().to_owned();
        let mut client = connect(&self.join).await?;
        submit_with(&mut client, campaign, self.failures.options()).await?;
        let status = brief_status(&mut client, &name).await?;
        let chosen = totals(status.chosen_tasks());
        log::info!(
            "{name}: {} tasks, {} already done",
            chosen.tasks,
            chosen.ended()
        );
        let has_all_chosen = status.experiments.iter().all(|one| one.choice.is_empty());
        if has_all_chosen && !self.campaign.r#where.is_empty() {
            log::warn!(
                "{name}: the whole campaign is under way, and goes on; \
                 cancel it first to run only this part"
            );
        }
        let mut echo = Echo::default();
        if !self.wait {
            for warning in &status.warnings {
                echo.show_once(warning);
            }
            for sentence in left_out(&status) {
                log::info!("{sentence}");
            }
            return Ok(());
        }
        follow(&mut client, &name, |status| {
            echo.show_news(status);
            ControlFlow::Continue(())
        })
        .await?;
        let request = StatusRequest {
            campaign: name,
            details: true,
            contradictions: true,
        };
        let status = client.status(request).await?.into_inner();
        echo.show_news(&status);
        if let Some(note) = late_proofs(&status) {
            log::warn!("{note}");
        }
        conclude(&status)
    }
}
