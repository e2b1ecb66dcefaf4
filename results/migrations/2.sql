-- SQLite 3.25 with JSON must be able to read all of this: see docs/database.md.

-- The limits that the experiment asks for. A proof that was made under other limits can answer an
-- entry, so they may differ from its task's. NULL stands for the task's own.
ALTER TABLE entry ADD time_limit REAL;
ALTER TABLE entry ADD memory_limit INTEGER;

-- The cores that a task is pinned to, if any, and what its time limit counts: 'wall' or 'cpu'.
-- An entry always has those of its task.
ALTER TABLE task ADD cores INTEGER;
ALTER TABLE task ADD clock TEXT NOT NULL DEFAULT 'wall';

-- The public views are cut from this one, which may change.
DROP VIEW current_entry;
CREATE VIEW current_entry AS
SELECT c.id AS campaign_id, c.name AS campaign, c.cancelled,
       m.id AS member_id, m.experiment, m.instance_set, m.instance,
       m.labels, m.reference, m.reference_infeasible, m.best_known,
       t.id AS task, t.case_key, t.instance AS instance_digest,
       t.problem, t.method, t.revision, t.command, t.params, t.seed,
       coalesce(e.time_limit, t.time_limit) AS time_limit,
       coalesce(e.memory_limit, t.memory_limit) AS memory_limit,
       t.cores, t.clock, t.losses, t.result_id
FROM entry e
CROSS JOIN member m ON m.id = e.member_id
CROSS JOIN version v ON v.id = m.version_id
CROSS JOIN campaign c ON c.id = v.campaign_id AND c.version_id = v.id
CROSS JOIN task t ON t.id = e.task_id;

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
       e.cores, e.clock
FROM current_entry e
CROSS JOIN attempt a ON a.id = e.result_id
LEFT JOIN worker w ON w.id = a.worker_id;
