//! Writing campaigns. A version is built in many small steps, and shows only once it is activated.

use std::collections::BTreeMap;

use linelab_core::{Number, Value};
use rusqlite::params;
use serde::{Deserialize, Serialize};

use super::Store;
use crate::{Metering, Reference, StoreError, TableSpec, TaskId, TaskSpec};

/// How an experiment shows one of its instances.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Member {
    /// The name of the set that the instance comes from.
    pub set: String,
    /// The instance's name in tables.
    pub name: String,
    /// The further columns of its row in an index.
    pub labels: BTreeMap<String, Value>,
    /// What the index says about its optimum.
    pub reference: Option<Reference>,
    /// An objective that the index knows to be reachable.
    pub best_known: Option<Number>,
}

impl Store {
    /// Starts a version of a campaign, which is created if it is new. Returns the version's id.
    pub fn begin_version(
        &self,
        campaign: &str,
        text: &str,
        tables: &[TableSpec],
    ) -> Result<i64, StoreError> {
        self.write(
            "INSERT OR IGNORE INTO campaign (name) VALUES (?1)",
            [campaign],
        )?;
        self.insert(
            "INSERT INTO version (campaign_id, text, tables)
             SELECT id, ?2, ?3 FROM campaign WHERE name = ?1",
            (campaign, text, serde_json::to_string(tables)?),
        )
    }

    /// Adds an instance to an experiment of a version. Returns the member's id.
    pub fn add_member(
        &self,
        version: i64,
        experiment: &str,
        member: &Member,
    ) -> Result<i64, StoreError> {
        let optimum = match member.reference {
            Some(Reference::Optimum(value)) => Some(value.to_f64()),
            Some(Reference::Infeasible) | None => None,
        };
        self.insert(
            "INSERT INTO member (version_id, experiment, instance_set, instance, labels,
                                 reference, reference_infeasible, best_known)
             VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8)",
            params![
                version,
                experiment,
                member.set,
                member.name,
                serde_json::to_string(&member.labels)?,
                optimum,
                member.reference == Some(Reference::Infeasible),
                member.best_known.map(Number::to_f64),
            ],
        )
    }

    pub(super) fn add_task(
        &self,
        spec: &TaskSpec,
        repeat: u32,
        metering: Metering,
    ) -> Result<TaskId, StoreError> {
        let id = self.insert(
            "INSERT INTO task (key, case_key, instance, problem, method, revision, command,
                               params, seed, time_limit, memory_limit, cores, clock, repeat)
             VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10, ?11, ?12, ?13, ?14)",
            params![
                spec.key,
                spec.case_key,
                spec.instance,
                spec.problem,
                spec.method,
                spec.revision,
                spec.command,
                spec.params,
                spec.seed,
                spec.limits.seconds,
                spec.limits.memory as i64,
                metering.cores,
                metering.clock.name(),
                repeat,
            ],
        )?;
        Ok(TaskId(id))
    }

    /// Withdraws a campaign until it is submitted again. Returns whether there is such a campaign.
    pub fn cancel(&self, campaign: &str) -> Result<bool, StoreError> {
        let changed = self.write(
            "UPDATE campaign SET cancelled = 1 WHERE name = ?1 AND version_id IS NOT NULL",
            [campaign],
        )?;
        Ok(changed > 0)
    }
}
