//! Starting and stopping a coordinator.

use std::net::SocketAddr;
use std::path::PathBuf;
use std::time::Duration;

use linelab_proto::coordinator_server::CoordinatorServer;
use linelab_proto::{JoinFile, MAX_MESSAGE_BYTES};
use linelab_results::{Checkpointer, Store, StoreError};
use subtle::ConstantTimeEq;
use tokio::net::TcpListener;
use tokio::task::JoinHandle;
use tokio_util::sync::CancellationToken;
use tonic::service::interceptor::InterceptedService;
use tonic::transport::server::TcpIncoming;
use tonic::transport::{Identity, Server, ServerTlsConfig};
use tonic::{Request, Status};

use crate::CoordinatorError;
use crate::address::{self, Address};
use crate::credentials::Credentials;
use crate::dispatch::{Dispatcher, Newcomers};
use crate::readers::Readers;
use crate::service::Service;

/// How long a caller may take over its TLS handshake, during which it holds a socket.
const HANDSHAKE_PATIENCE: Duration = Duration::from_secs(20);
/// The calls that one connection may have open. A worker needs three, and each takes memory.
const MAX_CALLS_PER_CONNECTION: u32 = 64;
/// Pings free the connections of vanished workers. Leases do not depend on them.
const PING_INTERVAL: Duration = Duration::from_secs(60);
/// Dismissed workers get this many pauses to say goodbye. More delays the end of a run whose
/// worker has vanished.
const GOODBYE_PAUSES: u32 = 100;
const GOODBYE_PAUSE: Duration = Duration::from_millis(10);

/// How to start a [`Coordinator`].
pub struct ServerOptions {
    /// The SQLite file, which is created if it is missing.
    pub database: PathBuf,
    /// `host` or `host:port`. Without a port, that of the join file, or else any free one.
    pub listen: String,
    /// The host that the join file names, if it is not the one listened on.
    pub advertise: Option<String>,
    /// Where to write the join file. Without one, only this process can call the coordinator.
    pub join_file: Option<PathBuf>,
    /// How long a silent worker keeps its tasks.
    pub lease_time: Duration,
    /// Whether to go on with the campaigns that the database already has, or only with those
    /// submitted from here on.
    pub resume: bool,
}

/// A running coordinator: a gRPC server, and the thread that writes the database.
///
/// ```no_run
/// # async fn serve() -> Result<(), linelab_coordinator::CoordinatorError> {
/// use linelab_coordinator::{Coordinator, ServerOptions};
///
/// let coordinator = Coordinator::start(ServerOptions {
///     database: "lab.db".into(),
///     listen: "127.0.0.1".into(),
///     advertise: None,
///     join_file: Some("lab.join".into()),
///     lease_time: std::time::Duration::from_secs(30),
///     resume: true,
/// })
/// .await?;
/// coordinator.failed().await;
/// coordinator.stop().await
/// # }
/// ```
pub struct Coordinator {
    join: JoinFile,
    bound: SocketAddr,
    pub(crate) dispatcher: Dispatcher,
    /// Cancelled when the writer ends.
    ended: CancellationToken,
    writer: JoinHandle<Result<(), StoreError>>,
    server: JoinHandle<()>,
}

impl Coordinator {
    /// Opens the database, listens, and writes the join file.
    pub async fn start(options: ServerOptions) -> Result<Self, CoordinatorError> {
        let store = Store::open(&options.database)?;
        let mut credentials = Credentials::new(options.join_file.as_deref())?;

        let address = Address::parse(&options.listen);
        let cannot_listen = |error| CoordinatorError::Listen(options.listen.clone(), error);
        let listener = address
            .listen(credentials.port())
            .await
            .map_err(cannot_listen)?;
        let bound = listener.local_addr().map_err(cannot_listen)?;
        credentials.join.address = address.advertised(bound, options.advertise.as_deref());

        let server = tls_server(&credentials)?;
        if let Some(path) = &options.join_file {
            credentials.save(path)?;
        }
        let ended = CancellationToken::new();
        let newcomers = match options.join_file {
            Some(_) => Newcomers::MayJoin,
            None => Newcomers::Impossible,
        };
        let checkpointer = Checkpointer::start(&store, &options.database)?;
        let (dispatcher, writer) = Dispatcher::start(
            store,
            checkpointer,
            options.lease_time,
            options.resume,
            newcomers,
            ended.clone(),
        );
        let service = Service::new(dispatcher.clone(), Readers::new(&options.database));
        let token = credentials.join.token.clone();
        Ok(Self {
            join: credentials.join,
            bound,
            dispatcher,
            ended,
            writer,
            server: tokio::spawn(serve(server, listener, service, token)),
        })
    }

    /// The address that the join file gives.
    pub fn address(&self) -> &str {
        &self.join.address
    }

    /// A join file for this machine, where the advertised name may not resolve.
    pub fn local_join_file(&self) -> JoinFile {
        JoinFile {
            address: address::from_this_machine(self.bound).to_string(),
            ..self.join.clone()
        }
    }

    /// Resolves if the database can no longer be written. [`Coordinator::stop`] then gives the
    /// cause.
    pub async fn failed(&self) {
        self.ended.cancelled().await;
    }

    /// Tells the workers to end, and waits a moment for them to say goodbye.
    pub async fn dismiss_workers(&self) {
        for _ in 0..GOODBYE_PAUSES {
            let remaining = self.dispatcher.ask(|state| Ok(state.dismiss_workers()));
            match remaining.await {
                Ok(0) | Err(_) => return,
                Ok(_) => tokio::time::sleep(GOODBYE_PAUSE).await,
            }
        }
    }

    /// Commits and closes the database.
    pub async fn stop(self) -> Result<(), CoordinatorError> {
        self.server.abort();
        self.dispatcher.close().await;
        let written = self.writer.await.map_err(|_| CoordinatorError::Stopped)?;
        Ok(written?)
    }
}

fn tls_server(credentials: &Credentials) -> Result<Server, CoordinatorError> {
    let identity = Identity::from_pem(&credentials.join.certificate, &credentials.key);
    let tls = ServerTlsConfig::new()
        .identity(identity)
        .timeout(HANDSHAKE_PATIENCE);
    Ok(Server::builder()
        .tls_config(tls)?
        .max_concurrent_streams(MAX_CALLS_PER_CONNECTION)
        .http2_keepalive_interval(Some(PING_INTERVAL)))
}

async fn serve(mut server: Server, listener: TcpListener, service: Service, token: String) {
    let service = CoordinatorServer::new(service).max_decoding_message_size(MAX_MESSAGE_BYTES);
    let expected = format!("Bearer {token}");
    let guarded = InterceptedService::new(service, move |request| authenticate(request, &expected));
    let connections = TcpIncoming::from(listener).with_nodelay(Some(true));
    let serving = server.add_service(guarded).serve_with_incoming(connections);
    if let Err(error) = serving.await {
        log::error!("the server stopped: {error}");
    }
}

fn authenticate(request: Request<()>, expected: &str) -> Result<Request<()>, Status> {
    let Some(given) = request.metadata().get("authorization") else {
        return Err(Status::unauthenticated("the call has no token"));
    };
    // A comparison that stops at the first difference would tell how much of a guess is right.
    let is_right: bool = given.as_bytes().ct_eq(expected.as_bytes()).into();
    if !is_right {
        return Err(Status::unauthenticated(
            "the token is wrong; get a fresh copy of the join file",
        ));
    }
    Ok(request)
}
