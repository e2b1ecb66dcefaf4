-- Instances and solver files, by hash.
CREATE TABLE blob (id INTEGER PRIMARY KEY, hash BLOB NOT NULL UNIQUE, content BLOB NOT NULL);

CREATE TABLE campaign (
    id INTEGER PRIMARY KEY,
    name TEXT NOT NULL UNIQUE,
    -- NULL until a submission is complete.
    version_id INTEGER,
    cancelled INTEGER NOT NULL DEFAULT 0
);

CREATE TABLE version (
    id INTEGER PRIMARY KEY,
    campaign_id INTEGER NOT NULL,
    text TEXT NOT NULL,
    -- The declared tables, as JSON.
    tables TEXT NOT NULL,
    submitted_at TEXT NOT NULL DEFAULT (datetime('now'))
);

-- An instance as one experiment sees it.
CREATE TABLE member (
    id INTEGER PRIMARY KEY,
    version_id INTEGER NOT NULL,
    experiment TEXT NOT NULL,
    instance_set TEXT NOT NULL,
    instance TEXT NOT NULL,
    labels TEXT NOT NULL,
    reference NUMERIC,
    reference_infeasible INTEGER NOT NULL,
    best_known NUMERIC
);

-- A task is its content, so campaigns share tasks.
CREATE TABLE entry (
    task_id INTEGER NOT NULL,
    member_id INTEGER NOT NULL,
    PRIMARY KEY (task_id, member_id)
) WITHOUT ROWID;

CREATE TABLE task (
    id INTEGER PRIMARY KEY,
    key BLOB NOT NULL,
    case_key BLOB NOT NULL,
    instance BLOB NOT NULL,
    problem TEXT NOT NULL,
    method TEXT NOT NULL,
    revision INTEGER NOT NULL,
    command TEXT,
    params TEXT NOT NULL,
    seed INTEGER,
    time_limit REAL NOT NULL,
    memory_limit INTEGER NOT NULL,
    -- Attempts lost since it was last made pending.
    losses INTEGER NOT NULL DEFAULT 0,
    -- The attempt that is its result.
    result_id INTEGER
);
CREATE INDEX task_by_key ON task (key);

CREATE TABLE worker (
    id INTEGER PRIMARY KEY,
    name TEXT NOT NULL UNIQUE,
    host TEXT NOT NULL,
    cpu_model TEXT NOT NULL,
    version TEXT NOT NULL,
    slots INTEGER NOT NULL
);

-- Never changed, never deleted.
CREATE TABLE attempt (
    id INTEGER PRIMARY KEY,
    task_id INTEGER NOT NULL,
    worker_id INTEGER NOT NULL,
    -- 'ended', 'worker lost' or 'solver killed'.
    outcome TEXT NOT NULL,
    ended_at INTEGER NOT NULL DEFAULT (strftime('%s', 'now')),
    status TEXT,
    objective NUMERIC,
    bound NUMERIC,
    checked INTEGER,
    seconds REAL,
    wall_seconds REAL,
    peak_memory INTEGER,
    failure TEXT,
    metrics TEXT,
    incumbents TEXT,
    log TEXT,
    solution TEXT
);

CREATE TABLE lease (task_id INTEGER PRIMARY KEY, worker_id INTEGER NOT NULL);

-- The coordinator keeps this in the future, so that a killed one leaves no task "running".
CREATE TABLE pulse (alive_until INTEGER NOT NULL);
INSERT INTO pulse VALUES (0);

CREATE VIEW campaigns AS
SELECT c.name AS campaign, c.cancelled, v.submitted_at, v.text, v.tables
FROM campaign c JOIN version v ON v.id = c.version_id;

CREATE VIEW instances AS
SELECT lower(hex(hash)) AS instance_hash, CAST(content AS TEXT) AS content FROM blob;

-- The public views are cut from this one, which may change.
CREATE VIEW current_entry AS
SELECT c.id AS campaign_id, c.name AS campaign, c.cancelled, m.id AS member_id, m.experiment, m.instance_set, m.instance,
       m.labels, m.reference, m.reference_infeasible, m.best_known,
       t.id AS task, t.case_key, t.instance AS instance_digest, t.problem, t.method, t.revision, t.command, t.params,
       t.seed, t.time_limit, t.memory_limit, t.losses, t.result_id
FROM entry e
CROSS JOIN member m ON m.id = e.member_id
CROSS JOIN version v ON v.id = m.version_id
CROSS JOIN campaign c ON c.id = v.campaign_id AND c.version_id = v.id
CROSS JOIN task t ON t.id = e.task_id;

CREATE VIEW results AS
SELECT e.campaign, e.experiment, e.instance_set, e.instance, e.problem, e.method, e.seed, e.params, e.labels,
       a.status, a.objective, a.bound, e.reference, e.best_known, a.seconds, a.wall_seconds, a.peak_memory,
       a.metrics, a.solution, a.failure,
       json_extract(a.metrics, '$.reason') AS reason, a.checked, e.reference_infeasible, w.host, w.cpu_model,
       e.task, lower(hex(e.case_key)) AS case_hash, lower(hex(e.instance_digest)) AS instance_hash
FROM current_entry e
CROSS JOIN attempt a ON a.id = e.result_id
LEFT JOIN worker w ON w.id = a.worker_id;

CREATE VIEW tasks AS
SELECT e.campaign, e.experiment, e.instance_set, e.instance, e.problem, e.method, e.seed, e.params, e.labels,
       CASE WHEN e.result_id IS NOT NULL THEN 'ended'
            WHEN e.cancelled THEN 'cancelled'
            WHEN l.task_id IS NOT NULL THEN 'running'
            ELSE 'pending' END AS state,
       a.status, w.name AS worker, e.losses, e.time_limit, e.memory_limit, e.revision, e.task
FROM current_entry e
LEFT JOIN attempt a ON a.id = e.result_id
LEFT JOIN lease l ON l.task_id = e.task AND (SELECT alive_until FROM pulse) > CAST(strftime('%s', 'now') AS INTEGER)
LEFT JOIN worker w ON w.id = coalesce(a.worker_id, l.worker_id);

CREATE VIEW attempts AS
SELECT a.id AS attempt, t.id AS task, t.problem, t.method, t.revision, t.seed, t.params,
       lower(hex(t.instance)) AS instance_hash, a.outcome, a.id IS t.result_id AS is_result,
       a.status, a.objective, a.bound, a.seconds, a.wall_seconds, a.failure, a.solution,
       w.name AS worker, w.host, w.cpu_model, w.version, datetime(a.ended_at, 'unixepoch') AS ended_at, a.log
FROM attempt a JOIN task t ON t.id = a.task_id LEFT JOIN worker w ON w.id = a.worker_id;

CREATE VIEW incumbents AS
SELECT e.campaign, e.experiment, e.instance_set, e.instance, e.problem, e.method, e.seed, e.params, e.task,
       json_extract(i.value, '$[0]') AS seconds, json_extract(i.value, '$[1]') AS objective
FROM current_entry e CROSS JOIN attempt a ON a.id = e.result_id, json_each(a.incumbents) i;

CREATE VIEW front_points AS
SELECT r.campaign, r.experiment, r.instance_set, r.instance, r.problem, r.method, r.seed, r.params, r.labels,
       p.key + 1 AS point, json_extract(p.value, '$[0]') AS objective, json_extract(p.value, '$[1]') AS radius,
       r.status = 'optimal' OR p.key < coalesce(json_extract(r.metrics, '$.proved_points'), 0) AS proved,
       json_extract(r.solution, '$.lines[' || json_extract(r.metrics, '$.front_lines[' || p.key || ']') || ']') AS solution, r.task, r.case_hash
FROM results r, json_each(r.metrics, '$.front') p
WHERE r.checked AND r.status <> 'failed' AND r.metrics LIKE '%"front"%';

CREATE VIEW contradictions AS
WITH
-- A checked objective stays true, so results that no campaign holds any more count too.
best AS (
    SELECT t.case_key, min(a.objective) AS objective, t.method
    FROM attempt a CROSS JOIN task t ON t.id = a.task_id
    WHERE a.checked AND a.objective IS NOT NULL GROUP BY t.case_key
),
judged AS (
    SELECT e.*, CASE
        WHEN e.reference_infeasible AND a.objective IS NOT NULL
            THEN 'objective ' || a.objective || ', but the reference is infeasible'
        WHEN a.objective < e.reference THEN 'objective ' || a.objective || ' is below the reference ' || e.reference
        WHEN a.bound > e.reference THEN 'bound ' || a.bound || ' is above the reference ' || e.reference
        WHEN a.bound > e.best_known THEN 'bound ' || a.bound || ' is above the best known value ' || e.best_known
        WHEN a.status = 'infeasible' AND coalesce(e.reference, e.best_known) IS NOT NULL
            THEN 'infeasible, but the index gives ' || coalesce(e.reference, e.best_known)
        WHEN a.bound > b.objective
            THEN 'bound ' || a.bound || ' is above the checked objective ' || b.objective || ' of ' || b.method
        WHEN a.status = 'infeasible' AND b.objective IS NOT NULL
            THEN 'infeasible, but ' || b.method || ' has the checked objective ' || b.objective
        END AS contradiction
    FROM current_entry e CROSS JOIN attempt a ON a.id = e.result_id LEFT JOIN best b ON b.case_key = e.case_key
),
-- A proved point has the greatest radius up to its objective, and no cheaper line has that radius.
-- A whole front also rules out every point that it does not dominate. A NULL radius is infinite.
point AS (
    SELECT campaign, experiment, instance_set, instance, problem, method, seed, params, task, case_hash, proved,
           objective, coalesce(radius, 9e999) AS radius,
           CASE WHEN task IN (SELECT task FROM results WHERE status = 'optimal')
                THEN lead(objective, 1, 9e999) OVER (PARTITION BY task ORDER BY point) ELSE objective END AS next_objective
    FROM front_points
)
SELECT campaign, experiment, instance_set, instance, problem, method, seed, params, task, contradiction
FROM judged WHERE contradiction IS NOT NULL
UNION ALL
SELECT DISTINCT p.campaign, p.experiment, p.instance_set, p.instance, p.problem, p.method, p.seed, p.params, p.task,
       'the proved point (' || p.objective || ', ' || p.radius || ') leaves no room for ('
           || q.objective || ', ' || q.radius || ') of ' || q.method
FROM point p JOIN point q ON q.case_hash = p.case_hash
WHERE p.proved AND (q.objective < p.objective AND q.radius >= p.radius
                    OR (q.objective <= p.objective OR q.objective < p.next_objective) AND q.radius > p.radius);
