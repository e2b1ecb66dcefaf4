//! Taking a campaign out of the views.

use super::Store;
use crate::StoreError;

/// These leave of the campaign `?1` only its texts.
const WITHDRAW: [&str; 3] = [
    "DELETE FROM entry WHERE member_id IN (
         SELECT m.id FROM member m JOIN version v ON v.id = m.version_id
         JOIN campaign c ON c.id = v.campaign_id WHERE c.name = ?1)",
    "DELETE FROM member WHERE version_id IN (
         SELECT v.id FROM version v JOIN campaign c ON c.id = v.campaign_id WHERE c.name = ?1)",
    "UPDATE campaign SET version_id = NULL, cancelled = 0 WHERE name = ?1",
];

impl Store {
    /// Takes a campaign out of the views, until it is submitted again. Its tasks, attempts and
    /// instances stay, and so do the names of its solvers, by which a later rename is noticed.
    pub fn forget(&self, campaign: &str) -> Result<(), StoreError> {
        let solvers = self.database.solvers(campaign)?;
        let sql = "DELETE FROM forgotten_solver WHERE campaign = ?1";
        self.write(sql, [campaign])?;
        for solver in solvers {
            self.write(
                "INSERT INTO forgotten_solver (campaign, experiment, name, command)
                 VALUES (?1, ?2, ?3, ?4)",
                (campaign, solver.experiment, solver.name, solver.command),
            )?;
        }
        for sql in WITHDRAW {
            self.write(sql, [campaign])?;
        }
        Ok(())
    }
}
