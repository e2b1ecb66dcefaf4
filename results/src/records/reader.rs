//! From the rows of the database to records.

use std::rc::Rc;

use rusqlite::types::FromSql;
use rusqlite::{OptionalExtension, Row};
use rustc_hash::FxHashMap;

use super::field::Column;
use super::object::{Object, Texts};
use super::record::Record;
use super::selection::Wanted;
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

/// The columns of `current_entry e` and `attempt a` that [`Reader::record`] takes, in its order.
pub(super) fn columns(wanted: &Wanted) -> String {
    let only_if = |is_wanted, column| if is_wanted { column } else { "NULL" };
    let metrics = if wanted.has_metrics() {
        "a.metrics"
    } else {
        // `Record::gave_nothing` reads the reason.
        "CASE a.status WHEN 'unknown' THEN a.metrics END"
    };
    [
        "e.task, e.member_id, a.worker_id",
        only_if(wanted.has_params(), "e.params"),
        metrics,
        only_if(wanted.has_case(), "e.case_key"),
        only_if(wanted.has(Column::Problem), "e.problem"),
        only_if(wanted.has(Column::Method), "e.method"),
        only_if(wanted.has(Column::Seed), "e.seed"),
        "e.repeat, e.combination, e.time_limit, e.memory_limit, e.command IS NOT NULL",
        "e.cores, e.clock, e.awaits_rerun",
        only_if(wanted.has(Column::State), STATE),
        "a.status, a.checked, a.objective",
        only_if(wanted.has(Column::Bound), "a.bound"),
        "a.seconds, a.wall_seconds",
        only_if(wanted.has(Column::PeakMemory), "a.peak_memory"),
        only_if(wanted.has(Column::Failure), "a.failure"),
    ]
    .join(", ")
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

/// The object that was read last. The next row often has the same.
#[derive(Default)]
struct LastObject {
    json: String,
    object: Rc<Object>,
}

impl LastObject {
    fn read(
        &mut self,
        json: Option<&str>,
        names: &mut Texts,
        keeps: impl Fn(&str) -> bool,
    ) -> Result<Rc<Object>, StoreError> {
        let json = json.unwrap_or("{}");
        if json != self.json {
            self.object = Rc::new(Object::parse(json, names, keeps)?);
            json.clone_into(&mut self.json);
        }
        Ok(self.object.clone())
    }
}

/// Makes records, which share what repeats. What it remembers for that is bounded.
pub(super) struct Reader<'a> {
    database: &'a Database,
    campaigns: &'a [&'a str],
    wanted: Wanted,
    texts: Texts,
    members: FxHashMap<MemberId, Rc<Member>>,
    machines: FxHashMap<i64, Machine>,
    params: LastObject,
    metrics: LastObject,
}

impl<'a> Reader<'a> {
    pub(super) fn new(database: &'a Database, campaigns: &'a [&'a str], wanted: Wanted) -> Self {
        Self {
            database,
            campaigns,
            wanted,
            texts: Texts::default(),
            members: FxHashMap::default(),
            machines: FxHashMap::default(),
            params: LastObject::default(),
            metrics: LastObject::default(),
        }
    }

    /// `row` has the [`columns`].
    pub(super) fn record(&mut self, row: &Row) -> Result<Record, StoreError> {
        let mut row = Columns { row, next: 0 };
        let task = TaskId(row.value()?);
        let member_id = MemberId(row.value()?);
        let member = self.member(member_id)?;
        let machine = self.machine(row.value()?)?;
        let texts = &mut self.texts;
        let has_metric = |name: &str| self.wanted.has_metric(name);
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
            params: self.params.read(row.borrowed_text()?, texts, |_| true)?,
            metrics: self.metrics.read(row.borrowed_text()?, texts, has_metric)?,
            case: row.value::<Option<Digest>>()?.unwrap_or_default(),
            problem: row.text(texts)?,
            method: row.text(texts)?,
            seed: row.value()?,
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
            state: row.optional_text(texts)?,
            status: row.value()?,
            // A task that has not ended has no figures to doubt.
            checked: row.value::<Option<bool>>()?.unwrap_or(true),
            objective: row.value()?,
            bound: row.value()?,
            seconds: row.value()?,
            wall_seconds: row.value()?,
            peak_memory: row.value()?,
            failure: row.borrowed_text()?.map(Rc::from),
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
        let mut row = Columns { row, next: 0 };
        let texts = &mut self.texts;
        let campaign = row.text(texts)?;
        let index = self.campaigns.iter().position(|name| **name == *campaign);
        Ok(Member {
            campaign,
            campaign_index: index.unwrap_or_default(),
            experiment: row.text(texts)?,
            instance_set: row.text(texts)?,
            instance: row.text(texts)?,
            labels: LastObject::default().read(row.borrowed_text()?, texts, |_| true)?,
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
            let mut row = Columns { row, next: 0 };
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

/// Takes the columns of a row from left to right, which is much faster than by name.
struct Columns<'a> {
    row: &'a Row<'a>,
    next: usize,
}

impl<'a> Columns<'a> {
    fn value<T: FromSql>(&mut self) -> rusqlite::Result<T> {
        let value = self.row.get(self.next);
        self.next += 1;
        value
    }

    fn borrowed_text(&mut self) -> rusqlite::Result<Option<&'a str>> {
        let value = self.row.get_ref(self.next)?;
        self.next += 1;
        Ok(value.as_str_or_null()?)
    }

    fn text(&mut self, texts: &mut Texts) -> rusqlite::Result<Rc<str>> {
        Ok(texts.share(self.borrowed_text()?.unwrap_or_default()))
    }

    fn optional_text(&mut self, texts: &mut Texts) -> rusqlite::Result<Option<Rc<str>>> {
        Ok(self.borrowed_text()?.map(|text| texts.share(text)))
    }
}
