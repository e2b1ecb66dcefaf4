//! Instances and solvers' files on their way into the database, and out to the workers.

use linelab_external::FileHasher;
use linelab_proto::{CHUNK_BYTES, Chunk, FileHeader, MAX_BLOB_BYTES};
use linelab_results::{Digest, LargeFileId};
use tokio::sync::mpsc;
use tokio_stream::wrappers::ReceiverStream;
use tonic::Status;

use crate::campaign::plan::{MAX_FILE_BYTES, digest};
use crate::dispatch::Dispatcher;

/// A file past this size is stored in parts, and is never in memory as a whole.
const MAX_WHOLE_FILE_BYTES: u64 = 4 << 20;

/// A blob whose parts are still coming.
pub(crate) enum Arriving {
    Whole {
        content: Vec<u8>,
        /// The hash that the client gave for a file.
        announced: Option<Vec<u8>>,
    },
    InParts(Box<LargeFile>),
}

pub(crate) struct LargeFile {
    id: LargeFileId,
    header: FileHeader,
    hasher: FileHasher,
    parts: u32,
    bytes: u64,
}

impl Default for Arriving {
    fn default() -> Self {
        Self::Whole {
            content: Vec::new(),
            announced: None,
        }
    }
}

impl Arriving {
    pub(crate) async fn file(dispatcher: &Dispatcher, header: FileHeader) -> Result<Self, Status> {
        if header.bytes <= MAX_WHOLE_FILE_BYTES {
            return Ok(Self::Whole {
                content: Vec::new(),
                announced: Some(header.hash),
            });
        }
        if header.bytes > MAX_FILE_BYTES {
            let cause = format!("a file is past the limit of {} GiB", MAX_FILE_BYTES >> 30);
            return Err(Status::invalid_argument(cause));
        }
        Ok(Self::InParts(Box::new(LargeFile {
            id: dispatcher.ask(|state| state.store.begin_file()).await?,
            hasher: FileHasher::new(header.bytes),
            header,
            parts: 0,
            bytes: 0,
        })))
    }

    pub(crate) async fn add(
        &mut self,
        dispatcher: &Dispatcher,
        data: Vec<u8>,
    ) -> Result<(), Status> {
        match self {
            Self::Whole { content, .. } => {
                content.extend(data);
                if content.len() > MAX_BLOB_BYTES {
                    let limit = MAX_BLOB_BYTES >> 20;
                    let cause = format!("an instance is past the limit of {limit} MiB");
                    return Err(Status::invalid_argument(cause));
                }
            }
            Self::InParts(_) if data.is_empty() => {}
            Self::InParts(file) => {
                file.bytes += data.len() as u64;
                if file.bytes > file.header.bytes {
                    return Err(changed_file());
                }
                file.hasher.add(&data);
                let (id, position) = (file.id, file.parts);
                file.parts += 1;
                let asking =
                    dispatcher.ask(move |state| state.store.add_file_part(id, position, &data));
                asking.await?;
            }
        }
        Ok(())
    }

    /// Stores it under its hash.
    pub(crate) async fn end(self, dispatcher: &Dispatcher) -> Result<(), Status> {
        match self {
            Self::Whole { content, announced } => {
                let hash = digest(&content);
                if announced.is_some_and(|announced| announced != hash) {
                    return Err(changed_file());
                }
                let asking = dispatcher.ask(move |state| state.store.add_blob(&hash, &content));
                asking.await?;
            }
            Self::InParts(file) => {
                let (id, hash) = (file.id, file.hasher.finish());
                if file.header.hash != hash {
                    return Err(changed_file());
                }
                let asking = dispatcher.ask(move |state| state.store.end_file(id, &hash));
                asking.await?;
            }
        }
        Ok(())
    }
}

fn changed_file() -> Status {
    Status::invalid_argument("a file changed while it was sent, so try again")
}

pub(crate) type Chunks = ReceiverStream<Result<Chunk, Status>>;

/// Where a blob is.
enum Stored {
    Whole(Vec<u8>),
    InParts(LargeFileId),
}

/// The content of the blob with this hash, if there is one. It is read as the caller takes it.
pub(crate) async fn chunks_of(
    dispatcher: &Dispatcher,
    hash: Digest,
) -> Result<Option<Chunks>, Status> {
    let finding = dispatcher.ask(move |state| {
        let database = state.store.database();
        Ok(match database.large_file(&hash)? {
            Some(id) => Some(Stored::InParts(id)),
            None => database.blob(&hash)?.map(Stored::Whole),
        })
    });
    let Some(stored) = finding.await? else {
        return Ok(None);
    };
    let (sender, receiver) = mpsc::channel(1);
    match stored {
        Stored::Whole(content) => tokio::spawn(send_whole(content, sender)),
        Stored::InParts(id) => tokio::spawn(send_parts(dispatcher.clone(), id, sender)),
    };
    Ok(Some(ReceiverStream::new(receiver)))
}

type ChunkSender = mpsc::Sender<Result<Chunk, Status>>;

async fn send_whole(content: Vec<u8>, sender: ChunkSender) {
    for data in content.chunks(CHUNK_BYTES) {
        let chunk = Chunk { data: data.into() };
        if sender.send(Ok(chunk)).await.is_err() {
            return;
        }
    }
}

async fn send_parts(dispatcher: Dispatcher, id: LargeFileId, sender: ChunkSender) {
    for position in 0.. {
        let asking = dispatcher.ask(move |state| state.store.database().file_part(id, position));
        // An error must reach the worker, or it would take a part of the file for the whole.
        let chunk = match asking.await {
            Ok(Some(data)) => Ok(Chunk { data }),
            Ok(None) => return,
            Err(error) => Err(error.into()),
        };
        let is_last = chunk.is_err();
        if sender.send(chunk).await.is_err() || is_last {
            return;
        }
    }
}
