//! The gRPC calls. Each is a thin wrapper around a question to the dispatcher.

use std::sync::Arc;

use linelab_proto::coordinator_server::Coordinator;
use linelab_proto::{
    CancelReply, CancelRequest, FetchRequest, HeartbeatReply, HeartbeatRequest, HelloReply,
    HelloRequest, LeaseReply, LeaseRequest, PROTOCOL, ReportReply, ReportRequest, StatusReply,
    StatusRequest, SubmitPart, SubmitReply, VERSION,
};
use linelab_results::Digest;
use tokio::sync::{Mutex, oneshot};
use tonic::{Request, Response, Status, Streaming};

use crate::dispatch::{Dispatcher, UnknownCampaign, UnknownWorker};
use crate::readers::Readers;
use crate::{CoordinatorError, status, submission, transfer};

pub(crate) struct Service {
    dispatcher: Dispatcher,
    readers: Readers,
    /// Submissions go one at a time.
    submitting: Arc<Mutex<()>>,
}

impl Service {
    pub(crate) fn new(dispatcher: Dispatcher, readers: Readers) -> Self {
        Self {
            dispatcher,
            readers,
            submitting: Arc::default(),
        }
    }
}

type Reply<T> = Result<Response<T>, Status>;

#[tonic::async_trait]
impl Coordinator for Service {
    async fn hello(&self, request: Request<HelloRequest>) -> Reply<HelloReply> {
        let hello = request.into_inner();
        if hello.protocol != PROTOCOL {
            return Err(another_protocol(&hello));
        }
        let reply = self.dispatcher.ask(|state| state.hello(hello)).await?;
        Ok(Response::new(reply))
    }

    async fn lease(&self, request: Request<LeaseRequest>) -> Reply<LeaseReply> {
        let request = request.into_inner();
        let (sender, reply) = oneshot::channel();
        let asking = self.dispatcher.ask(|state| state.lease(request, sender));
        asking.await??;
        // The dispatcher drops the sender when the call has waited long enough for tasks.
        Ok(Response::new(reply.await.unwrap_or_default()))
    }

    async fn report(&self, request: Request<ReportRequest>) -> Reply<ReportReply> {
        let request = request.into_inner();
        let asking = self.dispatcher.ask_durably(|state| state.report(request));
        Ok(Response::new(asking.await??))
    }

    async fn heartbeat(&self, request: Request<HeartbeatRequest>) -> Reply<HeartbeatReply> {
        let request = request.into_inner();
        let asking = self.dispatcher.ask(|state| state.heartbeat(request));
        Ok(Response::new(asking.await??))
    }

    type FetchStream = transfer::Chunks;

    async fn fetch(&self, request: Request<FetchRequest>) -> Reply<Self::FetchStream> {
        let hash = Digest::try_from(request.into_inner().hash).map_err(|_| no_such_blob())?;
        let chunks = transfer::chunks_of(&self.dispatcher, hash).await?;
        Ok(Response::new(chunks.ok_or_else(no_such_blob)?))
    }

    async fn submit(&self, request: Request<Streaming<SubmitPart>>) -> Reply<SubmitReply> {
        let submission = submission::receive(&self.dispatcher, request.into_inner()).await?;
        let dispatcher = self.dispatcher.clone();
        let readers = self.readers.clone();
        let turn = self.submitting.clone().lock_owned().await;
        // This goes on even if the client leaves.
        let expansion = tokio::spawn(async move {
            let _turn = turn;
            submission.take(&dispatcher, &readers).await
        });
        expansion.await.map_err(|_| CoordinatorError::Stopped)??;
        Ok(Response::new(SubmitReply {}))
    }

    async fn cancel(&self, request: Request<CancelRequest>) -> Reply<CancelReply> {
        let name = request.into_inner().campaign;
        let asking = self
            .dispatcher
            .ask_durably(move |state| state.cancel(&name));
        asking.await??;
        Ok(Response::new(CancelReply {}))
    }

    async fn status(&self, request: Request<StatusRequest>) -> Reply<StatusReply> {
        let request = request.into_inner();
        let asked = request.clone();
        let asking = self.dispatcher.ask(move |state| Ok(state.status(&asked)));
        let mut reply = asking.await?;
        if status::needs_findings(&request, &reply) {
            // The counts may include results that are not yet committed.
            self.dispatcher.ask_durably(|_| Ok(())).await?;
            let reading = self
                .readers
                .read(move |database| status::with_findings(reply, database, &request));
            reply = reading.await?;
        }
        Ok(Response::new(reply))
    }
}

fn another_protocol(hello: &HelloRequest) -> Status {
    Status::failed_precondition(format!(
        "it runs linelab {VERSION}, and you run {}, which speak protocols {PROTOCOL} and {}; \
         install the same version on both machines",
        hello.version.escape_debug(),
        hello.protocol
    ))
}

fn no_such_blob() -> Status {
    Status::invalid_argument("it has no file with this hash")
}

impl From<CoordinatorError> for Status {
    fn from(error: CoordinatorError) -> Self {
        match error {
            CoordinatorError::Campaign(_) => Self::invalid_argument(error.to_string()),
            _ => Self::unavailable(error.to_string()),
        }
    }
}

impl From<UnknownWorker> for Status {
    fn from(UnknownWorker: UnknownWorker) -> Self {
        Self::not_found("say Hello first")
    }
}

impl From<UnknownCampaign> for Status {
    fn from(UnknownCampaign(message): UnknownCampaign) -> Self {
        Self::invalid_argument(message)
    }
}
