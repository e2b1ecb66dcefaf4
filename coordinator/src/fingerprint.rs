//! Recognising a submission that would only write its campaign's current version again.
//!
//! An expansion decides which tasks there are, and which stored task answers each.
//!
//! - The tasks follow from the plan, which names instances by hash, from the choice, and from this
//!   program with its revisions. The fingerprint hashes them all.
//! - An answer under a task's own name and limits comes before any other. So if every entry leads
//!   to one (`ExperimentProgress::is_settled`), an expansion would lead it there again, whatever
//!   proofs other limits have gained since. Nor is there a failure to retry.
//! - Only a rerun or a merge takes such an answer's place, and both drop all fingerprints.
//!
//! A plan with a user's solver has no fingerprint, since another submission may give its tasks
//! another key (`earlier_runs.rs`). Neither has one with `--where` or `--rerun`.

use linelab_proto::VERSION;
use linelab_results::Digest;

use crate::campaign::plan::{Plan, digest_of};
use crate::choice::Choice;

/// `plan_hash` is that of the JSON in which the plan came.
pub(crate) fn fingerprint(plan: &Plan, plan_hash: Digest, choice: &Choice) -> Option<Digest> {
    let has_solver = plan.experiments.iter().any(|one| !one.solvers.is_empty());
    if has_solver || !plan.request.is_plain() {
        return None;
    }
    Some(digest_of(&[
        &plan_hash,
        choice.to_json().as_bytes(),
        VERSION.as_bytes(),
        linelab_registry::revisions().join("\n").as_bytes(),
    ]))
}
