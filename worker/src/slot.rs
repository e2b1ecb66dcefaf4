//! A slot: one thread that keeps one solver process busy.

use std::io;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::time::Instant;

use linelab_proto::{Attempt, Task};
use rustix::process::Pid;

use crate::board::{Blob, Board, ReadyTask};
use crate::cores::Cores;
use crate::delivery::Staged;
use crate::process::{InstanceKey, SolverProcess};
use crate::supervise::supervise;
use crate::wire::Order;

#[derive(Default)]
struct Slot {
    /// The last task's process, if it can take another.
    idle_process: Option<SolverProcess>,
}

impl Slot {
    fn solve(
        &mut self,
        ready: ReadyTask,
        model_file: Option<&Path>,
        interrupted: &dyn Fn() -> bool,
        note_process: &dyn Fn(Pid),
    ) -> io::Result<Attempt> {
        let mut staged = Staged::default();
        if let Some(files) = &ready.files {
            staged = match files.stage(interrupted) {
                Ok(staged) => staged,
                Err(conclusion) => return Ok(conclusion.end(Attempt::at(&ready.task))),
            };
        }
        let mut process = match self.idle_process.take() {
            Some(process) => process,
            None => SolverProcess::start()?,
        };
        note_process(process.id());
        let cores = ready.task.cores.map(Cores::reserve);
        process.pin(cores.as_ref())?;
        let needed = Some(InstanceKey {
            problem: ready.task.problem.clone(),
            hash: ready.task.instance.clone(),
        });
        let mut order = Order {
            task: ready.task,
            instance: None,
            layout: staged.layout,
            model_file: model_file.map(|path| path.as_os_str().as_bytes().into()),
        };
        if process.instance != needed {
            process.instance = needed;
            order.instance = Some(ready.instance.to_vec());
        }
        let supervised = supervise(&mut process, &order, interrupted);
        if supervised.is_process_reusable {
            self.idle_process = Some(process);
        }
        let mut attempt = supervised.attempt;
        if let Some(program) = staged.program {
            attempt.program = program.path;
            attempt.program_hash = program.hashes.plain;
        }
        if let Some(warning) = staged.warning {
            attempt.warning = warning;
        }
        Ok(attempt)
    }
}

/// Solves the board's tasks until it closes. An error is the machine's fault, not a task's.
pub(crate) fn serve(board: &Board) -> io::Result<()> {
    let mut slot = Slot::default();
    while let Some(ready) = board.next_task() {
        let id = ready.id();
        let note_process = |process| board.note_process(id, process);
        let attempt = slot.solve(ready, None, &|| board.interrupts(id), &note_process)?;
        board.finish(attempt);
    }
    Ok(())
}

/// Solves one task in a process of its own, under its limits and without a coordinator.
///
/// `instance` is the instance's canonical JSON. A method that builds a MIP saves it in
/// `model_file`. Once `interrupted` returns true, the attempt ends as `Returned`, with the best
/// solution so far.
pub fn solve_once(
    task: Task,
    instance: &[u8],
    model_file: Option<&Path>,
    interrupted: &dyn Fn() -> bool,
) -> io::Result<Attempt> {
    let ready = ReadyTask {
        task,
        instance: Blob::new(instance.to_vec()),
        files: None,
        ready_since: Instant::now(),
    };
    Slot::default().solve(ready, model_file, interrupted, &|_| {})
}
