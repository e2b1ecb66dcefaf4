//! What a reader tells the user about a file that it accepted.

use crate::Params;

/// An instance, and all else that its file gave.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Parsed<Instance> {
    /// What the file describes.
    pub instance: Instance,
    /// The parameters that the file sets.
    pub params: Params,
    /// How the file was understood.
    pub reading: Reading,
}

impl<Instance> Parsed<Instance> {
    /// From a file that leaves nothing to say.
    pub fn new(instance: Instance, params: Params) -> Self {
        Self {
            instance,
            params,
            reading: Reading::default(),
        }
    }

    /// The same, with the instance in another form.
    pub fn map<Other>(self, convert: impl FnOnce(Instance) -> Other) -> Parsed<Other> {
        Parsed {
            instance: convert(self.instance),
            params: self.params,
            reading: self.reading,
        }
    }
}

/// How a file was understood.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Reading {
    /// Lines that say which sheet and columns gave what. Files that are laid out alike have the
    /// same, and a format that leaves no choice has none.
    pub layout: Vec<String>,
    /// The counts and the total time, by which a user can tell that nothing was lost.
    pub totals: String,
    /// What may have been misread.
    pub warnings: Vec<String>,
}

impl Reading {
    /// The layout and the totals, a line each. `None` if the format left no choice.
    pub fn description(&self) -> Option<String> {
        if self.layout.is_empty() {
            return None;
        }
        Some(format!("{}\n  {}", self.layout.join("\n  "), self.totals))
    }
}
