//! Writing large files, part by part, so that none is in memory as a whole.

use super::Store;
use crate::{Digest, LargeFileId, StoreError};

/// What a submission left that was cut short.
pub(super) const DELETE_UNFINISHED: &str = "
    DELETE FROM large_file_part WHERE file_id IN (SELECT id FROM large_file WHERE hash IS NULL);
    DELETE FROM large_file WHERE hash IS NULL";

impl Store {
    /// Starts a file, which no hash finds until [`Store::end_file`].
    pub fn begin_file(&self) -> Result<LargeFileId, StoreError> {
        let id = self.insert("INSERT INTO large_file (hash) VALUES (NULL)", [])?;
        Ok(LargeFileId(id))
    }

    /// Adds the next part of a file. Positions count from 0.
    pub fn add_file_part(
        &self,
        file: LargeFileId,
        position: u32,
        content: &[u8],
    ) -> Result<(), StoreError> {
        let sql = "INSERT INTO large_file_part (file_id, position, content) VALUES (?1, ?2, ?3)";
        self.write(sql, (file.0, position, content))?;
        Ok(())
    }

    /// Gives a whole file its hash. If another has it already, this one stays unfinished.
    pub fn end_file(&self, file: LargeFileId, hash: &Digest) -> Result<(), StoreError> {
        let sql = "UPDATE OR IGNORE large_file SET hash = ?2 WHERE id = ?1";
        self.write(sql, (file.0, hash))?;
        Ok(())
    }
}
