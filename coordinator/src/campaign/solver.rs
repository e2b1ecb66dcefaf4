//! Resolving a `[solvers.NAME]` table.

use std::collections::BTreeMap;
use std::convert::Infallible;

use linelab_core::InputError;
use linelab_core::input::Source;
use linelab_external::Description;
use linelab_proto::{BUILT_IN_PLACEHOLDERS, CommandSpec, fill_placeholders, stays_inside};
use linelab_registry::{AnyProblem, EXTERNAL};
use regex_lite::Regex;

use super::file::SolverFile;
use super::plan::Solver;
use super::sets::Sets;
use super::shapes::Text;
use super::shell_check::ShellCheck;
use super::solver_files::{SolverFiles, tidy};

pub(super) fn resolve(
    source: &Source,
    name: &Text,
    file: &SolverFile,
    problem: &dyn AnyProblem,
    sets: &mut Sets,
) -> Result<Solver, InputError> {
    if problem.method(name.get_ref()).is_ok() {
        let cause = format!("{} already has a method of this name", problem.name());
        return Err(source.error_at(name.span(), cause));
    }
    if file.command.is_empty() {
        return Err(source.error_at(name.span(), "`command` is an empty list"));
    }
    let is_external = problem.name() == EXTERNAL;
    let arguments = file.command.iter().map(|text| text.get_ref().clone());
    let mut spec = Description::default();
    spec.basic = CommandSpec {
        arguments: arguments.collect(),
        files: Vec::new(),
        instance: None,
        patterns: patterns(source, file)?,
        // Patterns give no solution, and an external problem has no checker.
        checked: file.patterns.is_empty() && !is_external,
    };
    spec.exit_codes = exit_codes(source, file)?;
    spec.outputs = file
        .outputs
        .0
        .iter()
        .map(|one| tidy(one.get_ref()))
        .collect();
    let command = &file.command;
    let files = SolverFiles::gather(source, command, &file.files.0, outputs(source, file)?, sets)?;
    let check = ShellCheck {
        campaign: source,
        command,
        files: &files,
    };
    check.run(sets)?;
    files.describe(&mut spec, sets);

    let mut placeholders = placeholders(&[&spec.basic.arguments[..], &spec.outputs].concat());
    let reads_instance_file = is_external || placeholders.iter().any(|name| name == "instance");
    placeholders.retain(|name| !BUILT_IN_PLACEHOLDERS.contains(&name.as_str()));
    let mut parameters = file.parameters.strings();
    parameters.extend_from_slice(&placeholders);
    for own in &parameters {
        if problem.has_added_parameter(own) {
            let warning = format!(
                "`{own}` is this solver's own parameter, so {} does without its `{own}` in the \
                 solver's experiments; a solver finds the problem's parameters in its task",
                problem.name()
            );
            sets.warn_at(name, warning);
        }
    }
    Ok(Solver {
        spec,
        parameters,
        placeholders,
        reads_instance_file,
    })
}

/// The names of the placeholders in a command, as the code that fills them in finds them.
pub(crate) fn placeholders(arguments: &[String]) -> Vec<String> {
    let mut names = Vec::new();
    for argument in arguments {
        let Ok(_filled) = fill_placeholders::<Infallible>(argument, |name| {
            names.push(name.to_owned());
            Ok(String::new())
        });
    }
    names
}

/// Sorted, and empty for the usual 0 alone, so that saying the same otherwise changes no task.
fn exit_codes(source: &Source, file: &SolverFile) -> Result<Vec<u8>, InputError> {
    let Some(written) = &file.exit_codes else {
        return Ok(Vec::new());
    };
    let codes = written.get_ref().iter().map(|&code| u8::try_from(code));
    let mut codes = codes.collect::<Result<Vec<_>, _>>().unwrap_or_default();
    if codes.is_empty() {
        let cause = "`exit_codes` must list at least one exit status, each from 0 to 255";
        return Err(source.error_at(written.span(), cause));
    }
    codes.sort_unstable();
    codes.dedup();
    if codes == [0] {
        codes.clear();
    }
    Ok(codes)
}

/// The globs of the files to keep, once they are known to be usable.
fn outputs(source: &Source, file: &SolverFile) -> Result<Vec<glob::Pattern>, InputError> {
    let mut globs = Vec::new();
    for output in &file.outputs.0 {
        let glob = tidy(output.get_ref());
        if glob.is_empty() || !stays_inside(&glob) {
            let cause = "`outputs` names files in the folder that the solver runs in, as `*.sol`";
            return Err(source.error_at(output.span(), cause));
        }
        globs.push(glob::Pattern::new(&glob).map_err(|error| {
            source.error_at(output.span(), format!("this is no glob: {}", error.msg))
        })?);
    }
    Ok(globs)
}

/// The regular expression of each figure, once it is known to be usable.
fn patterns(source: &Source, file: &SolverFile) -> Result<BTreeMap<String, String>, InputError> {
    let mut patterns = BTreeMap::new();
    for (figure, pattern) in &file.patterns {
        let expression = Regex::new(pattern.get_ref()).map_err(|error| {
            let cause = format!("this is no regular expression: {error}");
            source.error_at(pattern.span(), cause)
        })?;
        // The whole match counts as a group too.
        let has_group = expression.captures_len() > 1;
        let only_needs_to_match = matches!(figure.as_str(), "optimal" | "infeasible");
        if !has_group && !only_needs_to_match {
            let cause = format!(
                "the pattern for `{figure}` needs brackets around the figure, as in 'cost: (\\S+)'"
            );
            return Err(source.error_at(pattern.span(), cause));
        }
        patterns.insert(figure.clone(), pattern.get_ref().clone());
    }
    Ok(patterns)
}
