//! Pouring in a part's tasks and attempts, with their workers and their output.

use super::{MergeError, WorkingCopy};

const SAME_TASK: &str = "
    SELECT t.id FROM main.task t
    WHERE t.key = p.key AND t.time_limit = p.time_limit AND t.memory_limit = p.memory_limit
      AND t.cores IS p.cores AND t.clock = p.clock";

/// All that a task is made of.
const TASK_COLUMNS: &str = "key, case_key, instance, problem, method, revision, command, params,
    seed, time_limit, memory_limit, cores, clock, repeat";

/// The token tells runs apart. A copy of an attempt that was edited or rejected claims something
/// else, and so is another attempt.
const SAME_ATTEMPT: &str = "
    SELECT a.id FROM task_map t CROSS JOIN main.attempt a ON a.task_id = t.id
    WHERE t.part_id = p.task_id AND a.token = p.token
      AND a.status IS p.status AND a.objective IS p.objective AND a.bound IS p.bound";

/// All of an attempt but its ids.
const ATTEMPT_COLUMNS: &str = "outcome, ended_at, status, objective, bound, checked, seconds,
    wall_seconds, peak_memory, failure, metrics, incumbents, log, solution, token";

/// Only a merge looks for the attempts of a task, so other writers are spared this index.
pub(super) fn add_index(draft: &WorkingCopy) -> Result<(), MergeError> {
    draft.batch("CREATE INDEX merge_attempt_by_task ON attempt (task_id, token)")
}

pub(super) fn drop_index(draft: &WorkingCopy) -> Result<(), MergeError> {
    draft.batch("DROP INDEX merge_attempt_by_task")
}

/// Makes `task_map`. The new tasks have no result yet.
pub(super) fn add_tasks(draft: &WorkingCopy) -> Result<(), MergeError> {
    draft.map_ids("task", SAME_TASK)?;
    let sql = format!(
        "INSERT INTO main.task (id, {TASK_COLUMNS})
         SELECT n.id, {TASK_COLUMNS} FROM new_task n CROSS JOIN part.task p ON p.id = n.part_id"
    );
    draft.change(&sql, [])?;
    Ok(())
}

/// Makes `attempt_map`, and returns the number of new attempts.
pub(super) fn add(draft: &WorkingCopy) -> Result<usize, MergeError> {
    draft.map_ids("attempt", SAME_ATTEMPT)?;
    add_workers(draft)?;
    let sql = format!(
        "INSERT INTO main.attempt (id, task_id, worker_id, {ATTEMPT_COLUMNS})
         SELECT n.id, t.id, w.id, {ATTEMPT_COLUMNS}
         FROM new_attempt n
         CROSS JOIN part.attempt p ON p.id = n.part_id
         CROSS JOIN task_map t ON t.part_id = p.task_id
         CROSS JOIN worker_map w ON w.part_id = p.worker_id"
    );
    let added = draft.change(&sql, [])?;
    add_outputs(draft)?;
    draft.change(
        "INSERT INTO main.command_attempt (attempt_id, output_id, run_key, warning,
                                           program, program_hash)
         SELECT n.id, o.id, p.run_key, p.warning, p.program, p.program_hash
         FROM part.command_attempt p
         CROSS JOIN new_attempt n ON n.part_id = p.attempt_id
         LEFT JOIN output_map o ON o.part_id = p.output_id",
        [],
    )?;
    Ok(added)
}

/// Makes `worker_map`, for the workers of the new attempts.
fn add_workers(draft: &WorkingCopy) -> Result<(), MergeError> {
    draft.batch("CREATE TEMP TABLE worker_map (part_id INTEGER PRIMARY KEY, id INTEGER)")?;
    let sql = "SELECT DISTINCT p.worker_id
               FROM new_attempt n CROSS JOIN part.attempt p ON p.id = n.part_id";
    let workers: Vec<i64> = draft.database.collect(sql, [], |row| row.get(0))?;
    for worker in workers {
        let mut suffix = String::new();
        let mut namesakes = 1;
        while !add_worker(draft, worker, &suffix)? {
            namesakes += 1;
            suffix = format!(" ({namesakes})");
        }
    }
    Ok(())
}

/// Returns false if the worker's name with this suffix belongs to another machine or program.
fn add_worker(draft: &WorkingCopy, worker: i64, suffix: &str) -> Result<bool, MergeError> {
    draft.change(
        "INSERT OR IGNORE INTO main.worker (name, host, cpu_model, version, slots)
         SELECT name || ?2, host, cpu_model, version, slots FROM part.worker WHERE id = ?1",
        (worker, suffix),
    )?;
    let found = draft.execute(
        "INSERT INTO worker_map
         SELECT p.id, w.id FROM part.worker p CROSS JOIN main.worker w ON w.name = p.name || ?2
         WHERE p.id = ?1 AND w.host = p.host AND w.cpu_model = p.cpu_model
           AND w.version = p.version AND w.slots = p.slots",
        (worker, suffix),
    )?;
    Ok(found > 0)
}

/// Makes `output_map`. The draft has an output if it has any of the attempts that share it.
fn add_outputs(draft: &WorkingCopy) -> Result<(), MergeError> {
    draft.batch(
        "CREATE TEMP TABLE known_output (part_id INTEGER PRIMARY KEY, id INTEGER);
         INSERT OR IGNORE INTO known_output
         SELECT p.output_id, own.output_id
         FROM part.command_attempt p
         CROSS JOIN attempt_map a ON a.part_id = p.attempt_id
         CROSS JOIN main.command_attempt own ON own.attempt_id = a.id
         WHERE p.output_id IS NOT NULL AND own.output_id IS NOT NULL",
    )?;
    draft.map_ids(
        "output",
        "SELECT k.id FROM known_output k WHERE k.part_id = p.id",
    )?;
    draft.change(
        "INSERT INTO main.output (id, record)
         SELECT n.id, p.record FROM new_output n CROSS JOIN part.output p ON p.id = n.part_id",
        [],
    )?;
    Ok(())
}
