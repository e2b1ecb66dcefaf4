//! The files that travel with a user's solver, and the programs that stay where they are.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Component, Path, PathBuf};

use linelab_core::InputError;
use linelab_core::input::Source;
use linelab_external::{Bundle, Description, InPlace, TASK_FILE, is_executable, levels_up};
use linelab_proto::{CommandFile, stays_inside};

use super::folders::{self, MAX_FILES};
use super::sets::Sets;
use super::shapes::Text;
use super::uploads::LocalFile;

/// A file with one of these extensions is a program, though an interpreter runs it.
const SCRIPT_EXTENSIONS: [&str; 17] = [
    "py", "pyz", "jar", "sh", "bash", "jl", "r", "m", "pl", "rb", "js", "lua", "mzn", "mod", "gms",
    "dll", "exe",
];

/// Gathers the files of one solver. Each name is a path from the folder that it runs in.
pub(super) struct SolverFiles<'a> {
    campaign: &'a Source,
    /// The solver's `outputs`.
    outputs: Vec<glob::Pattern>,
    /// The files that are named one by one, which a task lists itself.
    single: BTreeMap<String, LocalFile>,
    /// Those of folders and globs, and those outside the campaign's folder.
    bundled: BTreeMap<String, LocalFile>,
    empty_folders: BTreeSet<String>,
    links: BTreeMap<String, String>,
    in_place: Vec<InPlace>,
}

impl<'a> SolverFiles<'a> {
    pub(super) fn gather(
        campaign: &'a Source,
        command: &[Text],
        listed: &[Text],
        outputs: Vec<glob::Pattern>,
        sets: &mut Sets,
    ) -> Result<Self, InputError> {
        let mut files = Self {
            campaign,
            outputs,
            single: BTreeMap::new(),
            bundled: BTreeMap::new(),
            empty_folders: BTreeSet::new(),
            links: BTreeMap::new(),
            in_place: Vec::new(),
        };
        for entry in listed {
            files.add_listed(entry, sets)?;
        }
        for (position, argument) in command.iter().enumerate() {
            files.add_argument(position, argument, sets)?;
        }
        Ok(files)
    }

    /// An entry of `files`: a file, a folder or a glob.
    fn add_listed(&mut self, entry: &Text, sets: &mut Sets) -> Result<(), InputError> {
        if let Ok(path) = sets.find(entry)
            && !path.is_dir()
        {
            return self.add_single(entry, &path, sets);
        }
        let matches = sets.glob(entry)?;
        for path in &matches.paths {
            let name = match levels_up(entry.get_ref()) {
                Some(_) => tidy(matches.as_written(path)),
                None => last_part(path),
            };
            if folders::is_environment(path) && tidy(entry.get_ref()) == name {
                let cause = "a virtual environment works only where it is, so leave it out of \
                             `files`, and name its `bin/python` in the command";
                return Err(self.campaign.error_at(entry.span(), cause));
            }
            if folders::is_left_out(path) {
                continue;
            }
            if !path.is_dir() {
                self.add_bundled(entry, name, path, sets)?;
                continue;
            }
            let listing = folders::list(path)?;
            for file in listing.files {
                let inner_name = tidy(Path::new(&name).join(&file));
                self.add_bundled(entry, inner_name, &path.join(file), sets)?;
            }
            for folder in listing.empty_folders {
                let inner_name = tidy(Path::new(&name).join(folder));
                self.empty_folders.insert(inner_name);
            }
        }
        Ok(())
    }

    /// It keeps its path if that stays in the solver's folder. Otherwise it lies there under its
    /// last part, and a link gives it its own path too.
    fn add_single(&mut self, entry: &Text, path: &Path, sets: &mut Sets) -> Result<(), InputError> {
        let written = entry.get_ref();
        let name = if stays_inside(written) {
            written.trim_start_matches("./").to_owned()
        } else {
            last_part(path)
        };
        if levels_up(written).is_some_and(|levels| levels > 0) {
            self.links.insert(tidy(written), name.clone());
        }
        let file = sets.uploads.add_file(path)?;
        self.refuse_namesake(entry, &name, &file)?;
        self.bundled.remove(&tidy(&name));
        self.single.insert(name, file);
        Ok(())
    }

    fn add_bundled(
        &mut self,
        entry: &Text,
        name: String,
        path: &Path,
        sets: &mut Sets,
    ) -> Result<(), InputError> {
        // Each edit of the campaign would otherwise run all of its tasks again.
        let is_campaign = path.file_name() == self.campaign.path.file_name()
            && path.canonicalize().ok() == self.campaign.path.canonicalize().ok();
        if is_campaign || self.is_named_output(&name) {
            return Ok(());
        }
        let file = sets.uploads.add_file(path)?;
        self.refuse_namesake(entry, &name, &file)?;
        if !self.single.contains_key(&name) {
            self.bundled.insert(name, file);
        }
        if self.bundled.len() > MAX_FILES {
            let cause = format!("the solver is past the limit of {MAX_FILES} files");
            return Err(self.campaign.error_at(entry.span(), cause));
        }
        Ok(())
    }

    fn refuse_namesake(&self, entry: &Text, name: &str, new: &LocalFile) -> Result<(), InputError> {
        let other = self.single.get(name).or(self.bundled.get(name));
        if name == TASK_FILE || other.is_some_and(|other| other.hash != new.hash) {
            let cause = format!("another file in the solver's folder is named `{name}`");
            return Err(self.campaign.error_at(entry.span(), cause));
        }
        Ok(())
    }

    /// A file that the command names is surely meant to travel too, or else to be tracked.
    fn add_argument(
        &mut self,
        position: usize,
        argument: &Text,
        sets: &mut Sets,
    ) -> Result<(), InputError> {
        let written = argument.get_ref();
        let path = self.path_of(written);
        if !path.is_file() || self.is_named_output(written) {
            return Ok(());
        }
        let is_relative = levels_up(written).is_some() && !written.starts_with("~/");
        if is_relative && !is_in_environment(&path) {
            if stays_inside(written) {
                return self.add_single(argument, &path, sets);
            }
            return self.add_bundled(argument, tidy(written), &path, sets);
        }
        // Any other file may be one that the solver writes, such as a log.
        if position > 0 && !is_program(&path) {
            return Ok(());
        }
        // A program may be allowed to run, and not to be read.
        let Ok(file) = sets.uploads.examine(&path) else {
            sets.warn_at(
                argument,
                "this program cannot be read, so it is not tracked",
            );
            return Ok(());
        };
        let mut program = InPlace::default();
        program.argument = position;
        program.hash = file.hash;
        program.modified = file.modified;
        if !Path::new(written).is_absolute() {
            // An interpreter finds its environment by its own path, so no link is resolved.
            let absolute = std::path::absolute(&path).unwrap_or(path);
            program.path = Some(absolute.display().to_string());
        }
        self.in_place.push(program);
        Ok(())
    }

    /// The file that a shell in the campaign's folder would take for this word.
    pub(super) fn path_of(&self, word: &str) -> PathBuf {
        match (word.strip_prefix("~/"), std::env::home_dir()) {
            (Some(rest), Some(home)) => home.join(rest),
            _ => self.campaign.path.with_file_name(word),
        }
    }

    /// Whether `outputs` gives this very file, or its folder. What a run by hand has left there is
    /// no input. A glob tells less: `*.sol` also matches a solution to start from.
    fn is_named_output(&self, name: &str) -> bool {
        let name = PathBuf::from(tidy(name));
        let mut outputs = self.outputs.iter();
        outputs.any(|output| name.starts_with(output.as_str()))
    }

    pub(super) fn is_input_and_output(&self, name: &str) -> bool {
        self.shipped(name)
            .is_some_and(|file| !is_program(&file.path))
            && self.is_output(name)
    }

    pub(super) fn is_output(&self, name: &str) -> bool {
        let as_in_a_shell = glob::MatchOptions {
            require_literal_separator: true,
            ..glob::MatchOptions::new()
        };
        let name = PathBuf::from(tidy(name));
        // A folder among the outputs stands for all that is in it.
        name.ancestors().any(|path| {
            let mut outputs = self.outputs.iter();
            outputs.any(|output| output.matches_path_with(path, as_in_a_shell))
        })
    }

    /// The files that a task lists itself, by name.
    pub(super) fn single_files(&self) -> &BTreeMap<String, LocalFile> {
        &self.single
    }

    /// The file that the solver finds under this name.
    pub(super) fn shipped(&self, name: &str) -> Option<&LocalFile> {
        let name = tidy(name);
        let name = self.links.get(&name).unwrap_or(&name);
        let mut all = self.single.iter().chain(&self.bundled);
        let (_, file) = all.find(|(known, _)| Path::new(known) == Path::new(name))?;
        Some(file)
    }

    /// Whether the solver finds a file or a folder under this name.
    pub(super) fn has(&self, name: &str) -> bool {
        let name = tidy(name);
        let files = self.single.keys().chain(self.bundled.keys());
        let mut all = files.chain(self.links.keys()).chain(&self.empty_folders);
        all.any(|known| Path::new(known).starts_with(&name))
    }

    pub(super) fn runs_in_place(&self, position: usize) -> bool {
        self.in_place.iter().any(|one| one.argument == position)
    }

    pub(super) fn describe(self, solver: &mut Description, sets: &mut Sets) {
        let mut all = self.single.values().chain(self.bundled.values());
        solver.has_large_file = all.any(LocalFile::is_large);
        solver.basic.files = command_files(self.single);
        solver.links = self.links;
        solver.in_place = self.in_place;
        if !self.bundled.is_empty() || !self.empty_folders.is_empty() {
            let mut bundle = Bundle::default();
            bundle.files = command_files(self.bundled);
            bundle.empty_folders = self.empty_folders.into_iter().collect();
            solver.bundle = Some(sets.uploads.add_bundle(&bundle));
        }
    }
}

fn command_files(by_name: BTreeMap<String, LocalFile>) -> Vec<CommandFile> {
    let mut files = Vec::new();
    for (name, file) in by_name {
        files.push(CommandFile {
            name,
            hash: file.hash,
            executable: file.is_executable,
        });
    }
    files
}

/// A relative path without its `.` parts.
pub(super) fn tidy(path: impl AsRef<Path>) -> String {
    let parts = path.as_ref().components();
    let tidy: PathBuf = parts.filter(|part| *part != Component::CurDir).collect();
    tidy.display().to_string()
}

fn last_part(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default();
    name.to_string_lossy().into_owned()
}

/// Whether it is in the `bin` of a virtual environment.
fn is_in_environment(path: &Path) -> bool {
    let folder = path.parent().filter(|folder| folder.ends_with("bin"));
    folder
        .and_then(Path::parent)
        .is_some_and(folders::is_environment)
}

fn is_program(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    SCRIPT_EXTENSIONS.iter().any(|known| extension == *known) || is_executable(path)
}
