//! Large files on the worker's disk. They share one temporary file that has no name, so nothing
//! is left behind however the worker ends.

use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;
use std::sync::{Arc, OnceLock};

/// How much is copied between two looks at whether the copy is still wanted.
const STEP_BYTES: u64 = 4 << 20;

#[derive(Default)]
pub(crate) struct Spool {
    /// Made at its first use, since most campaigns have no large file.
    file: OnceLock<Arc<File>>,
    /// The end of the last extent that was kept.
    bytes: u64,
}

/// One file's place in a spool. It keeps the spool's file alive.
#[derive(Clone)]
pub(crate) struct Extent {
    file: Arc<File>,
    start: u64,
    end: u64,
}

impl Spool {
    pub(crate) fn bytes(&self) -> u64 {
        self.bytes
    }

    /// Starts an extent with these bytes. The next one overwrites it, unless it is kept.
    pub(crate) fn begin(&self, bytes: &[u8]) -> io::Result<Extent> {
        let file = match self.file.get() {
            Some(file) => file,
            None => {
                let made = Arc::new(tempfile::tempfile()?);
                self.file.get_or_init(|| made)
            }
        };
        let mut extent = Extent {
            file: file.clone(),
            start: self.bytes,
            end: self.bytes,
        };
        extent.append(bytes)?;
        Ok(extent)
    }

    pub(crate) fn keep(&mut self, extent: &Extent) {
        self.bytes = extent.end;
    }
}

impl Extent {
    pub(crate) fn append(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.file.write_all_at(bytes, self.end)?;
        self.end += bytes.len() as u64;
        Ok(())
    }

    /// Writes its content to an empty file, until `interrupted` returns true.
    pub(crate) fn copy_to(&self, copy: &File, interrupted: &dyn Fn() -> bool) -> io::Result<()> {
        let mut position = self.start;
        while position < self.end {
            if interrupted() {
                return Err(io::ErrorKind::Interrupted.into());
            }
            let count = STEP_BYTES.min(self.end - position) as usize;
            // This moves `position`, and not the file's own, which other slots share.
            if rustix::fs::sendfile(copy, &self.file, Some(&mut position), count)? == 0 {
                return Err(io::ErrorKind::UnexpectedEof.into());
            }
        }
        Ok(())
    }
}
