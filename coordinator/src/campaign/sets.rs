//! Instance sets: finding their files, and reading each once.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use linelab_core::input::{ReadOptions, Source};
use linelab_core::{InputError, Params};
use linelab_registry::{AnyInstance, EXTERNAL};
use linelab_results::Member;

use super::file::{GenerateFile, SetFile};
use super::generated::generate;
use super::index::{Index, IndexRow};
use super::instance_file::{InstanceFile, under_fixed_name};
use super::paths::{Matches, SearchPath};
use super::plan::Item;
use super::reader::Reader;
use super::reading::{self, Readings};
use super::shapes::Text;
use super::uploads::Uploads;

/// An item, with what is needed to validate it.
#[derive(Clone)]
pub(super) struct Loaded {
    pub item: Item,
    pub instance: Arc<dyn AnyInstance>,
    pub path: PathBuf,
    /// The row that it comes from, if its set is an index.
    pub index_row: Option<IndexRow>,
}

/// All that the result of reading a file depends on.
#[derive(PartialEq, Eq, Hash)]
struct Reading {
    path: PathBuf,
    problem: &'static str,
    keeps_file: bool,
    options: ReadOptions,
}

/// Loads the sets of one campaign, and gathers what must be uploaded with it.
pub(super) struct Sets<'a> {
    campaign: &'a Source,
    search: SearchPath,
    already_read: HashMap<Reading, Loaded>,
    /// How to read the files of the set at hand.
    options: ReadOptions,
    readings: Readings,
    pub uploads: Uploads,
    /// Several experiments may use one solver, and its warnings are given once.
    warned: HashSet<String>,
}

impl<'a> Sets<'a> {
    pub(super) fn new(campaign: &'a Source, search: SearchPath) -> Self {
        Self {
            campaign,
            search,
            already_read: HashMap::new(),
            options: ReadOptions::default(),
            readings: Readings::default(),
            uploads: Uploads::default(),
            warned: HashSet::new(),
        }
    }

    /// The instances of a set, as an experiment reads them.
    pub(super) fn load(
        &mut self,
        name: &Text,
        set: &SetFile,
        reader: &Reader,
    ) -> Result<Vec<Loaded>, InputError> {
        self.options = reading::options(self.campaign, &self.search, name, set)?;
        let mut instances = match (&set.files, &set.index, &set.generate) {
            (Some(globs), None, None) if !globs.0.is_empty() => {
                self.load_globs(&globs.0, reader)?
            }
            (None, Some(index), None) => self.load_index(index, reader)?,
            (None, None, Some(file)) => self.load_generated(name, file, reader)?,
            _ => {
                let cause = "a set needs exactly one of `files`, `index` and `generate`";
                return Err(self.campaign.error_at(name.span(), cause));
            }
        };
        self.readings.tell(name.get_ref());
        for loaded in &mut instances {
            loaded.item.member.set = name.get_ref().clone();
        }
        Ok(instances)
    }

    /// The path of a file that the campaign names.
    pub(super) fn find(&self, name: &Text) -> Result<PathBuf, InputError> {
        self.search
            .find(&self.campaign.path, name.get_ref())
            .map_err(|cause| self.campaign.error_at(name.span(), cause))
    }

    /// What a glob of the campaign matches, which is at least one file or folder.
    pub(super) fn glob(&self, pattern: &Text) -> Result<Matches, InputError> {
        self.search
            .glob(&self.campaign.path, pattern.get_ref())
            .map_err(|cause| self.campaign.error_at(pattern.span(), cause))
    }

    /// Logs a warning about a place in the campaign, unless it was given already.
    pub(super) fn warn_at(&mut self, place: &Text, warning: impl Display) {
        let line = self.campaign.line_at(place.span().start);
        let words = format!("{}:{line}: {warning}", self.campaign.path.display());
        if self.warned.insert(words.clone()) {
            log::warn!("{words}");
        }
    }

    /// The files that match, each once. Files with the same stem are named by enough of their paths
    /// to tell them apart.
    fn load_globs(&mut self, globs: &[Text], reader: &Reader) -> Result<Vec<Loaded>, InputError> {
        let paths = self.distinct_matches(globs)?;
        let mut by_stem: HashMap<String, Vec<&Path>> = HashMap::new();
        for path in &paths {
            by_stem.entry(stem(path)).or_default().push(path);
        }
        let mut instances = Vec::new();
        for path in &paths {
            let mut loaded = self.load_file(path, reader)?;
            let namesakes = &by_stem[&stem(path)];
            if namesakes.len() > 1 {
                loaded.item.member.name = distinctive_part(path, namesakes).display().to_string();
            }
            instances.push(loaded);
        }
        Ok(instances)
    }

    fn distinct_matches(&self, globs: &[Text]) -> Result<Vec<PathBuf>, InputError> {
        let mut paths = Vec::new();
        for glob in globs {
            paths.extend(self.glob(glob)?.paths);
        }
        let mut seen = HashSet::new();
        paths.retain(|path| seen.insert(path.clone()));
        Ok(paths)
    }

    fn load_index(&mut self, name: &Text, reader: &Reader) -> Result<Vec<Loaded>, InputError> {
        let index_path = self.find(name)?;
        let index = Arc::new(Index::read(&index_path, reader)?);
        let mut instances = Vec::new();
        for (position, row) in index.sheet.rows.iter().enumerate() {
            let path = self
                .search
                .find(&index_path, index.file(row)?)
                .map_err(|cause| index.sheet.error(row, cause))?;
            let mut loaded = self.load_file(&path, reader)?;
            index.apply(row, &mut loaded.item)?;
            loaded.index_row = Some(IndexRow {
                index: index.clone(),
                position,
            });
            instances.push(loaded);
        }
        Ok(instances)
    }

    fn load_generated(
        &mut self,
        set: &Text,
        file: &GenerateFile,
        reader: &Reader,
    ) -> Result<Vec<Loaded>, InputError> {
        let mut instances = Vec::new();
        for generated in generate(self.campaign, set, file)? {
            let source = generated.source;
            let (instance, params) = reader.problem.parse(&source).map_err(|error| {
                let problem = reader.problem.name();
                let cause = format!("this kind does not suit {problem}: {}", error.cause);
                self.campaign.error_at(set.span(), cause)
            })?;
            let mut loaded = self.keep_instance(&source.path, generated.name, instance, params);
            loaded.item.member.labels = generated.settings.0;
            if reader.keeps_files {
                let hash = self.uploads.add_content(source.text.into_bytes());
                loaded.item.file = Some(under_fixed_name(&source.path, hash));
            }
            instances.push(loaded);
        }
        Ok(instances)
    }

    fn load_file(&mut self, path: &Path, reader: &Reader) -> Result<Loaded, InputError> {
        let reading = Reading {
            path: path.to_owned(),
            problem: reader.problem.name(),
            keeps_file: reader.keeps_files,
            options: reading::options_for(path, &self.options),
        };
        if let Some(loaded) = self.already_read.get(&reading) {
            return Ok(loaded.clone());
        }
        let mut own = InstanceFile::default();
        if reader.keeps_files {
            own = InstanceFile::add(path, &mut self.uploads)?;
        }
        let (instance, params) = match own.origin.as_ref().and_then(|origin| origin.bundle) {
            // Such a folder is known by the hash of the list of its files.
            Some(hash) if reader.problem.name() == EXTERNAL => {
                let list = Source::new(path, format!("folder {}", u128::from_be_bytes(hash)));
                reader.problem.parse(&list)?
            }
            _ => {
                let parsed = reader.problem.read_with(path, &reading.options);
                let parsed = parsed.map_err(reading::error_for_campaign)?;
                self.readings.add(path, parsed.reading);
                (parsed.instance, parsed.params)
            }
        };
        let mut loaded = self.keep_instance(path, stem(path), instance, params);
        loaded.item.file = own.file;
        loaded.item.origin = own.origin;
        self.already_read.insert(reading, loaded.clone());
        Ok(loaded)
    }

    /// Logs the instance's warnings too. The item has no set and no labels yet.
    fn keep_instance(
        &mut self,
        path: &Path,
        name: String,
        instance: Arc<dyn AnyInstance>,
        params: Params,
    ) -> Loaded {
        for warning in instance.warnings() {
            log::warn!("{}: {warning}", path.display());
        }
        let member = Member {
            set: String::new(),
            name,
            labels: BTreeMap::new(),
            reference: None,
            best_known: None,
        };
        let item = Item {
            member,
            instance: self.uploads.add_content(instance.content().into_bytes()),
            file: None,
            origin: None,
            params,
        };
        Loaded {
            item,
            instance,
            path: path.into(),
            index_row: None,
        }
    }
}

/// The usual name of an instance. One that is a folder has no extension to drop.
fn stem(path: &Path) -> String {
    let name = if path.is_dir() {
        path.file_name()
    } else {
        path.file_stem()
    };
    name.unwrap_or_default().to_string_lossy().into_owned()
}

/// What follows, in `path`, the deepest folder that holds all its namesakes.
fn distinctive_part<'a>(path: &'a Path, namesakes: &[&Path]) -> &'a Path {
    for folder in path.ancestors().skip(1) {
        if namesakes.iter().all(|other| other.starts_with(folder)) {
            return path.strip_prefix(folder).unwrap_or(path);
        }
    }
    path
}
