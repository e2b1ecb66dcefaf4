//! `linelab log`.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use linelab_core::Value;
use linelab_core::input::printable;
use linelab_external::{KeptFile, Record};
use linelab_proto::stays_inside;
use linelab_results::{ChosenTask, Database, StoreError, TableError, TableSpec, TaskId, TaskLog};

use crate::case::condition;
use crate::failure::{CommandResult, Failure};
use crate::output::{print, print_with};

const EXAMPLES: &str = "\
Examples:
  linelab log study.db 17
  linelab log study.db --where method=mine --where instance=tonge --files solutions";

/// Print what a task's solver printed, and save the files that it kept
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    db: PathBuf,
    /// The task's number, as failures and the views give it [default: all that --where keeps]
    #[arg(conflicts_with_all = ["where", "campaign"])]
    task: Option<i64>,
    /// Only tasks with this value; repeat a field to allow several
    #[arg(long, value_name = "FIELD=VALUE", value_parser = condition)]
    r#where: Vec<(String, Value)>,
    /// The campaign, if the database has several [default: all]
    #[arg(long, value_name = "NAME")]
    campaign: Option<String>,
    /// Save the solver's `outputs` here; several tasks get a folder each, named by its number
    #[arg(long, value_name = "DIR")]
    files: Option<PathBuf>,
}

impl Args {
    pub(crate) fn run(self) -> CommandResult {
        let database = Database::open(&self.db)?;
        database.freeze()?;
        if let Some(number) = self.task {
            return self.show_one(&database, TaskId(number));
        }
        let (first, others) = self.choose(&database)?;
        let mut others = others.peekable();
        if others.peek().is_none() {
            log::info!("task {}: {}", first.task.0, first.words);
            return self.show_one(&database, first.task);
        }
        for chosen in [Ok(first)].into_iter().chain(others) {
            let ChosenTask { task, words, .. } = &chosen?;
            let Some(log) = database.log(*task)? else {
                continue;
            };
            // The line end comes first, since the last output may lack its own.
            print(format!("\n==> task {}: {} <==\n", task.0, printable(words)))?;
            let folder = self.files.as_ref().map(|all| all.join(task.0.to_string()));
            show(*task, &log, folder.as_deref())?;
        }
        Ok(())
    }

    fn show_one(&self, database: &Database, task: TaskId) -> CommandResult {
        match database.log(task)? {
            Some(log) => show(task, &log, self.files.as_deref()),
            None => Err(Failure::bad_input(format!(
                "the database has no attempt at task {}; the view `tasks` has the tasks' numbers",
                task.0
            ))),
        }
    }

    /// The first task and the others, each once.
    fn choose(
        &self,
        database: &Database,
    ) -> CommandResult<(
        ChosenTask,
        impl Iterator<Item = Result<ChosenTask, StoreError>>,
    )> {
        let mut spec = TableSpec::default();
        for (field, value) in &self.r#where {
            let allowed = spec.filter.entry(field.clone()).or_default();
            allowed.push(value.clone());
        }
        let mut lists = Vec::new();
        let mut unknown_field = None;
        for campaign in super::campaigns(database, self.campaign.as_deref())? {
            match database.choose_tasks(&campaign, &spec) {
                Ok(tasks) => lists.push(tasks),
                Err(TableError::Store(error)) => return Err(error.into()),
                // Another campaign may have that parameter.
                Err(error) => unknown_field = Some(error),
            }
        }
        let mut seen = HashSet::new();
        let mut chosen = lists.into_iter().flatten().filter(move |one| match one {
            Ok(one) => seen.insert(one.task),
            Err(_) => true,
        });
        match (chosen.next(), unknown_field) {
            (Some(first), _) => Ok((first?, chosen)),
            (None, Some(error)) => Err(error.into()),
            (None, None) => Err(Failure::bad_input("no task matches")),
        }
    }
}

/// The files come first, so that they are saved even if the reader of the output leaves.
fn show(task: TaskId, log: &TaskLog, folder: Option<&Path>) -> CommandResult {
    let damaged = |error| Failure::trouble(format!("task {}'s output is damaged: {error}", task.0));
    let record = log.output.as_deref().map(Record::open);
    let record = record.transpose().map_err(damaged)?;
    if let Some(folder) = folder {
        let files = record.as_ref().map_or(&[][..], Record::files);
        if files.is_empty() {
            log::warn!("task {} kept no file; see the solver's `outputs`", task.0);
        }
        for file in files {
            save(file, folder)?;
        }
    }
    let Some(record) = record else {
        return print(&log.tail);
    };
    print_with(|stdout| record.write_printed(stdout))
}

fn save(file: &KeptFile, folder: &Path) -> CommandResult {
    if !stays_inside(&file.name) {
        let name = &file.name;
        return Err(Failure::trouble(format!(
            "the kept file `{name}` would leave the folder"
        )));
    }
    let path = folder.join(&file.name);
    write(file, &path).map_err(|error| {
        let path = path.display();
        Failure::bad_input(format!("{path}: cannot write the file: {error}"))
    })?;
    log::info!("saved {}", path.display());
    Ok(())
}

fn write(file: &KeptFile, path: &Path) -> io::Result<()> {
    if let Some(folder) = path.parent() {
        fs::create_dir_all(folder)?;
    }
    io::copy(&mut file.content(), &mut File::create(path)?)?;
    Ok(())
}
