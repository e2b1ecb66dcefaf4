//! Handing a campaign to a coordinator: the client's end of the call.

use std::fs::File;
use std::io::{self, Read};

use linelab_proto::{
    CHUNK_BYTES, CallError, Client, FetchRequest, FileHeader, SubmitOptions, SubmitPart,
};
use tokio::sync::mpsc;
use tokio_stream::wrappers::ReceiverStream;

use crate::Campaign;
use crate::campaign::plan::{LocalFile, Upload};

/// A file past this size is sent only if the coordinator lacks it. Asking costs a round trip.
const MAX_UNASKED_BYTES: u64 = 4 << 20;
/// The parts that are read ahead of the connection. More take memory.
const PARTS_AHEAD: usize = 8;

/// Uploads the instances and the campaign. Returns once the coordinator has stored all its tasks.
pub async fn submit(
    client: &mut Client,
    campaign: Campaign,
    retry_failed: bool,
) -> Result<(), CallError> {
    let options = SubmitOptions {
        retry_failed,
        max_failures: None,
    };
    submit_with(client, campaign, options).await
}

/// Like [`submit`], with all options.
pub async fn submit_with(
    client: &mut Client,
    campaign: Campaign,
    options: SubmitOptions,
) -> Result<(), CallError> {
    let needs_format_2 = campaign.plan.needs_format_2() || options.max_failures.is_some();
    if needs_format_2 && !client.shake_hands(None).await?.reads_format_2 {
        let cause = "it runs an earlier linelab, which would ignore a part of this submission";
        return Err(CallError::Refused(cause.into()));
    }
    let mut uploads = Vec::new();
    for upload in campaign.uploads {
        if !is_there_already(client, &upload).await {
            uploads.push(upload);
        }
    }
    let plan = serde_json::to_vec(&campaign.plan).expect("a plan is plain data");
    let (sender, parts) = mpsc::channel(PARTS_AHEAD);
    let reading = tokio::task::spawn_blocking(move || Parts(sender).send(uploads, &plan, options));
    let submitted = client.submit(ReceiverStream::new(parts)).await;
    // A file that cannot be read cuts the submission short, and is the cause of its refusal.
    if reading.is_finished()
        && let Ok(Err(Stopped::Unreadable(cause))) = reading.await
    {
        return Err(CallError::Refused(cause));
    }
    submitted?;
    Ok(())
}

/// The start of a download tells, and the rest is never asked for.
async fn is_there_already(client: &mut Client, upload: &Upload) -> bool {
    match upload {
        Upload::File(file) if file.bytes > MAX_UNASKED_BYTES => {
            let hash = file.hash.into();
            client.fetch(FetchRequest { hash }).await.is_ok()
        }
        Upload::File(_) | Upload::Content(_) => false,
    }
}

/// Why not all parts were sent.
enum Stopped {
    Unreadable(String),
    CallEnded,
}

struct Parts(mpsc::Sender<SubmitPart>);

impl Parts {
    fn send(
        &self,
        uploads: Vec<Upload>,
        plan: &[u8],
        options: SubmitOptions,
    ) -> Result<(), Stopped> {
        for upload in uploads {
            match upload {
                Upload::Content(content) => self.send_content(&content)?,
                Upload::File(file) => self.send_file(&file)?,
            }
            self.end_blob(None)?;
        }
        self.send_content(plan)?;
        self.end_blob(Some(options))
    }

    fn send_part(&self, part: SubmitPart) -> Result<(), Stopped> {
        self.0.blocking_send(part).map_err(|_| Stopped::CallEnded)
    }

    /// Only the plan comes with `options`.
    fn end_blob(&self, options: Option<SubmitOptions>) -> Result<(), Stopped> {
        self.send_part(SubmitPart {
            ends_blob: true,
            submit: options,
            ..SubmitPart::default()
        })
    }

    fn send_content(&self, content: &[u8]) -> Result<(), Stopped> {
        for chunk in content.chunks(CHUNK_BYTES) {
            self.send_part(SubmitPart {
                data: chunk.into(),
                ..SubmitPart::default()
            })?;
        }
        Ok(())
    }

    fn send_file(&self, local: &LocalFile) -> Result<(), Stopped> {
        let unreadable = |error: io::Error| {
            let path = local.path.display();
            Stopped::Unreadable(format!(
                "it did not get {path}, which cannot be read: {error}"
            ))
        };
        let file = File::open(&local.path).map_err(unreadable)?;
        let mut header = Some(FileHeader {
            hash: local.hash.into(),
            bytes: local.bytes,
        });
        loop {
            let mut data = Vec::new();
            let mut next_chunk = (&file).take(CHUNK_BYTES as u64);
            next_chunk.read_to_end(&mut data).map_err(unreadable)?;
            let is_last = data.len() < CHUNK_BYTES;
            self.send_part(SubmitPart {
                data,
                file: header.take(),
                ..SubmitPart::default()
            })?;
            if is_last {
                return Ok(());
            }
        }
    }
}
