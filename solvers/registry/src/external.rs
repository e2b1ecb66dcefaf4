//! The problem `external`: any files, for a user's own solver. linelab knows nothing about them
//! but their hash.

use std::fs::File;
use std::io;
use std::path::Path;
use std::sync::Arc;

use linelab_core::drawing::Drawing;
use linelab_core::input::Source;
use linelab_core::{CaseError, Checked, InputError, Method, Parameter, Params, Problem, Rejection};

/// The name of the problem that has no reader, no checker and no methods but the user's own.
pub const EXTERNAL: &str = "external";

pub(crate) struct External;

impl Problem for External {
    /// The file's hash.
    type Instance = String;
    type Case = ();
    type Solution = serde_json::Value;

    const NAME: &str = EXTERNAL;
    const SUMMARY: &str =
        "any files and any parameters, for a solver of your own; results are unchecked";
    const PARAMETERS: &[Parameter] = &[];
    const METRICS: &[&str] = &[];
    const METHODS: &[Method<(), serde_json::Value>] = &[];

    fn parse(source: &Source) -> Result<(String, Params), InputError> {
        let hash = blake3::hash(source.text.as_bytes());
        Ok((hash.to_string(), Params::default()))
    }

    /// The file is not decoded, since it need not be text, and may not fit in memory.
    fn read(path: &Path) -> Result<(String, Params), InputError> {
        let hash = hash_of(path)
            .map_err(|error| InputError::new(path, format!("cannot read the file: {error}")))?;
        Ok((hash.to_string(), Params::default()))
    }

    fn case(_: &Arc<String>, _: &Params) -> Result<(), CaseError> {
        Ok(())
    }

    fn check((): &(), _: &serde_json::Value) -> Result<Checked, Rejection> {
        Err(Rejection("an external problem has no checker".into()))
    }

    fn draw((): &(), _: &serde_json::Value) -> Drawing {
        Drawing::default()
    }
}

fn hash_of(path: &Path) -> io::Result<blake3::Hash> {
    // A device or a named pipe may never end.
    if !path.metadata()?.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    let mut hasher = blake3::Hasher::new();
    hasher.update_reader(File::open(path)?)?;
    Ok(hasher.finalize())
}
