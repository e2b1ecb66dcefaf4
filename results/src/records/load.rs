//! Reading a campaign's records from the database.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use rusqlite::Row;
use rusqlite::types::FromSql;

use super::record::{Object, Record};
use super::{derived, order, repeats};
use crate::{Database, MemberId, Metering, StoreError, TaskId};

/// `Reader::record` takes the columns in this order.
const RECORDS: &str = "
    SELECT e.task, e.member_id, e.case_key,
           e.campaign, e.experiment, e.instance_set, e.instance, e.problem, e.method, e.seed,
           e.repeat, e.combination,
           e.params, e.labels, e.reference, e.best_known, e.time_limit, e.memory_limit,
           e.sense = 'maximise', e.command IS NOT NULL,
           e.cores, e.clock,
           a.status, a.checked, a.objective, a.bound, a.seconds, a.wall_seconds, a.peak_memory,
           a.failure, a.metrics, w.host, w.cpu_model
    FROM current_entry e
    LEFT JOIN attempt a ON a.id = e.result_id
    LEFT JOIN worker w ON w.id = a.worker_id
    WHERE e.campaign = ?1";

impl Database {
    /// Every task of a campaign, ended or not, once for each experiment and set that holds it.
    pub(crate) fn records(&self, campaign: &str) -> Result<Vec<Record>, StoreError> {
        self.records_of_all(&[campaign])
    }

    /// The records of these campaigns, one after the other. Gaps are to the best of them all.
    pub(crate) fn records_of_all(&self, campaigns: &[&str]) -> Result<Vec<Record>, StoreError> {
        let mut statement = self.connection.prepare(RECORDS)?;
        let mut pool = Pool::default();
        let mut records = Vec::new();
        for campaign in campaigns {
            let start = records.len();
            let mut rows = statement.query([campaign])?;
            while let Some(row) = rows.next()? {
                records.push(Reader::new(row, &mut pool).record()?);
            }
            records[start..].sort_unstable_by(order::canonical);
        }
        repeats::link(&mut records);
        derived::add_gaps(&mut records);
        derived::add_front_shares(&mut records);
        Ok(records)
    }
}

/// One copy of each text and each JSON object read so far.
#[derive(Default)]
struct Pool {
    texts: HashSet<Rc<str>>,
    objects: HashMap<String, Rc<Object>>,
}

impl Pool {
    fn text(&mut self, text: &str) -> Rc<str> {
        if let Some(known) = self.texts.get(text) {
            return known.clone();
        }
        let new: Rc<str> = text.into();
        self.texts.insert(new.clone());
        new
    }

    fn object(&mut self, json: &str) -> Result<Rc<Object>, StoreError> {
        if let Some(known) = self.objects.get(json) {
            return Ok(known.clone());
        }
        let new: Rc<Object> = Rc::new(serde_json::from_str(json)?);
        self.objects.insert(json.to_owned(), new.clone());
        Ok(new)
    }
}

/// Takes the columns of a row from left to right, which is much faster than by name.
struct Reader<'a> {
    row: &'a Row<'a>,
    next_column: usize,
    pool: &'a mut Pool,
}

impl<'a> Reader<'a> {
    fn new(row: &'a Row<'a>, pool: &'a mut Pool) -> Self {
        Self {
            row,
            next_column: 0,
            pool,
        }
    }

    fn record(mut self) -> Result<Record, StoreError> {
        let task = TaskId(self.value()?);
        Ok(Record {
            task,
            first_repeat: task,
            member: MemberId(self.value()?),
            case: self.value()?,
            campaign: self.text()?,
            experiment: self.text()?,
            instance_set: self.text()?,
            instance: self.text()?,
            problem: self.text()?,
            method: self.text()?,
            seed: self.value()?,
            repeat: self.value()?,
            combination: self.optional_text()?,
            params: self.object()?,
            labels: self.object()?,
            reference: self.value()?,
            best_known: self.value()?,
            time_limit: self.value()?,
            memory_limit: self.value()?,
            is_maximised: self.value()?,
            is_command: self.value()?,
            metering: Metering {
                cores: self.value()?,
                clock: self.value()?,
            },
            status: self.value()?,
            // A task that has not ended has no figures to doubt.
            checked: self.value::<Option<bool>>()?.unwrap_or(true),
            objective: self.value()?,
            bound: self.value()?,
            seconds: self.value()?,
            wall_seconds: self.value()?,
            peak_memory: self.value()?,
            failure: self.optional_text()?,
            metrics: self.object()?,
            host: self.optional_text()?,
            cpu_model: self.optional_text()?,
            gap: None,
            front_share: None,
        })
    }

    fn value<T: FromSql>(&mut self) -> rusqlite::Result<T> {
        let value = self.row.get(self.next_column);
        self.next_column += 1;
        value
    }

    fn borrowed_text(&mut self) -> rusqlite::Result<Option<&'a str>> {
        let value = self.row.get_ref(self.next_column)?;
        self.next_column += 1;
        Ok(value.as_str_or_null()?)
    }

    fn text(&mut self) -> rusqlite::Result<Rc<str>> {
        let text = self.borrowed_text()?;
        Ok(self.pool.text(text.unwrap_or_default()))
    }

    fn optional_text(&mut self) -> rusqlite::Result<Option<Rc<str>>> {
        let text = self.borrowed_text()?;
        Ok(text.map(|text| self.pool.text(text)))
    }

    fn object(&mut self) -> Result<Rc<Object>, StoreError> {
        let json = self.borrowed_text()?;
        self.pool.object(json.unwrap_or("{}"))
    }
}
