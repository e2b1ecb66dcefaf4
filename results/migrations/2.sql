-- SQLite 3.25 with JSON must be able to read all of this: see docs/database.md.

-- The limits that the experiment asks for. A proof that was made under other limits can answer an
-- entry, so they may differ from its task's. NULL stands for the task's own.
ALTER TABLE entry ADD time_limit REAL;
ALTER TABLE entry ADD memory_limit INTEGER;

-- The cores that a task is pinned to, if any, and what its time limit counts: 'wall' or 'cpu'.
-- An entry always has those of its task.
ALTER TABLE task ADD cores INTEGER;
ALTER TABLE task ADD clock TEXT NOT NULL DEFAULT 'wall';
-- 'minimise' or 'maximise'.
ALTER TABLE member ADD sense TEXT NOT NULL DEFAULT 'minimise';

-- Each repeat is a task, and its key hashes the number from 2 on.
ALTER TABLE task ADD repeat INTEGER NOT NULL DEFAULT 1;
CREATE INDEX repeated_task ON task (id) WHERE repeat > 1;
-- The name of the combination that asks for the task.
ALTER TABLE entry ADD combination TEXT;
-- NULL unless the task is stored under a former name of its solver. They are then the name that
-- the campaign gives the solver, and the key that the task would have under it.
ALTER TABLE entry ADD method TEXT;
ALTER TABLE entry ADD key BLOB;

-- The tasks of the solver `name` may be stored under `former`. The latest row has the greatest id.
CREATE TABLE former_name (
    id INTEGER PRIMARY KEY,
    name TEXT NOT NULL,
    former TEXT NOT NULL,
    UNIQUE (name, former)
);

-- What `--where` and `--rerun` chose, as the coordinator's JSON, and the first of them in words.
ALTER TABLE version ADD choice TEXT;
ALTER TABLE version ADD choice_in_words TEXT NOT NULL DEFAULT '';
-- Tasks start in this order. NULL stands for the task's id.
ALTER TABLE entry ADD place INTEGER;
-- NULL if its version's submission chose it, 'carried over' if only an earlier one did that was
-- still under way, or 'left out'.
ALTER TABLE entry ADD scope TEXT;
-- 'awaited' until the task has been solved again for `--rerun`, and then 'done'.
ALTER TABLE entry ADD rerun TEXT;
CREATE INDEX entry_to_rerun ON entry (member_id) WHERE rerun = 'awaited';
-- A proof from under other limits that it shows in place of its task's result: until its own rerun
-- is done, or because the task that made the proof was solved again for another entry.
ALTER TABLE entry ADD kept_id INTEGER;
-- The result that a rerun replaced. It comes back if the rerun's failure is taken back.
ALTER TABLE task ADD replaced_id INTEGER;

-- How often a rerun has replaced an answer to the task. In a merge, the result after more wins.
ALTER TABLE task ADD reruns INTEGER NOT NULL DEFAULT 0;

-- The attempts that `--rerun` asked for, and the second at which it did.
CREATE TABLE rerun (attempt_id INTEGER PRIMARY KEY, asked_at INTEGER NOT NULL);
-- Results from before the rerun `by_id`, under any limits, reading or name of the solver. One holds
-- only for a campaign that shows it already.
CREATE TABLE superseded (
    attempt_id INTEGER NOT NULL,
    by_id INTEGER NOT NULL,
    PRIMARY KEY (attempt_id, by_id)
) WITHOUT ROWID;
CREATE INDEX superseded_by_rerun ON superseded (by_id);
CREATE INDEX command_task_by_input ON task (instance, seed, params) WHERE command IS NOT NULL;

-- Random, so that a merge can tell a copy of an attempt from another run that looks the same. A
-- new reading has the token of its run. An attempt of format 1 gets one in its first merge.
ALTER TABLE attempt ADD token BLOB;
-- Answers to one task that met in a merge after the same number of reruns. One of them is the
-- result, and `contradictions` sets the others against it until the task is solved again.
CREATE TABLE rival (attempt_id INTEGER PRIMARY KEY, reruns INTEGER NOT NULL);

-- The users' solvers that a campaign had when it was last forgotten.
CREATE TABLE forgotten_solver (
    id INTEGER PRIMARY KEY,
    campaign TEXT NOT NULL,
    experiment TEXT NOT NULL,
    name TEXT NOT NULL,
    command TEXT NOT NULL,
    UNIQUE (campaign, experiment, name)
);

-- A file for a user's solver that is too large for one blob. The hash is NULL until it is whole.
CREATE TABLE large_file (id INTEGER PRIMARY KEY, hash BLOB UNIQUE);
CREATE TABLE large_file_part (
    file_id INTEGER NOT NULL,
    position INTEGER NOT NULL,
    content BLOB NOT NULL,
    PRIMARY KEY (file_id, position)
);

-- All that a user's solver printed, and its kept files, as `linelab_external::Record` has them.
CREATE TABLE output (id INTEGER PRIMARY KEY, record BLOB NOT NULL);

-- What only an attempt by a user's solver has. One with the outcome 'read again' shares its output.
CREATE TABLE command_attempt (
    attempt_id INTEGER PRIMARY KEY,
    output_id INTEGER,
    -- Hashes what ran, without how it was read. NULL if a part of the output is missing.
    run_key BLOB,
    warning TEXT,
    program TEXT,
    program_hash TEXT
);
CREATE INDEX command_attempt_by_run ON command_attempt (run_key);

CREATE INDEX member_by_version ON member (version_id);
CREATE INDEX failed_attempt ON attempt (id) WHERE status = 'failed';
CREATE INDEX attempt_with_front ON attempt (id) WHERE instr(metrics, '"front"');
-- The attempts that it has ended. NULL if they have to be counted.
ALTER TABLE worker ADD results INTEGER;

-- The progress of a campaign's experiments as JSON, which spares readers a scan. Each transaction
-- leaves a row right or deletes it.
CREATE TABLE kept_progress (
    campaign_id INTEGER PRIMARY KEY,
    version_id INTEGER NOT NULL,
    experiments TEXT NOT NULL
);
-- linelab changes no attempt, but a person may.
CREATE TRIGGER attempt_edited AFTER UPDATE OF status, seconds, wall_seconds ON attempt
BEGIN DELETE FROM kept_progress; END;

-- A hash of all that a version was expanded from, by which the same submission is recognised.
CREATE TABLE fingerprint (version_id INTEGER PRIMARY KEY, hash BLOB NOT NULL);

-- It also has the entries of versions that are being written or cleared.
CREATE VIEW versioned_entry AS
SELECT c.id AS campaign_id, c.name AS campaign, c.cancelled,
       m.id AS member_id, m.experiment, m.instance_set, m.instance,
       m.labels, m.reference, m.reference_infeasible, m.best_known, m.sense,
       e.task_id AS task, t.case_key, t.instance AS instance_digest,
       t.problem, coalesce(e.method, t.method) AS method, t.revision, t.command, t.params, t.seed,
       t.repeat, e.combination,
       coalesce(e.time_limit, t.time_limit) AS time_limit,
       coalesce(e.memory_limit, t.memory_limit) AS memory_limit,
       coalesce(e.place, t.id) AS place, e.scope, e.scope IS 'left out' AS is_left_out,
       e.rerun IS 'awaited' AS awaits_rerun,
       CASE WHEN e.kept_id IS NULL OR e.rerun IS 'done' THEN t.result_id ELSE e.kept_id END
           AS result_id,
       t.cores, t.clock, t.losses,
       m.version_id AS of_version, c.version_id = v.id AS is_current,
       e.key IS NOT NULL OR e.kept_id IS NOT NULL
           OR coalesce(e.time_limit <> t.time_limit OR e.memory_limit <> t.memory_limit, 0)
           AS is_borrowed
FROM entry e
CROSS JOIN member m ON m.id = e.member_id
CROSS JOIN version v ON v.id = m.version_id
CROSS JOIN campaign c ON c.id = v.campaign_id
CROSS JOIN task t ON t.id = e.task_id;

-- The public views are cut from this one, which may change.
DROP VIEW current_entry;
CREATE VIEW current_entry AS SELECT * FROM versioned_entry WHERE is_current;

DROP VIEW results;
CREATE VIEW results AS
SELECT e.campaign, e.experiment, e.instance_set, e.instance, e.problem, e.method, e.seed,
       e.params, e.labels,
       a.status, a.objective, a.bound, e.reference, e.best_known,
       a.seconds, a.wall_seconds, a.peak_memory, a.metrics, a.solution, a.failure,
       json_extract(a.metrics, '$.reason') AS reason, a.checked, e.reference_infeasible,
       w.host, w.cpu_model, e.task,
       lower(hex(e.case_key)) AS case_hash, lower(hex(e.instance_digest)) AS instance_hash,
       a.status IN ('optimal', 'infeasible')
           AND CASE e.clock WHEN 'cpu' THEN a.seconds ELSE a.wall_seconds END > e.time_limit
           AS late,
       e.cores, e.clock, e.sense, d.warning, e.repeat, e.combination
FROM current_entry e
CROSS JOIN attempt a ON a.id = e.result_id
LEFT JOIN command_attempt d ON d.attempt_id = a.id
LEFT JOIN worker w ON w.id = a.worker_id;

DROP VIEW tasks;
CREATE VIEW tasks AS
SELECT e.campaign, e.experiment, e.instance_set, e.instance, e.problem, e.method, e.seed,
       e.params, e.labels,
       CASE WHEN e.result_id IS NOT NULL THEN 'ended'
            WHEN e.cancelled THEN 'cancelled'
            WHEN l.task_id IS NOT NULL THEN 'running'
            ELSE 'pending' END AS state,
       a.status, w.name AS worker, e.losses, e.time_limit, e.memory_limit, e.revision, e.task,
       e.repeat, e.combination
FROM current_entry e
LEFT JOIN attempt a ON a.id = e.result_id
LEFT JOIN lease l ON l.task_id = e.task
    AND (SELECT alive_until FROM pulse) > CAST(strftime('%s', 'now') AS INTEGER)
LEFT JOIN worker w ON w.id = coalesce(a.worker_id, l.worker_id);

DROP VIEW attempts;
CREATE VIEW attempts AS
SELECT a.id AS attempt, t.id AS task, t.problem, t.method, t.revision, t.seed, t.params,
       lower(hex(t.instance)) AS instance_hash, a.outcome, a.id IS t.result_id AS is_result,
       a.status, a.objective, a.bound, a.seconds, a.wall_seconds, a.failure, a.solution,
       w.name AS worker, w.host, w.cpu_model, w.version,
       datetime(a.ended_at, 'unixepoch') AS ended_at, a.log,
       d.warning, d.program, d.program_hash, t.repeat
FROM attempt a
JOIN task t ON t.id = a.task_id
LEFT JOIN command_attempt d ON d.attempt_id = a.id
LEFT JOIN worker w ON w.id = a.worker_id;

DROP VIEW contradictions;
CREATE VIEW contradictions AS
WITH
-- A checked objective stays true, so results that no campaign holds any more count too.
-- Only problems that minimise have a checker. Few cases have a bound or a refutation at odds with
-- a checked objective, and only those are looked up. SQLite sorts texts faster than blobs.
doubtful AS (
    SELECT t.case_key FROM attempt a CROSS JOIN task t ON t.id = a.task_id
    GROUP BY CAST(t.case_key AS TEXT)
    HAVING min(CASE WHEN a.checked THEN a.objective END)
        < max(CASE a.status WHEN 'infeasible' THEN 9e999 ELSE a.bound END)
),
-- A join that starts with one of these scans nothing if it is empty.
any_doubt AS (SELECT 1 FROM doubtful LIMIT 1),
any_front AS (
    SELECT 1 FROM attempt INDEXED BY attempt_with_front WHERE instr(metrics, '"front"') LIMIT 1
),
best AS (
    SELECT t.case_key, min(a.objective) AS objective, t.method
    FROM any_doubt CROSS JOIN attempt a CROSS JOIN task t ON t.id = a.task_id
    WHERE t.case_key IN (SELECT case_key FROM doubtful) AND a.checked AND a.objective IS NOT NULL
    GROUP BY t.case_key
),
directed AS (
    SELECT *, CASE sense WHEN 'maximise' THEN -1 ELSE 1 END AS direction,
              CASE sense WHEN 'maximise' THEN 'above' ELSE 'below' END AS better,
              CASE sense WHEN 'maximise' THEN 'below' ELSE 'above' END AS worse
    FROM current_entry
    WHERE reference_infeasible OR coalesce(reference, best_known) IS NOT NULL
       OR EXISTS (SELECT 1 FROM doubtful)
),
judged AS (
    SELECT e.*, CASE
        WHEN e.reference_infeasible AND a.objective IS NOT NULL
            THEN 'objective ' || a.objective || ', but the reference is infeasible'
        WHEN e.direction * a.objective < e.direction * e.reference
            THEN 'objective ' || a.objective || ' is ' || e.better || ' the reference ' || e.reference
        WHEN e.direction * a.bound > e.direction * e.reference
            THEN 'bound ' || a.bound || ' is ' || e.worse || ' the reference ' || e.reference
        WHEN e.direction * a.bound > e.direction * e.best_known
            THEN 'bound ' || a.bound || ' is ' || e.worse || ' the best known value ' || e.best_known
        WHEN a.status = 'infeasible' AND coalesce(e.reference, e.best_known) IS NOT NULL
            THEN 'infeasible, but the index gives ' || coalesce(e.reference, e.best_known)
        WHEN a.bound > b.objective
            THEN 'bound ' || a.bound || ' is above the checked objective ' || b.objective || ' of ' || b.method
        WHEN a.status = 'infeasible' AND b.objective IS NOT NULL
            THEN 'infeasible, but ' || b.method || ' has the checked objective ' || b.objective
        END AS contradiction
    FROM directed e CROSS JOIN attempt a ON a.id = e.result_id LEFT JOIN best b ON b.case_key = e.case_key
),
-- Figures that no checker has seen may differ by as much as printing them can explain.
disputed AS (
    SELECT e.*, CASE
        WHEN other.bound > b.objective
            THEN 'another run has the bound ' || other.bound
                || ', above the checked objective ' || b.objective || ' of ' || b.method
        WHEN other.status = 'infeasible' AND coalesce(a.objective, b.objective) IS NOT NULL
            THEN 'another run says infeasible, but there is the objective '
                || coalesce(a.objective, b.objective)
        WHEN other.checked THEN NULL
        WHEN a.status = 'infeasible' AND (other.objective IS NOT NULL OR other.status = 'optimal')
            THEN 'infeasible, but another run has a solution'
        WHEN a.status = 'optimal' AND other.status = 'infeasible'
            THEN 'solved, but another run says infeasible'
        WHEN s.direction * (other.bound - a.objective) > 1e-5 * max(1, abs(a.objective))
            THEN 'objective ' || a.objective || ', but another run has the bound ' || other.bound
        WHEN s.direction * (a.bound - other.objective) > 1e-5 * max(1, abs(other.objective))
            THEN 'bound ' || a.bound || ', but another run has the objective ' || other.objective
        END AS contradiction
    FROM rival r
    CROSS JOIN attempt other ON other.id = r.attempt_id
    CROSS JOIN task t ON t.id = other.task_id AND t.reruns = r.reruns AND t.result_id <> other.id
    CROSS JOIN current_entry e ON e.task = t.id
    CROSS JOIN (SELECT 'minimise' AS sense, 1 AS direction UNION ALL SELECT 'maximise', -1) s
        ON s.sense = e.sense
    CROSS JOIN attempt a ON a.id = e.result_id
    LEFT JOIN best b ON b.case_key = e.case_key
),
-- A proved point has the greatest radius up to its objective, and no cheaper line has that radius.
-- A whole front also rules out every point that it does not dominate. A NULL radius is infinite.
point AS (
    SELECT campaign, experiment, instance_set, instance, problem, method, seed, params, task, case_hash, proved,
           objective, coalesce(radius, 9e999) AS radius,
           CASE WHEN task IN (SELECT task FROM results WHERE status = 'optimal')
                THEN lead(objective, 1, 9e999) OVER (PARTITION BY task ORDER BY point) ELSE objective END AS next_objective
    FROM any_front CROSS JOIN front_points
)
SELECT campaign, experiment, instance_set, instance, problem, method, seed, params, task, contradiction
FROM judged WHERE contradiction IS NOT NULL
UNION ALL
SELECT DISTINCT campaign, experiment, instance_set, instance, problem, method, seed, params, task,
       contradiction
FROM disputed WHERE contradiction IS NOT NULL
UNION ALL
SELECT DISTINCT p.campaign, p.experiment, p.instance_set, p.instance, p.problem, p.method, p.seed, p.params, p.task,
       'the proved point (' || p.objective || ', ' || p.radius || ') leaves no room for ('
           || q.objective || ', ' || q.radius || ') of ' || q.method
FROM point p
JOIN (SELECT DISTINCT case_hash, objective, radius, method FROM point) q
    ON q.case_hash = p.case_hash
WHERE p.proved AND (q.objective < p.objective AND q.radius >= p.radius
                    OR (q.objective <= p.objective OR q.objective < p.next_objective) AND q.radius > p.radius);
