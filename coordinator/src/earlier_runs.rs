//! Earlier runs of a user's solver that answer a task with another identity.

use linelab_external::{Description, Record, Sense, read_again};
use linelab_proto::{Attempt, CommandFile};
use linelab_results::{
    Database, Digest, Metering, PlannedTask, Standing, StoreError, StoredRun, TaskId, TaskSpec,
};

use crate::campaign::plan::{digest_of, key_with_solver};

/// What spares a task its run.
pub(crate) enum EarlierRun {
    /// A task from before its program was tracked, which ended after the program last changed.
    Untracked { task: TaskId, has_failed: bool },
    /// The same run, read with other patterns, exit codes or sense.
    ReadOtherwise(StoredRun),
}

/// Hashes all that decides what a solver prints, besides the limits of time and memory. Each
/// repeat has a key of its own, so that none is answered by the output of another.
pub(crate) fn run_key(
    spec: &TaskSpec,
    repeat: u32,
    metering: Metering,
    solver: &Description,
) -> Digest {
    let seed = spec.seed.map(i64::to_le_bytes).unwrap_or_default();
    let first = digest_of(&[
        &spec.instance,
        spec.problem.as_bytes(),
        spec.method.as_bytes(),
        spec.params.as_bytes(),
        &seed,
        &metering.cores.unwrap_or(0).to_le_bytes(),
        metering.clock.name().as_bytes(),
        solver.without_reading().to_json().as_bytes(),
    ]);
    match repeat {
        1 => first,
        _ => digest_of(&[&first, &repeat.to_le_bytes()]),
    }
}

/// The earlier run that answers a task with this `standing`, if the task needs one.
pub(crate) fn find(
    database: &Database,
    task: &PlannedTask,
    metering: Metering,
    standing: Standing,
) -> Result<Option<EarlierRun>, StoreError> {
    let spec = &task.spec;
    let Some(command) = &spec.command else {
        return Ok(None);
    };
    if matches!(standing, Standing::Done(_) | Standing::Failed(_)) {
        return Ok(None);
    }
    let solver: Description = serde_json::from_str(command)?;
    let run_key = run_key(spec, task.repeat, metering, &solver);
    if let Some(run) = database.readable_run(&run_key, spec)? {
        return Ok(Some(EarlierRun::ReadOtherwise(run)));
    }
    if matches!(standing, Standing::Pending(_)) || !metering.is_default() {
        return Ok(None);
    }
    untracked(database, task, &solver)
}

/// Format 1 kept no hash of a program that an absolute path names. The time of the program's last
/// change is all that tells whether it is still the one that ran.
fn untracked(
    database: &Database,
    task: &PlannedTask,
    solver: &Description,
) -> Result<Option<EarlierRun>, StoreError> {
    let changes = solver.in_place.iter().map(|program| program.modified);
    let last_change = changes.max().unwrap_or(0);
    let in_format_1 = as_in_format_1(solver);
    if in_format_1 == solver.identity() {
        return Ok(None);
    }
    let earlier = TaskSpec {
        key: key_with_solver(task, &task.spec.method, &in_format_1),
        ..task.spec.clone()
    };
    let (task, has_failed) = match database.standing(&earlier)? {
        Standing::Done(task) => (TaskId(task), false),
        Standing::Failed(task) => (TaskId(task), true),
        Standing::Pending(_) | Standing::OtherLimits | Standing::New => return Ok(None),
    };
    let is_unchanged = database.has_ended_since(task, last_change)?;
    Ok(is_unchanged.then_some(EarlierRun::Untracked { task, has_failed }))
}

/// The identity that the solver had in format 1, where every solver minimised, and a virtual
/// environment's program travelled like any other file.
fn as_in_format_1(solver: &Description) -> Description {
    let mut identity = solver.identity();
    identity.in_place.clear();
    identity.sense.take_if(|sense| *sense == Sense::Minimise);
    for program in &solver.in_place {
        let Some(argument) = solver.basic.arguments.get(program.argument) else {
            continue;
        };
        let file = CommandFile {
            name: argument.trim_start_matches("./").into(),
            hash: program.hash,
            executable: true,
        };
        if program.path.is_some() && !identity.basic.files.contains(&file) {
            identity.basic.files.push(file);
        }
    }
    identity.basic.files.sort_by(|a, b| a.name.cmp(&b.name));
    identity
}

/// What a stored output gives for this task, unless it is damaged.
pub(crate) fn read_output(spec: &TaskSpec, output: &[u8]) -> Option<Attempt> {
    let solver: Description = serde_json::from_str(spec.command.as_deref()?).ok()?;
    let record = Record::open(output).ok()?;
    read_again(&solver, &record).ok()
}
