//! From the rows of the database to records.

use std::rc::Rc;

use rusqlite::{OptionalExtension, Row};
use rustc_hash::FxHashMap;

use super::columns::Columns;
use super::field::Column;
use super::object::Object;
use super::object_reader::{Entries, ObjectReader};
use super::record::Record;
use super::selection::Wanted;
use super::texts::Texts;
use crate::{Database, Digest, MemberId, Metering, StoreError, TaskId};

/// The members, and the workers, that are remembered at a time. More spare look-ups.
const MAX_REMEMBERED: usize = 8192;

const MEMBER: &str = "
    SELECT c.name, m.experiment, m.instance_set, m.instance, m.labels, m.reference, m.best_known,
           m.sense = 'maximise'
    FROM member m JOIN version v ON v.id = m.version_id JOIN campaign c ON c.id = v.campaign_id
    WHERE m.id = ?1";

/// As the view `tasks` has it.
const STATE: &str = "
    CASE WHEN e.result_id IS NOT NULL THEN 'ended'
         WHEN e.cancelled THEN 'cancelled'
         WHEN e.task IN (SELECT task_id FROM lease
                         WHERE (SELECT alive_until FROM pulse)
                             > CAST(strftime('%s', 'now') AS INTEGER)) THEN 'running'
         ELSE 'pending' END";

/// Which of the columns that only some readers want are selected. Each takes time in every row.
#[derive(Clone, Copy)]
struct Optional {
    params: bool,
    case: bool,
    problem: bool,
    method: bool,
    seed: bool,
    state: bool,
    bound: bool,
    peak_memory: bool,
    failure: bool,
}

impl Optional {
    fn of(wanted: &Wanted) -> Self {
        Self {
            params: wanted.has_params(),
            case: wanted.has_case(),
            problem: wanted.has(Column::Problem),
            method: wanted.has(Column::Method),
            seed: wanted.has(Column::Seed),
            state: wanted.has(Column::State),
            bound: wanted.has(Column::Bound),
            peak_memory: wanted.has(Column::PeakMemory),
            failure: wanted.has(Column::Failure),
        }
    }
}

/// The columns of `current_entry e` and `attempt a` that [`Reader::record`] takes, in its order.
pub(super) fn columns(wanted: &Wanted) -> String {
    let has = Optional::of(wanted);
    let metrics = if wanted.has_metrics() {
        "a.metrics"
    } else {
        // `Record::gave_nothing` reads the reason.
        "CASE a.status WHEN 'unknown' THEN a.metrics END"
    };
    let columns = [
        Some("e.task, e.member_id, a.worker_id"),
        has.params.then_some("e.params"),
        Some(metrics),
        has.case.then_some("e.case_key"),
        has.problem.then_some("e.problem"),
        has.method.then_some("e.method"),
        has.seed.then_some("e.seed"),
        Some("e.repeat, e.combination, e.time_limit, e.memory_limit, e.command IS NOT NULL"),
        Some("e.cores, e.clock, e.awaits_rerun"),
        has.state.then_some(STATE),
        Some("a.status, a.checked, a.objective"),
        has.bound.then_some("a.bound"),
        Some("a.seconds, a.wall_seconds"),
        has.peak_memory.then_some("a.peak_memory"),
        has.failure.then_some("a.failure"),
    ];
    Vec::from_iter(columns.into_iter().flatten()).join(", ")
}

/// What all records of one instance in one experiment have in common.
struct Member {
    campaign: Rc<str>,
    campaign_index: usize,
    experiment: Rc<str>,
    instance_set: Rc<str>,
    instance: Rc<str>,
    labels: Rc<Object>,
    reference: Option<f64>,
    best_known: Option<f64>,
    is_maximised: bool,
}

#[derive(Clone, Default)]
struct Machine {
    host: Option<Rc<str>>,
    cpu_model: Option<Rc<str>>,
}

/// Makes records, which share what repeats. What it remembers for that is bounded.
pub(super) struct Reader<'a> {
    database: &'a Database,
    campaigns: &'a [&'a str],
    has: Optional,
    texts: Texts,
    members: FxHashMap<MemberId, Rc<Member>>,
    machines: FxHashMap<i64, Machine>,
    params: ObjectReader,
    metrics: ObjectReader,
    labels: ObjectReader,
}

impl<'a> Reader<'a> {
    pub(super) fn new(database: &'a Database, campaigns: &'a [&'a str], wanted: &Wanted) -> Self {
        Self {
            database,
            campaigns,
            has: Optional::of(wanted),
            texts: Texts::default(),
            members: FxHashMap::default(),
            machines: FxHashMap::default(),
            params: ObjectReader::new(wanted.params()),
            metrics: ObjectReader::new(wanted.metrics()),
            labels: ObjectReader::new(Entries::all()),
        }
    }

    /// `row` has the [`columns`].
    pub(super) fn record(&mut self, row: &Row) -> Result<Record, StoreError> {
        let mut row = Columns::of(row);
        let task = TaskId(row.value()?);
        let member_id = MemberId(row.value()?);
        let member = self.member(member_id)?;
        let machine = self.machine(row.value()?)?;
        let texts = &mut self.texts;
        let has = self.has;
        Ok(Record {
            task,
            first_repeat: task,
            member: member_id,
            campaign: member.campaign.clone(),
            campaign_index: member.campaign_index,
            experiment: member.experiment.clone(),
            instance_set: member.instance_set.clone(),
            instance: member.instance.clone(),
            labels: member.labels.clone(),
            reference: member.reference,
            best_known: member.best_known,
            is_maximised: member.is_maximised,
            host: machine.host,
            cpu_model: machine.cpu_model,
            params: self.params.read(row.text_if(has.params)?)?,
            metrics: self.metrics.read(row.borrowed_text()?)?,
            case: row.value_if::<Digest>(has.case)?.unwrap_or_default(),
            problem: texts.share(row.text_if(has.problem)?.unwrap_or_default()),
            method: texts.share(row.text_if(has.method)?.unwrap_or_default()),
            seed: row.value_if(has.seed)?,
            repeat: row.value()?,
            combination: row.optional_text(texts)?,
            time_limit: row.value()?,
            memory_limit: row.value()?,
            is_command: row.value()?,
            metering: Metering {
                cores: row.value()?,
                clock: row.value()?,
            },
            awaits_rerun: row.value()?,
            state: row.text_if(has.state)?.map(|state| texts.share(state)),
            status: row.value()?,
            // A task that has not ended has no figures to doubt.
            checked: row.value::<Option<bool>>()?.unwrap_or(true),
            objective: row.value()?,
            bound: row.value_if(has.bound)?,
            seconds: row.value()?,
            wall_seconds: row.value()?,
            peak_memory: row.value_if(has.peak_memory)?,
            failure: row.text_if(has.failure)?.map(Rc::from),
            gap: None,
            front_share: None,
        })
    }

    fn member(&mut self, id: MemberId) -> Result<Rc<Member>, StoreError> {
        if let Some(known) = self.members.get(&id) {
            return Ok(known.clone());
        }
        let database = self.database;
        let mut statement = database.connection.prepare_cached(MEMBER)?;
        let member = Rc::new(statement.query_row([id.0], |row| Ok(self.read_member(row)))??);
        if self.members.len() == MAX_REMEMBERED {
            self.members.clear();
        }
        self.members.insert(id, member.clone());
        Ok(member)
    }

    fn read_member(&mut self, row: &Row) -> Result<Member, StoreError> {
        let mut row = Columns::of(row);
        let texts = &mut self.texts;
        let campaign = row.text(texts)?;
        let index = self.campaigns.iter().position(|name| **name == *campaign);
        Ok(Member {
            campaign,
            campaign_index: index.unwrap_or_default(),
            experiment: row.text(texts)?,
            instance_set: row.text(texts)?,
            instance: row.text(texts)?,
            labels: self.labels.read(row.borrowed_text()?)?,
            reference: row.value()?,
            best_known: row.value()?,
            is_maximised: row.value()?,
        })
    }

    fn machine(&mut self, worker: Option<i64>) -> Result<Machine, StoreError> {
        let Some(worker) = worker else {
            return Ok(Machine::default());
        };
        if let Some(known) = self.machines.get(&worker) {
            return Ok(known.clone());
        }
        let sql = "SELECT host, cpu_model FROM worker WHERE id = ?1";
        let mut statement = self.database.connection.prepare_cached(sql)?;
        let found = statement.query_row([worker], |row| {
            let mut row = Columns::of(row);
            Ok(Machine {
                host: row.optional_text(&mut self.texts)?,
                cpu_model: row.optional_text(&mut self.texts)?,
            })
        });
        let machine = found.optional()?.unwrap_or_default();
        if self.machines.len() == MAX_REMEMBERED {
            self.machines.clear();
        }
        self.machines.insert(worker, machine.clone());
        Ok(machine)
    }
}
