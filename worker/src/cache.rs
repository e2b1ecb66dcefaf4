//! Instances and solvers' files, fetched by their hash.

use std::collections::HashMap;
use std::io;

use linelab_proto::{CallError, Client, FetchRequest};
use tonic::Status;

use crate::board::Blob;
use crate::link::Link;
use crate::spool::{Extent, Spool};

/// The cache starts afresh rather than pass this size. More saves fetches, and costs memory.
const MAX_BYTES: usize = 128 << 20;
/// The same for the files on the disk.
const MAX_SPOOLED_BYTES: u64 = 32 << 30;

/// A solver's file, as a worker holds it.
#[derive(Clone)]
pub(crate) enum Content {
    InMemory(Blob),
    OnDisk(Extent),
}

#[derive(Default)]
pub(crate) struct BlobCache {
    by_hash: HashMap<Vec<u8>, Blob>,
    bytes: usize,
    spool: Spool,
    spooled: HashMap<Vec<u8>, Extent>,
}

impl BlobCache {
    pub(crate) async fn get(&mut self, link: &Link, hash: &[u8]) -> Result<Blob, CallError> {
        if let Some(known) = self.by_hash.get(hash) {
            return Ok(known.clone());
        }
        let blob = link.call(|client| fetch(client, hash)).await?;
        self.keep_in_memory(hash, &blob);
        Ok(blob)
    }

    /// A file, which goes to the disk if it has more than `memory_bytes`. The inner error is the
    /// disk's.
    pub(crate) async fn get_file(
        &mut self,
        link: &Link,
        hash: &[u8],
        memory_bytes: usize,
    ) -> Result<io::Result<Content>, CallError> {
        if let Some(known) = self.by_hash.get(hash)
            && known.len() <= memory_bytes
        {
            return Ok(Ok(Content::InMemory(known.clone())));
        }
        if let Some(known) = self.spooled.get(hash) {
            return Ok(Ok(Content::OnDisk(known.clone())));
        }
        if self.spool.bytes() > MAX_SPOOLED_BYTES {
            self.spool = Spool::default();
            self.spooled.clear();
        }
        let fetching = link.call(|client| fetch_file(client, hash, &self.spool, memory_bytes));
        let fetched = fetching.await?;
        match &fetched {
            Ok(Content::InMemory(blob)) => self.keep_in_memory(hash, blob),
            Ok(Content::OnDisk(extent)) => {
                self.spool.keep(extent);
                self.spooled.insert(hash.into(), extent.clone());
            }
            Err(_) => {}
        }
        Ok(fetched)
    }

    fn keep_in_memory(&mut self, hash: &[u8], blob: &Blob) {
        if self.bytes + blob.len() > MAX_BYTES {
            self.by_hash.clear();
            self.bytes = 0;
        }
        self.bytes += blob.len();
        self.by_hash.insert(hash.into(), blob.clone());
    }
}

async fn fetch(mut client: Client, hash: &[u8]) -> Result<Blob, Status> {
    let request = FetchRequest { hash: hash.into() };
    let mut chunks = client.fetch(request).await?.into_inner();
    let mut content = Vec::new();
    while let Some(chunk) = chunks.message().await? {
        content.extend(chunk.data);
    }
    Ok(Blob::new(content))
}

async fn fetch_file(
    mut client: Client,
    hash: &[u8],
    spool: &Spool,
    memory_bytes: usize,
) -> Result<io::Result<Content>, Status> {
    let request = FetchRequest { hash: hash.into() };
    let mut chunks = client.fetch(request).await?.into_inner();
    let mut start = Vec::new();
    while start.len() <= memory_bytes {
        match chunks.message().await? {
            Some(chunk) => start.extend(chunk.data),
            None => return Ok(Ok(Content::InMemory(Blob::new(start)))),
        }
    }
    let mut written = spool.begin(&start);
    while let Ok(extent) = &mut written
        && let Some(chunk) = chunks.message().await?
    {
        if let Err(error) = extent.append(&chunk.data) {
            written = Err(error);
        }
    }
    Ok(written.map(Content::OnDisk))
}
