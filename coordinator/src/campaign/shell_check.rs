//! Why a command that works in the user's shell would not work in a task.

use std::path::Path;

use linelab_core::InputError;
use linelab_core::input::Source;
use linelab_external::{is_executable, levels_up, locate};

use super::sets::Sets;
use super::shapes::Text;
use super::solver_files::{SolverFiles, tidy};

/// A shell acts on these words, and a program gets them as they are.
const SHELL_OPERATORS: [&str; 8] = ["|", "<", ">", ">>", "2>", "2>&1", "&&", "||"];
/// What may stand around a path in an argument, as in `--config=a.ini` or `-cp a.jar:b.jar`.
const AROUND_PATHS: &str = " \t\n=,;:|&<>()'\"@";
const SYSTEM_FOLDERS: [&str; 2] = ["/bin/", "/usr/bin/"];
const USE_A_SHELL: &str = "for a shell's syntax, write [\"sh\", \"-c\", \"…\"]";

pub(super) struct ShellCheck<'a> {
    pub campaign: &'a Source,
    pub command: &'a [Text],
    pub files: &'a SolverFiles<'a>,
}

impl ShellCheck<'_> {
    /// Refuses what cannot work on any worker, and warns of what may not.
    pub(super) fn run(&self, sets: &mut Sets) -> Result<(), InputError> {
        self.check_program(sets)?;
        let has_script = self.command.iter().any(|word| word.get_ref() == "-c");
        for (position, argument) in self.command.iter().enumerate().skip(1) {
            if self.files.runs_in_place(position) {
                continue;
            }
            if !has_script && needs_a_shell(argument.get_ref()) {
                let word = argument.get_ref();
                let warning = format!("the program gets `{word}` as it is; {USE_A_SHELL}");
                sets.warn_at(argument, warning);
            }
            if self.files.is_input_and_output(argument.get_ref()) {
                let warning = "this file is sent as an input, though `outputs` matches it; \
                               if the solver only writes it, give `outputs` its whole name";
                sets.warn_at(argument, warning);
            }
            if let Some(name) = self.path_left_behind(argument.get_ref()) {
                let warning = format!(
                    "`{name}` is not sent to the workers; if the solver reads it, add it to `files`"
                );
                sets.warn_at(argument, warning);
            }
        }
        for argument in self.command {
            if let Some(path) = program_within(argument.get_ref()) {
                let warning = format!(
                    "`{path}` is only a part of an argument, so a change to it runs nothing again"
                );
                sets.warn_at(argument, warning);
            }
        }
        for module in self.modules_left_behind() {
            let warning = format!(
                "the solver imports `{module}`, which is not sent to the workers; add it to `files`"
            );
            sets.warn_at(&self.command[0], warning);
        }
        Ok(())
    }

    fn check_program(&self, sets: &mut Sets) -> Result<(), InputError> {
        let program = &self.command[0];
        let name = program.get_ref();
        let refuse = |cause: String| Err(self.campaign.error_at(program.span(), cause));
        let path = match self.files.shipped(name) {
            Some(file) => file.path.clone(),
            // Each task has its own.
            None if name.contains('{') => return Ok(()),
            None if self.files.runs_in_place(0) => self.files.path_of(name),
            None if name.starts_with('/') => {
                if !Path::new(name).exists() {
                    let warning = "this machine has no such program, so it is not tracked, \
                                   and runs only on workers that have it";
                    sets.warn_at(program, warning);
                }
                return Ok(());
            }
            None if name.contains('/') => {
                let mut cause = format!("there is no program `{name}` beside the campaign");
                if name.contains([' ', '$', '=']) {
                    cause += &format!("; each word is a string of its own, and {USE_A_SHELL}");
                }
                return refuse(cause);
            }
            None => {
                if locate(Path::new(name)).is_none() {
                    sets.warn_at(program, not_on_path(name));
                }
                return Ok(());
            }
        };
        if is_executable(&path) {
            return Ok(());
        }
        refuse(format!(
            "`{name}` is not executable; use `chmod +x`, or put its interpreter before it"
        ))
    }

    /// A file or folder beside the campaign that this argument mentions, and that does not travel.
    fn path_left_behind<'a>(&self, argument: &'a str) -> Option<&'a str> {
        for word in argument.split(|c| AROUND_PATHS.contains(c)) {
            // Of `settings/{mode}.ini` and `lib/*`, only the folder is certain.
            let name = match word.split_once(['{', '*']) {
                Some((start, _)) => start.rsplit_once('/').map_or("", |(folder, _)| folder),
                None => word,
            };
            let is_relative = levels_up(name).is_some() && Path::new(name).file_name().is_some();
            if is_relative
                && !name.starts_with('~')
                && self.files.path_of(name).exists()
                && !self.files.has(name)
                && !self.files.is_output(name)
            {
                return Some(name);
            }
        }
        None
    }

    /// The files and packages beside a Python script that it imports, and that do not travel.
    fn modules_left_behind(&self) -> Vec<String> {
        let mut missing = Vec::new();
        for (name, script) in self.files.single_files() {
            if !name.ends_with(".py") {
                continue;
            }
            let text = Source::read(&script.path).map_or(String::new(), |source| source.text);
            for module in text.lines().flat_map(imported_modules) {
                for sibling in [format!("{module}.py"), module.to_owned()] {
                    let sibling_name = tidy(Path::new(name).with_file_name(&sibling));
                    let path = script.path.with_file_name(&sibling);
                    let is_module = if sibling == module {
                        path.is_dir()
                    } else {
                        path.is_file()
                    };
                    if is_module && !self.files.has(&sibling_name) {
                        missing.push(sibling_name);
                    }
                }
            }
        }
        missing
    }
}

/// A program of the user's that a longer argument, such as a shell's script, names by its absolute
/// path.
fn program_within(argument: &str) -> Option<&str> {
    let mut words = argument.split(|c| AROUND_PATHS.contains(c));
    words.find(|word| {
        let is_users = word.starts_with('/') && !SYSTEM_FOLDERS.iter().any(|f| word.starts_with(f));
        is_users && *word != argument && is_executable(Path::new(word))
    })
}

fn needs_a_shell(word: &str) -> bool {
    let is_variable = word.strip_prefix('$').is_some_and(|name| {
        let name = name.trim_start_matches('{');
        name.starts_with(|c: char| c.is_ascii_uppercase())
    });
    SHELL_OPERATORS.contains(&word) || word.starts_with("~/") || is_variable
}

fn not_on_path(name: &str) -> String {
    let fact = format!("there is no program `{name}` on this machine's PATH");
    if name.contains([' ', '=']) {
        format!("{fact}; each word is a string of its own, and {USE_A_SHELL}")
    } else {
        format!("{fact}, so it runs only on workers that have it")
    }
}

/// The top-level modules that a line of Python imports.
fn imported_modules(line: &str) -> Vec<&str> {
    let line = line.trim_start();
    let paths: Vec<&str> = match line.split_once(' ') {
        Some(("import", list)) => list.split(',').collect(),
        Some(("from", rest)) => vec![rest],
        _ => Vec::new(),
    };
    let mut modules = Vec::new();
    for path in paths {
        let mut parts = path
            .trim()
            .split(|c: char| !c.is_alphanumeric() && c != '_');
        modules.extend(parts.next().filter(|module| !module.is_empty()));
    }
    modules
}
