//! The SQLite store, and the tables, comparisons and reports that come out of it.

mod aliases;
mod compare;
mod database;
mod error;
mod grid;
mod ids;
mod listing;
mod merge;
mod metering;
mod planned;
mod query;
mod records;
mod render;
mod report;
mod schema;
mod spill;
mod store;
mod table;
mod types;

pub use compare::{Comparison, Side, compare, compare_listed};
pub use database::{
    BusyWorker, Database, Earlier, Edition, ExperimentProgress, FailedTask, FormerName, LiveStatus,
    Reopener, StoredChoice, StoredRun, StoredSolution, StoredSolver, TaskLog, seconds_left,
};
pub use error::StoreError;
pub use grid::Grid;
pub use ids::{CampaignId, LargeFileId, MemberId, TaskId, VersionId, WorkerId};
pub use listing::Listing;
pub use merge::{Checker, Finding, Interruption, MergeError, Merged, MergedSource, merge};
pub use metering::{Clock, Metering};
pub use planned::PlannedTask;
pub use query::{QueryError, Rows};
pub use render::Format;
pub use report::{
    Draw, LiveAddress, LiveAsset, LivePage, MAX_GRAPH_OPERATIONS, ReadOutput, Report, graph_svg,
    report,
};
#[allow(deprecated)]
pub use store::Pending;
pub use store::{
    Checkpointer, Clearing, CommandDetails, Loss, Member, PendingTask, Scope, Store, StoredTask,
    Stretch, Turn, WorkerRow,
};
pub use table::{Best, ChosenTask, Known, TableError, TableSpec};
pub use types::{Digest, Limits, Reference, Standing, Status, Tally, TaskResult, TaskSpec, Work};
