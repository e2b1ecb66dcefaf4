//! Pouring in a part's instances and solver files.

use super::{MergeError, WorkingCopy};

pub(super) fn add(draft: &WorkingCopy) -> Result<(), MergeError> {
    draft.change(
        "INSERT INTO main.blob (hash, content)
         SELECT hash, content FROM part.blob WHERE hash NOT IN (SELECT hash FROM main.blob)",
        [],
    )?;
    draft.map_ids(
        "large_file",
        "SELECT f.id FROM main.large_file f WHERE f.hash = p.hash",
    )?;
    // A file without a hash never arrived in full.
    draft.change(
        "INSERT INTO main.large_file (id, hash)
         SELECT n.id, p.hash FROM new_large_file n CROSS JOIN part.large_file p ON p.id = n.part_id
         WHERE p.hash IS NOT NULL",
        [],
    )?;
    draft.change(
        "INSERT INTO main.large_file_part (file_id, position, content)
         SELECT n.id, p.position, p.content
         FROM new_large_file n
         CROSS JOIN main.large_file f ON f.id = n.id
         CROSS JOIN part.large_file_part p ON p.file_id = n.part_id",
        [],
    )?;
    Ok(())
}
