//! The hash that names a solver's file.

use std::io;

use crate::Hash;

/// BLAKE3 of a content's size and then the content, cut to the length of a [`Hash`].
pub struct FileHasher(blake3::Hasher);

impl FileHasher {
    /// For a content of this size.
    pub fn new(bytes: u64) -> Self {
        let mut hasher = blake3::Hasher::new();
        hasher.update(&bytes.to_le_bytes());
        Self(hasher)
    }

    /// Takes the next piece.
    pub fn add(&mut self, piece: &[u8]) {
        self.0.update(piece);
    }

    /// Takes all that a source has left.
    pub fn add_from(&mut self, source: impl io::Read) -> io::Result<()> {
        self.0.update_reader(source)?;
        Ok(())
    }

    /// The hash of all pieces.
    pub fn finish(&self) -> Hash {
        let hash = self.0.finalize();
        *hash.as_bytes().first_chunk().expect("a hash has 32 bytes")
    }
}
