//! The server of the live page. `linelab_results` makes the pages themselves.

mod cache;
mod guard;
mod output;
mod reading;
mod routes;

use std::io;
use std::net::{Ipv4Addr, SocketAddr};
use std::sync::Arc;

use axum::Router;
use cache::Cache;
use guard::Token;
use linelab_results::{Reopener, StoreError};
use reading::Reader;
use routes::Site;
use tokio::net::TcpListener;
use tokio_util::sync::CancellationToken;

/// Why the live page cannot start.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ViewError {
    /// The port is taken, or not ours to take.
    #[error("cannot listen on {0}: {1}; choose another --port, or leave it out")]
    Listen(SocketAddr, #[source] io::Error),
    /// The database cannot be read.
    #[error(transparent)]
    Store(#[from] StoreError),
}

/// A running server. It listens on loopback, and only reads.
pub struct Viewer {
    address: SocketAddr,
    site: Arc<Site>,
    ending: CancellationToken,
}

impl Viewer {
    /// Listens on this port, or else on a free one.
    pub async fn start(database: Reopener, port: Option<u16>) -> Result<Self, ViewError> {
        let wanted = SocketAddr::from((Ipv4Addr::LOCALHOST, port.unwrap_or(0)));
        let cannot_listen = |error| ViewError::Listen(wanted, error);
        let listener = TcpListener::bind(wanted).await.map_err(cannot_listen)?;
        let address = listener.local_addr().map_err(cannot_listen)?;
        // A damaged file is refused here, and the copy of an earlier format is made.
        database.open(|| false)?;

        let ending = CancellationToken::new();
        let site = Arc::new(Site {
            token: Token::random(),
            reader: Reader::new(database, ending.clone()),
            cache: Cache::default(),
        });
        let router = Router::new().fallback(routes::answer);
        let serving = axum::serve(listener, router.with_state(site.clone()));
        let serving = serving.with_graceful_shutdown(ending.clone().cancelled_owned());
        tokio::spawn(serving.into_future());
        Ok(Self {
            address,
            site,
            ending,
        })
    }

    /// The address of the first page, with the token. Without a campaign it shows the first.
    pub fn url(&self, campaign: Option<&str>) -> String {
        let mut url = format!("http://{}/{}/", self.address, self.site.token.as_str());
        if let Some(campaign) = campaign {
            url += "?campaign=";
            url.extend(form_urlencoded::byte_serialize(campaign.as_bytes()));
        }
        url
    }

    /// Stops listening, and interrupts all reads. It waits for no browser.
    pub async fn stop(self) {
        self.ending.cancel();
        self.site.reader.close().await;
    }
}
