//! Checking the instances and the solutions of a copy.

use super::{MergeError, MergedSource, WorkingCopy};
use crate::{Database, Digest, LargeFileId, StoreError, StoredSolution};

/// How many rejections of one database are spelled out. The view `attempts` has them all.
const LISTED: u32 = 20;

/// What knows the problems, which this crate does not.
pub trait Checker {
    /// The hash by which an instance or a file with this content is stored.
    fn digest(&self, content: &[u8]) -> Digest;

    /// The same for a file of so many `bytes` that is stored in parts.
    fn digest_of_parts(
        &self,
        database: &Database,
        file: LargeFileId,
        bytes: u64,
    ) -> Result<Digest, StoreError>;

    /// Whether a solution of this database is valid, and has its stored objective.
    fn check(
        &mut self,
        database: &Database,
        solution: &StoredSolution,
    ) -> Result<Finding, StoreError>;
}

/// What a [`Checker`] says of a solution.
#[non_exhaustive]
pub enum Finding {
    /// It is what it claims to be.
    Holds,
    /// It is not, for this reason.
    Rejected(String),
    /// It cannot be judged, for this reason.
    Unknown(String),
}

/// An attempt that claims a checked objective must have the solution to show for it.
const CLAIMS: &str = "
    SELECT t.id, t.problem, t.instance, t.params, a.objective, coalesce(a.solution, 'null'), a.id
    FROM attempt a CROSS JOIN task t ON t.id = a.task_id
    WHERE a.checked AND (a.solution IS NOT NULL OR a.objective IS NOT NULL)";

/// As for a solution that a coordinator rejects, no figure stays. The log keeps the claim.
const FAIL_REJECTED: &str = "
    UPDATE attempt
    SET status = 'failed', failure = 'rejected in a merge: ' || r.cause,
        objective = NULL, bound = NULL, solution = NULL, metrics = '{}', incumbents = '[]',
        log = concat(log, char(10), 'rejected in a merge: status ', status, ', objective ',
                     objective, ', bound ', bound, ', solution ', solution, char(10))
    FROM rejected r WHERE attempt.id = r.id";

/// Makes a failure of each attempt whose solution does not hold.
pub(super) fn check(
    copy: &WorkingCopy,
    checker: &mut dyn Checker,
    account: &mut MergedSource,
) -> Result<(), MergeError> {
    refuse_changed_blobs(copy, checker, account)?;
    refuse_changed_large_files(copy, checker, account)?;
    copy.batch("CREATE TEMP TABLE rejected (id INTEGER PRIMARY KEY, task INTEGER, cause TEXT)")?;
    find_rejected(copy, checker, account)?;
    account.rejected = copy.change(FAIL_REJECTED, [])?;
    let sql = "SELECT 'task ' || task || ': ' || cause FROM rejected ORDER BY id LIMIT ?1";
    account.rejections = copy.database.collect(sql, [LISTED], |row| row.get(0))?;
    copy.batch("DROP TABLE rejected")
}

fn refuse_changed_blobs(
    copy: &WorkingCopy,
    checker: &dyn Checker,
    account: &MergedSource,
) -> Result<(), MergeError> {
    let sql = "SELECT hash, CAST(content AS BLOB), lower(hex(hash)) FROM blob";
    let mut statement = copy.database.connection.prepare(sql)?;
    let mut rows = statement.query([])?;
    while let Some(row) = rows.next()? {
        let content: Vec<u8> = row.get(1)?;
        if checker.digest(&content) != row.get::<_, Digest>(0)? {
            return Err(changed_file(account, row.get(2)?));
        }
    }
    Ok(())
}

fn refuse_changed_large_files(
    copy: &WorkingCopy,
    checker: &dyn Checker,
    account: &MergedSource,
) -> Result<(), MergeError> {
    let mut statement = copy.database.connection.prepare(
        "SELECT id, hash, lower(hex(hash)),
                (SELECT coalesce(sum(length(content)), 0) FROM large_file_part WHERE file_id = f.id)
         FROM large_file f WHERE hash IS NOT NULL",
    )?;
    let mut rows = statement.query([])?;
    while let Some(row) = rows.next()? {
        let file = LargeFileId(row.get(0)?);
        let bytes = row.get::<_, i64>(3)? as u64;
        if checker.digest_of_parts(&copy.database, file, bytes)? != row.get::<_, Digest>(1)? {
            return Err(changed_file(account, row.get(2)?));
        }
    }
    Ok(())
}

fn changed_file(account: &MergedSource, hash: String) -> MergeError {
    let cause = format!("the instance or file {hash} does not have that hash");
    MergeError::damaged(&account.path, cause)
}

fn find_rejected(
    copy: &WorkingCopy,
    checker: &mut dyn Checker,
    account: &mut MergedSource,
) -> Result<(), MergeError> {
    let mut statement = copy.database.connection.prepare(CLAIMS)?;
    let mut rows = statement.query([])?;
    while let Some(row) = rows.next()? {
        let solution = StoredSolution::read(row)?;
        account.checked += 1;
        match checker.check(&copy.database, &solution)? {
            Finding::Holds => {}
            Finding::Rejected(cause) => {
                let attempt: i64 = row.get(6)?;
                let sql = "INSERT INTO rejected VALUES (?1, ?2, ?3)";
                copy.execute(sql, (attempt, solution.task, cause))?;
            }
            Finding::Unknown(cause) => {
                let path = account.path.clone();
                return Err(MergeError::CannotCheck { path, cause });
            }
        }
    }
    Ok(())
}
