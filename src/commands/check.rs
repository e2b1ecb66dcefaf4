use std::path::PathBuf;

use linelab_core::InputError;
use linelab_core::input::{Source, printable};
use linelab_core::line::parameters::STATION_THETAS;
use linelab_core::line::{places_in_table, stations_in_instance, stations_in_table};

use crate::case::{CaseArgs, LimitArgs, is_same_file};
use crate::failure::{CommandResult, Failure};
use crate::graph_file::GraphFile;
use crate::output::print;
use crate::{picture, summary};

/// Check a line made elsewhere, and show its loads and stability radii
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  linelab check salbp1 jackson.toml line.json --set cycle_time=12"
)]
pub(crate) struct Args {
    #[command(flatten)]
    case: CaseArgs,
    /// The solution as JSON, the output of `solve --json`, or a table of operations and their
    /// stations
    solution: PathBuf,
    #[command(flatten)]
    limits: LimitArgs,
    #[command(flatten)]
    graph: GraphFile,
}

impl Args {
    pub(crate) fn run(self) -> CommandResult {
        self.graph
            .check(|path| self.case.is_input(path) || is_same_file(path, &self.solution))?;
        let loaded = self.case.load(&[])?;
        let source = Source::read(&self.solution)?;
        let stations_are_places = loaded.params.get(STATION_THETAS.name).is_some();
        let solution = if self.case.is_instance(&self.solution) {
            // The flags that say how to read the table hold for its stations too.
            let mut options = self.case.reading.options();
            options.stations_are_places = stations_are_places;
            line_json(stations_in_instance(&self.solution, &options)?)
        } else {
            solution_json(&source, stations_are_places)?
        };
        let verdict = loaded.case.check(&solution);
        let verdict = verdict.map_err(|error| malformed(&source, error))?;
        // The file comes first, since a closed pipe ends the command. Its error comes last, so
        // that it does not hide the verdict.
        let graph_saved = self.graph.save(&loaded, Some(&solution));
        match &verdict {
            Ok(checked) => {
                let metrics = summary::metrics(&checked.metrics);
                print(format!(
                    "feasible: objective {}\n{metrics}",
                    checked.objective
                ))?;
            }
            Err(rejection) => print(format!("rejected: {}\n", printable(&rejection.0)))?,
        }
        let drawing = loaded.case.draw(&solution);
        let drawing = drawing.map_err(|error| malformed(&source, error))?;
        let analysis = loaded.analyse(&solution, &self.limits);
        print(picture::render(&drawing, &analysis.notes))?;
        graph_saved?;
        match verdict {
            Ok(_) => Ok(()),
            Err(rejection) => Err(Failure::trouble(rejection)),
        }
    }
}

/// The solution in a file of any of the three forms.
fn solution_json(source: &Source, stations_are_places: bool) -> Result<String, InputError> {
    if !source.text.trim_start().starts_with(['{', '[']) {
        let stations = if stations_are_places {
            places_in_table(source)?
        } else {
            stations_in_table(source)?
        };
        return Ok(line_json(stations));
    }
    let json: serde_json::Value =
        serde_json::from_str(&source.text).map_err(|error| malformed(source, error))?;
    Ok(match json.get("solution") {
        Some(solution) => solution.to_string(),
        // The file's own text keeps the line numbers of errors true.
        None => source.text.clone(),
    })
}

fn line_json(stations: Vec<Vec<String>>) -> String {
    serde_json::json!({ "stations": stations }).to_string()
}

fn malformed(source: &Source, error: serde_json::Error) -> InputError {
    let cause = format!("this is no solution of the problem: {error}");
    source.error(error.line(), cause)
}
