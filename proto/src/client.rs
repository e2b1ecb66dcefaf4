//! A connection to a coordinator.

use std::error::Error;
use std::time::Duration;

use hyper_util::client::legacy::connect::HttpConnector;
use hyper_util::client::legacy::connect::dns::Name;
use tonic::metadata::{Ascii, MetadataValue};
use tonic::service::Interceptor;
use tonic::service::interceptor::InterceptedService;
use tonic::transport::{Certificate, Channel, ClientTlsConfig, Endpoint};
use tonic::{Code, Request, Status};

use crate::coordinator_client::CoordinatorClient;
use crate::resolve::addresses_of;
use crate::{
    HelloReply, HelloRequest, JoinFile, MAX_MESSAGE_BYTES, PROTOCOL, SERVER_NAME, VERSION, Worker,
};

/// How long a connection, a TLS handshake or a ping may take. Less notices a dead coordinator
/// sooner, and gives up on a busy one.
const ANSWER_PATIENCE: Duration = Duration::from_secs(20);
/// How long the name's look-up, the connection and the handshake may take together.
const CONNECTION_PATIENCE: Duration = ANSWER_PATIENCE.saturating_mul(3);
/// Pings notice a partition, where no error would ever arrive. Each costs the coordinator a little.
const PING_INTERVAL: Duration = Duration::from_secs(10);

/// The gRPC client, which sends the token with every call. [`Client::lazy`] makes one.
pub type Client = CoordinatorClient<InterceptedService<Channel, Bearer>>;

/// Adds the join file's token to a call.
#[derive(Clone)]
pub struct Bearer(MetadataValue<Ascii>);

impl Bearer {
    fn new(token: &str) -> Result<Self, CallError> {
        let mut header: MetadataValue<Ascii> = format!("Bearer {token}")
            .parse()
            .map_err(|_| CallError::BadJoinFile("token"))?;
        header.set_sensitive(true);
        Ok(Self(header))
    }
}

impl Interceptor for Bearer {
    fn call(&mut self, mut request: Request<()>) -> Result<Request<()>, Status> {
        request
            .metadata_mut()
            .insert("authorization", self.0.clone());
        Ok(request)
    }
}

/// Why a call failed, by what the caller can do about it.
#[derive(Debug, thiserror::Error)]
pub enum CallError {
    /// The join file's field of this name cannot be used.
    #[error("the join file's {0} is not valid")]
    BadJoinFile(&'static str),
    /// Another coordinator answers at the join file's address.
    #[error(
        "the coordinator's certificate is not the one in the join file; \
         get a fresh copy of that file"
    )]
    WrongCertificate,
    /// The coordinator would refuse the same call again, for this reason.
    #[error("the coordinator refused: {0}")]
    Refused(String),
    /// The worker must say Hello again.
    #[error("the coordinator does not know this worker")]
    Unknown,
    /// Trying again may help.
    #[error("cannot reach the coordinator: {0}")]
    Unreachable(String),
}

impl From<Status> for CallError {
    fn from(status: Status) -> Self {
        match status.code() {
            // The coordinator keeps this code for workers that it does not know.
            Code::NotFound => Self::Unknown,
            Code::Unauthenticated
            | Code::FailedPrecondition
            | Code::InvalidArgument
            | Code::OutOfRange => Self::Refused(status.message().into()),
            Code::Unimplemented => Self::Refused(
                "it does not know this call, so it runs another version of linelab".into(),
            ),
            _ => {
                let cause = root_cause(&status);
                // A failed TLS handshake has no code of its own, so only rustls's words tell.
                if cause.contains("invalid peer certificate") {
                    Self::WrongCertificate
                } else {
                    Self::Unreachable(cause)
                }
            }
        }
    }
}

/// The innermost error's words. The outer ones say only that the transport failed.
fn root_cause(status: &Status) -> String {
    let Some(mut cause) = status.source() else {
        return status.message().to_owned();
    };
    while let Some(deeper) = cause.source() {
        cause = deeper;
    }
    cause.to_string()
}

/// Like [`Endpoint::connect_lazy`], with our own look-up of host names.
fn lazy_channel(endpoint: &Endpoint) -> Channel {
    let resolver = tower::service_fn(|name: Name| async move {
        addresses_of(name.as_str()).await.map(Vec::into_iter)
    });
    let mut connector = HttpConnector::new_with_resolver(resolver);
    connector.enforce_http(false);
    connector.set_nodelay(true);
    connector.set_connect_timeout(Some(ANSWER_PATIENCE));
    endpoint.connect_with_connector_lazy(connector)
}

impl Client {
    /// Connects at the first call, and again whenever the connection is lost. Proxy settings are
    /// ignored.
    pub fn lazy(join: &JoinFile) -> Result<Self, CallError> {
        let tls = ClientTlsConfig::new()
            .ca_certificate(Certificate::from_pem(&join.certificate))
            .domain_name(SERVER_NAME)
            .timeout(ANSWER_PATIENCE);
        let endpoint = Endpoint::from_shared(format!("https://{}", join.address))
            .map_err(|_| CallError::BadJoinFile("address"))?
            .tls_config(tls)
            .map_err(|_| CallError::BadJoinFile("certificate"))?
            .connect_timeout(CONNECTION_PATIENCE)
            .http2_keep_alive_interval(PING_INTERVAL)
            .keep_alive_timeout(ANSWER_PATIENCE);
        let bearer = Bearer::new(&join.token)?;
        let client = CoordinatorClient::with_interceptor(lazy_channel(&endpoint), bearer);
        Ok(client.max_decoding_message_size(MAX_MESSAGE_BYTES))
    }

    /// Says Hello as this program: as a worker if one is given, and otherwise as a client.
    pub async fn shake_hands(&mut self, worker: Option<Worker>) -> Result<HelloReply, CallError> {
        let request = HelloRequest {
            protocol: PROTOCOL,
            version: VERSION.into(),
            worker,
        };
        Ok(self.hello(request).await?.into_inner())
    }
}
