//! `linelab log`.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use linelab_core::Value;
use linelab_core::input::printable;
use linelab_external::{KeptFile, Record};
use linelab_proto::stays_inside;
use linelab_results::{ChosenTask, Database, TableSpec, TaskId, TaskLog};

use crate::case::condition;
use crate::failure::{CommandResult, Failure};
use crate::output::{output_failure, print};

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
        let chosen = self.choose(&database)?;
        if let [only] = &chosen[..] {
            log::info!("task {}: {}", only.task.0, only.words);
            return self.show_one(&database, only.task);
        }
        for ChosenTask { task, words, .. } in &chosen {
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

    /// Each task once, and at least one.
    fn choose(&self, database: &Database) -> CommandResult<Vec<ChosenTask>> {
        let mut spec = TableSpec::default();
        for (field, value) in &self.r#where {
            let allowed = spec.filter.entry(field.clone()).or_default();
            allowed.push(value.clone());
        }
        let mut chosen = Vec::new();
        let mut unknown_field = None;
        for campaign in super::campaigns(database, self.campaign.as_deref())? {
            match database.choose_tasks(&campaign, &spec) {
                Ok(tasks) => chosen.extend(tasks),
                // Another campaign may have that parameter.
                Err(error) => unknown_field = Some(error),
            }
        }
        let mut seen = HashSet::new();
        chosen.retain(|one| seen.insert(one.task));
        match unknown_field {
            _ if !chosen.is_empty() => Ok(chosen),
            Some(error) => Err(error.into()),
            None => Err(Failure::bad_input("no task matches")),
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
    let mut stdout = BufWriter::new(io::stdout().lock());
    let written = record.write_printed(&mut stdout);
    written
        .and_then(|()| stdout.flush())
        .map_err(output_failure)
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
