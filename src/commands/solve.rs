use std::path::PathBuf;
use std::time::Duration;

use linelab_coordinator::judge;
use linelab_core::MethodInfo;
use linelab_core::stability::Analysis;
use linelab_proto::{Attempt, Ending, Task};
use linelab_registry::{AnyCase, AnyProblem};
use linelab_results::{Format, Grid, TaskResult};
use serde_json::{Value as Json, json};

use crate::case::{CaseArgs, LimitArgs, LoadedCase};
use crate::failure::{CommandResult, Failure};
use crate::graph_file::GraphFile;
use crate::model_file::ModelFile;
use crate::output::{print, write_file};
use crate::signals::until_interrupted;
use crate::{picture, summary};

/// Without this mark at the start of a CSV file, Excel would take accents for Windows-1252.
const BYTE_ORDER_MARK: char = '\u{feff}';

/// Solve one instance, and draw its line
#[derive(clap::Args)]
#[command(after_help = "Examples:
  linelab solve robust-salbp1 jackson.toml --set theta=0.5
  linelab solve salbp1 tasks.xlsx --set cycle_time=60 --write-line line.csv
  linelab solve salbp1 times.csv --column time=SAM --precedence arcs.csv --set cycle_time=1.2")]
pub(crate) struct Args {
    #[command(flatten)]
    case: CaseArgs,
    /// [default: the problem's first]
    #[arg(long)]
    method: Option<String>,
    /// For a randomised method
    #[arg(long, default_value = "1", value_parser = clap::value_parser!(i64).range(0..))]
    seed: i64,
    #[command(flatten)]
    limits: LimitArgs,
    /// Print one object with the columns of the view `results`
    #[arg(long)]
    json: bool,
    /// Save the method's MIP as .lp or .mps
    #[arg(long, value_name = "FILE")]
    write_model: Option<PathBuf>,
    /// Save the solution as CSV; an assembly line becomes a task table with a column `station`
    #[arg(long, alias = "csv", value_name = "FILE")]
    write_line: Option<PathBuf>,
    #[command(flatten)]
    graph: GraphFile,
}

impl Args {
    pub(crate) fn run(self) -> CommandResult {
        let problem = self.case.problem()?;
        let method = self.choose_method(problem)?;
        let loaded = self.case.load(method.parameters)?;
        if let Some(path) = &self.write_line
            && self.case.is_input(path)
        {
            let cause = "--write-line would replace the instance; choose another name";
            return Err(Failure::bad_input(cause));
        }
        self.graph.check(|path| {
            let mut outputs = self.write_line.iter().chain(&self.write_model);
            self.case.is_input(path) || outputs.any(|output| output == path)
        })?;
        let model = match &self.write_model {
            Some(path) => Some(ModelFile::new(path)?),
            None => None,
        };
        let task = Task {
            problem: problem.name().into(),
            method: method.name.into(),
            params: json!(loaded.params).to_string(),
            seed: method.seeded.then_some(self.seed),
            time_limit: self.limits.time.as_secs_f64(),
            memory_limit: self.limits.memory,
            ..Task::default()
        };

        let mut attempt = solve(&task, &loaded, model.as_ref())?;
        let is_interrupted = attempt.ending() == Ending::Returned;
        if is_interrupted {
            // Ctrl-C still shows the best solution so far.
            attempt = attempt.end(Ending::Unproved, "interrupted");
        }
        let mut result = judge(&*loaded.instance, &loaded.params, attempt);
        let analysis = self.analyse(&loaded, &result, is_interrupted);

        // Files come first, since a closed pipe ends the command. Their errors come last, so that
        // they do not hide the result.
        let line_saved = self.save_line(&*loaded.case, &result);
        let graph_saved = self.graph.save(&loaded, result.solution.as_deref());
        let model_saved = model.map_or(Ok(()), ModelFile::keep);
        if self.json {
            result.metrics.extend(analysis.metrics);
            print(format!("{}\n", self.as_json(&task, &result)))?;
        } else {
            print_text(&*loaded.case, &result, &analysis)?;
        }
        line_saved?;
        graph_saved?;
        model_saved?;
        match result.failure {
            Some(failure) => Err(Failure::trouble(failure)),
            None if is_interrupted => Err(Failure::Interrupted),
            None => Ok(()),
        }
    }

    /// The method that `--method` names, or else the first. `--write-model` allows only MIPs.
    fn choose_method(&self, problem: &dyn AnyProblem) -> CommandResult<&'static MethodInfo> {
        let mut candidates = match &self.method {
            Some(name) => vec![problem.method(name)?],
            None => problem.methods(),
        };
        if self.write_model.is_some() {
            candidates.retain(|method| method.name.starts_with("mip"));
        }
        match candidates.first() {
            Some(method) => Ok(method),
            None if self.write_model.is_some() => {
                Err(Failure::bad_input("--write-model needs a `mip` method"))
            }
            None => Err(Failure::bad_input(
                "this problem is solved only in campaigns, by a solver of your own",
            )),
        }
    }

    /// The solution's stability figures, in the time that the solve has left over.
    fn analyse(&self, loaded: &LoadedCase, result: &TaskResult, is_interrupted: bool) -> Analysis {
        let Some(solution) = &result.solution else {
            return Analysis::default();
        };
        let time = if is_interrupted {
            Duration::ZERO
        } else {
            let used = Duration::from_secs_f64(result.wall_seconds);
            self.limits.time.saturating_sub(used)
        };
        let memory = self.limits.memory;
        loaded.analyse(solution, &LimitArgs { time, memory })
    }

    fn save_line(&self, case: &dyn AnyCase, result: &TaskResult) -> CommandResult {
        let Some(path) = &self.write_line else {
            return Ok(());
        };
        let Some(mut csv) = solution_as_csv(case, result) else {
            let path = path.display();
            log::warn!("{path} is not written, because there is no solution");
            return Ok(());
        };
        if !csv.is_ascii() {
            csv.insert(0, BYTE_ORDER_MARK);
        }
        write_file(path, csv)
    }

    /// The columns of the view `results`.
    fn as_json(&self, task: &Task, result: &TaskResult) -> Json {
        json!({
            "campaign": null,
            "experiment": null,
            "instance_set": null,
            "instance": self.case.file.file_stem().unwrap_or_default().to_string_lossy(),
            "problem": task.problem,
            "method": task.method,
            "seed": task.seed,
            "params": parse_json(&task.params),
            "labels": {},
            "status": result.status,
            "objective": result.objective.map(json_number),
            "bound": result.bound.map(json_number),
            "reference": null,
            "best_known": null,
            "seconds": result.seconds,
            "wall_seconds": result.wall_seconds,
            "peak_memory": result.peak_memory,
            "metrics": result.metrics,
            "solution": result.solution.as_deref().map(parse_json),
            "failure": result.failure,
            "reason": result.metrics.get("reason"),
        })
    }
}

/// Solves the task in a child process, until Ctrl-C at the latest.
fn solve(task: &Task, loaded: &LoadedCase, model: Option<&ModelFile>) -> CommandResult<Attempt> {
    let instance = loaded.instance.content();
    let model_path = model.map(ModelFile::draft_path);
    until_interrupted(async |stop| {
        Ok(linelab_worker::solve_once(
            task.clone(),
            instance.as_bytes(),
            model_path,
            &|| stop.token.is_cancelled(),
        )?)
    })
}

fn print_text(case: &dyn AnyCase, result: &TaskResult, analysis: &Analysis) -> CommandResult {
    print(summary::task(result))?;
    if let Some(solution) = &result.solution
        && let Ok(drawing) = case.draw(solution)
    {
        print(picture::render(&drawing, &analysis.notes))?;
    }
    Ok(())
}

fn solution_as_csv(case: &dyn AnyCase, result: &TaskResult) -> Option<String> {
    let table = case.table(result.solution.as_deref()?).ok()?;
    let (header, rows) = table.split_first()?;
    let headings: Vec<_> = header.iter().map(String::as_str).collect();
    let rows = rows
        .iter()
        .map(|row| row.iter().map(|cell| cell.as_str().into()).collect());
    Some(Grid::new(&headings, rows).render(Format::Csv))
}

fn parse_json(text: &str) -> Json {
    serde_json::from_str(text).unwrap_or(Json::Null)
}

/// A whole number becomes `6` and not `6.0`, as in the database.
fn json_number(number: f64) -> Json {
    parse_json(&number.to_string())
}
