//! Handing a campaign to a coordinator: the client's end of the call.

use linelab_proto::{CHUNK_BYTES, CallError, Client, SubmitOptions, SubmitPart};

use crate::Campaign;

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
    let mut experiments = campaign.plan.experiments.iter();
    let is_metered = experiments.any(|experiment| !experiment.metering.is_default());
    let has_further_limits = is_metered || options.max_failures.is_some();
    if has_further_limits && !client.shake_hands(None).await?.heeds_further_limits {
        let cause = "its version of linelab has no `cores`, `clock` or --max-failures";
        return Err(CallError::Refused(cause.into()));
    }
    let plan = serde_json::to_vec(&campaign.plan).expect("a plan is plain data");
    let plan_parts = parts_of(&plan, Some(options));
    let blobs = campaign.blobs.into_iter();
    let blob_parts = blobs.flat_map(|blob| parts_of(&blob, None));
    let parts = tokio_stream::iter(blob_parts.chain(plan_parts));
    client.submit(parts).await?;
    Ok(())
}

/// The blob's chunks, then an empty part that ends it. Only the plan comes with `options`.
fn parts_of(blob: &[u8], options: Option<SubmitOptions>) -> Vec<SubmitPart> {
    let mut parts = Vec::new();
    for chunk in blob.chunks(CHUNK_BYTES) {
        parts.push(SubmitPart {
            data: chunk.into(),
            ..SubmitPart::default()
        });
    }
    parts.push(SubmitPart {
        data: Vec::new(),
        ends_blob: true,
        submit: options,
    });
    parts
}
