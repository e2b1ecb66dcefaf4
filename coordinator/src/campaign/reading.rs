//! How a set's files are to be read, and telling the user how they were.

use std::collections::HashSet;
use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use indexmap::IndexMap;
use linelab_core::InputError;
use linelab_core::input::{ColumnChoice, ReadOptions, Reading, Source};

use super::file::SetFile;
use super::paths::SearchPath;
use super::shapes::Text;

/// In a set's `precedence`, it stands for the stem of each instance's file.
const STEM: &str = "{stem}";

/// The keys of a set that say how to read its files.
pub(super) fn options(
    campaign: &Source,
    search: &SearchPath,
    name: &Text,
    set: &SetFile,
) -> Result<ReadOptions, InputError> {
    let mut options = ReadOptions::default();
    for (role, columns) in &set.columns {
        for column in &columns.0 {
            let choice = ColumnChoice::new(role.get_ref(), column.get_ref())
                .map_err(|cause| campaign.error_at(role.span(), cause))?;
            options.columns.push(choice);
        }
    }
    options.sheet = set.sheet.clone();
    options.clock = parsed(campaign, set.clock.as_ref())?;
    options.encoding = parsed(campaign, set.encoding.as_ref())?;
    // What is not found here may be beside each instance, or be a sheet.
    options.precedence = set.precedence.as_ref().map(|name| {
        let found = search.find(&campaign.path, name).ok();
        let file = found.and_then(|path| std::path::absolute(path).ok());
        file.filter(|path| path.is_file()).unwrap_or(name.into())
    });
    if set.generate.is_some() && options != ReadOptions::default() {
        let cause = "`columns`, `sheet`, `precedence`, `clock` and `encoding` are for files, \
                     and this set is generated";
        return Err(campaign.error_at(name.span(), cause));
    }
    Ok(options)
}

fn parsed<T>(campaign: &Source, text: Option<&Text>) -> Result<Option<T>, InputError>
where
    T: FromStr<Err: Display>,
{
    let Some(text) = text else {
        return Ok(None);
    };
    match text.get_ref().parse() {
        Ok(value) => Ok(Some(value)),
        Err(cause) => Err(campaign.error_at(text.span(), cause)),
    }
}

/// A set's options for one of its files.
pub(super) fn options_for(instance: &Path, of_set: &ReadOptions) -> ReadOptions {
    let mut options = of_set.clone();
    if let Some(written) = &of_set.precedence {
        let stem = instance.file_stem().unwrap_or_default().to_string_lossy();
        let written = written.to_string_lossy();
        let name = PathBuf::from(written.replace(STEM, &stem));
        // An absolute path stays as it is.
        let beside = instance.with_file_name(&name);
        // The name of a sheet stays as it is, unless a file in the current folder would shadow it.
        let is_file = beside.is_file() || name.is_file() || written.contains(STEM);
        options.precedence = Some(if is_file { beside } else { name });
    }
    options
}

/// A reader's message names flags, which a campaign spells as keys.
fn for_campaign(message: &str) -> String {
    let flags = [
        "`--column",
        "`--sheet",
        "`--precedence",
        "`--clock",
        "`--encoding",
    ];
    if flags.iter().any(|flag| message.contains(flag)) {
        format!(
            "{message}. A set takes these flags as keys, \
             such as `columns = {{ time = \"B\" }}` and `sheet = \"Tasks\"`"
        )
    } else {
        message.into()
    }
}

pub(super) fn error_for_campaign(error: InputError) -> InputError {
    InputError {
        cause: for_campaign(&error.cause),
        ..error
    }
}

/// Gathers how files were read, so that each layout of a set is told once.
#[derive(Default)]
pub(super) struct Readings {
    /// Of the set at hand, by layout.
    untold: IndexMap<Vec<String>, Alike>,
    /// Several experiments may read one set.
    told: HashSet<String>,
}

/// Files with the same layout.
struct Alike {
    first: PathBuf,
    description: String,
    others: usize,
}

impl Readings {
    /// Logs the warnings at once.
    pub(super) fn add(&mut self, path: &Path, reading: Reading) {
        for warning in &reading.warnings {
            let message = format!("{}: {}", path.display(), for_campaign(warning));
            if self.told.insert(message.clone()) {
                log::warn!("{message}");
            }
        }
        if let Some(description) = reading.description() {
            let first = Alike {
                first: path.into(),
                description,
                others: 0,
            };
            let alike = self.untold.entry(reading.layout);
            alike.and_modify(|alike| alike.others += 1).or_insert(first);
        }
    }

    /// Logs the layouts that were added since the last call.
    pub(super) fn tell(&mut self, set: &str) {
        for (_, alike) in self.untold.drain(..) {
            let first = alike.first.display();
            let mut message = format!("set `{set}`, {first}: {}", alike.description);
            if alike.others > 0 {
                message += &format!("\n  {} more of the set with this layout", alike.others);
            }
            if self.told.insert(message.clone()) {
                log::info!("{message}");
            }
        }
    }
}
