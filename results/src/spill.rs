//! Sorting more items than the memory should hold.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;
use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, Write};
use std::os::unix::fs::FileExt;
use std::rc::Rc;
use std::{env, mem, vec};

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::StoreError;

/// What a [`Sorter`] can keep in a file.
pub(crate) trait Item: Ord + Sized {
    /// How many are sorted at once. More take more memory, and leave fewer pieces to merge.
    const IN_MEMORY: usize;

    fn write(&self, out: &mut impl Write) -> io::Result<()>;

    fn read(input: &mut impl BufRead) -> io::Result<Self>;
}

/// Writes a value as a line of JSON.
pub(crate) fn write_line(value: &impl Serialize, out: &mut impl Write) -> io::Result<()> {
    serde_json::to_writer(&mut *out, value)?;
    out.write_all(b"\n")
}

/// Reads what [`write_line`] wrote.
pub(crate) fn read_line<T: DeserializeOwned>(input: &mut impl BufRead) -> io::Result<T> {
    let mut line = String::new();
    input.read_line(&mut line)?;
    Ok(serde_json::from_str(&line)?)
}

/// What an error of a temporary file means to the user.
pub(crate) fn temporary_file_error(error: io::Error) -> StoreError {
    let cause = format!("cannot use a temporary file here; TMPDIR names another folder: {error}");
    StoreError::Open(env::temp_dir(), io::Error::new(error.kind(), cause))
}

/// Takes items in any order, and gives them back sorted. A few need no file.
pub(crate) struct Sorter<T> {
    fresh: Vec<T>,
    /// It has no name, so it goes when the process does.
    file: Option<Rc<File>>,
    pieces: Vec<Piece<T>>,
}

impl<T> Default for Sorter<T> {
    fn default() -> Self {
        Self {
            fresh: Vec::new(),
            file: None,
            pieces: Vec::new(),
        }
    }
}

impl<T: Item> Sorter<T> {
    pub(crate) fn push(&mut self, item: T) -> Result<(), StoreError> {
        if self.fresh.len() == T::IN_MEMORY {
            self.spill().map_err(temporary_file_error)?;
        }
        self.fresh.push(item);
        Ok(())
    }

    fn spill(&mut self) -> io::Result<()> {
        let file = match &self.file {
            Some(file) => file.clone(),
            None => self.file.insert(Rc::new(tempfile::tempfile()?)).clone(),
        };
        let position = (&*file).stream_position()?;
        self.fresh.sort_unstable();
        let mut out = BufWriter::new(&*file);
        for item in &self.fresh {
            item.write(&mut out)?;
        }
        out.flush()?;
        drop(out);
        self.pieces.push(Piece::InFile {
            input: BufReader::new(FileFrom { file, position }),
            left: self.fresh.len(),
        });
        self.fresh.clear();
        Ok(())
    }

    pub(crate) fn sorted(mut self) -> Result<Sorted<T>, StoreError> {
        self.fresh.sort_unstable();
        self.pieces.push(Piece::InMemory(self.fresh.into_iter()));
        let mut heads = BinaryHeap::new();
        for (piece, items) in self.pieces.iter_mut().enumerate() {
            if let Some(item) = items.next().map_err(temporary_file_error)? {
                heads.push(Reverse(Head { item, piece }));
            }
        }
        let pieces = self.pieces;
        Ok(Sorted { pieces, heads })
    }
}

/// Items that are sorted among themselves.
enum Piece<T> {
    InMemory(vec::IntoIter<T>),
    InFile {
        input: BufReader<FileFrom>,
        left: usize,
    },
}

impl<T: Item> Piece<T> {
    fn next(&mut self) -> io::Result<Option<T>> {
        match self {
            Self::InMemory(items) => Ok(items.next()),
            Self::InFile { left: 0, .. } => Ok(None),
            Self::InFile { input, left } => {
                *left -= 1;
                T::read(input).map(Some)
            }
        }
    }
}

/// A reader with a position of its own, so that all pieces share one open file.
struct FileFrom {
    file: Rc<File>,
    position: u64,
}

impl Read for FileFrom {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.file.read_at(buffer, self.position)?;
        self.position += count as u64;
        Ok(count)
    }
}

/// The least item that a piece has left.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Head<T> {
    item: T,
    piece: usize,
}

/// The items of a [`Sorter`], from the least on.
pub(crate) struct Sorted<T> {
    pieces: Vec<Piece<T>>,
    heads: BinaryHeap<Reverse<Head<T>>>,
}

impl<T: Item> Iterator for Sorted<T> {
    type Item = Result<T, StoreError>;

    fn next(&mut self) -> Option<Self::Item> {
        let mut least = self.heads.peek_mut()?;
        Some(match self.pieces[least.0.piece].next() {
            Ok(Some(next)) => Ok(mem::replace(&mut least.0.item, next)),
            Ok(None) => Ok(PeekMut::pop(least).0.item),
            Err(error) => Err(temporary_file_error(error)),
        })
    }
}
