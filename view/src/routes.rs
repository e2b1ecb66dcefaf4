//! From a request to its answer.

use std::sync::Arc;
use std::time::Duration;

use axum::extract::{Request, State};
use axum::http::request::Parts;
use axum::http::{HeaderValue, Method, StatusCode, header};
use axum::response::{Html, IntoResponse, Redirect, Response};
use linelab_results::{LiveAddress, LiveAsset};

use crate::cache::{Cache, Found};
use crate::guard::{self, Token};
use crate::reading::{ReadError, Reader, Rendered};

const FOREIGN_HOST: &str = "This page answers only as 127.0.0.1 or localhost.";
const WRONG_TOKEN: &str =
    "The address lacks the right token. Use the whole address that linelab printed at its start.";

pub(crate) struct Site {
    pub token: Token,
    pub reader: Reader,
    pub cache: Cache,
}

/// A page, and how old it is if the database has changed since.
struct Served {
    page: Rendered,
    age: Option<Duration>,
}

impl Served {
    fn current(page: Rendered) -> Self {
        Self { page, age: None }
    }
}

/// The server drops this future when the client leaves, which interrupts its read.
pub(crate) async fn answer(State(site): State<Arc<Site>>, request: Request) -> Response {
    let (request, _) = request.into_parts();
    let mut response = site.route(&request).await;
    guard::protect(response.headers_mut());
    response
}

impl Site {
    async fn route(&self, request: &Parts) -> Response {
        if !guard::has_local_host(&request.headers) {
            return (StatusCode::FORBIDDEN, FOREIGN_HOST).into_response();
        }
        let mut segments = request.uri.path().splitn(3, '/').skip(1);
        if !segments.next().is_some_and(|given| self.token.is(given)) {
            return (StatusCode::FORBIDDEN, WRONG_TOKEN).into_response();
        }
        if request.method != Method::GET {
            let allowed = [(header::ALLOW, "GET")];
            return (
                StatusCode::METHOD_NOT_ALLOWED,
                allowed,
                "This page only reads.",
            )
                .into_response();
        }
        let Some(path) = segments.next() else {
            // Relative links keep the token only if a slash follows it.
            return Redirect::temporary(&format!("/{}/", self.token.as_str())).into_response();
        };
        if let Some(asset) = LiveAsset::ALL.iter().find(|asset| asset.path == path) {
            return ([(header::CONTENT_TYPE, asset.media_type)], asset.content).into_response();
        }
        let query = request.uri.query().unwrap_or_default();
        let Some(address) = LiveAddress::parse(path, query) else {
            return (StatusCode::NOT_FOUND, "There is no such page.").into_response();
        };
        match self.serve(address).await {
            Ok(served) => page_response(served, request),
            Err(error) => error_response(&error),
        }
    }

    async fn serve(&self, address: LiveAddress) -> Result<Served, ReadError> {
        if !address.is_slow() {
            return Ok(Served::current(self.reader.render(address).await?));
        }
        // Whoever asks for the same meanwhile finds it in the cache afterwards.
        let _turn = self.cache.turn(&address).lock_owned().await;
        let edition = self.reader.edition().await?;
        match self.cache.find(&address, &edition) {
            Found::Current(page) => Ok(Served::current(page)),
            Found::Outdated { page, age } => Ok(Served {
                page,
                age: Some(age),
            }),
            Found::Postponed => Err(ReadError::GaveWay),
            Found::Due => {
                let rendered = self.reader.render(address.clone()).await;
                match &rendered {
                    Ok(page) => self.cache.keep(&address, edition, page.clone()),
                    Err(ReadError::GaveWay) => self.cache.postpone(&address),
                    Err(_) => {}
                }
                rendered.map(Served::current)
            }
        }
    }
}

fn page_response(Served { page, age }: Served, request: &Parts) -> Response {
    let mut response = if request.headers.get(header::IF_NONE_MATCH) == Some(&page.tag) {
        StatusCode::NOT_MODIFIED.into_response()
    } else if page.is_found {
        Html(page.html).into_response()
    } else {
        (StatusCode::NOT_FOUND, Html(page.html)).into_response()
    };
    let headers = response.headers_mut();
    headers.insert(header::ETAG, page.tag);
    if let Some(age) = age {
        headers.insert(header::AGE, HeaderValue::from(age.as_secs()));
    }
    response
}

fn error_response(error: &ReadError) -> Response {
    let status = match error {
        ReadError::GaveWay | ReadError::Stopped => StatusCode::SERVICE_UNAVAILABLE,
        ReadError::Store(_) | ReadError::Crashed => StatusCode::INTERNAL_SERVER_ERROR,
    };
    (status, error.to_string()).into_response()
}
