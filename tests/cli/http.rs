//! A plain client for the live page.

use std::io::{Read, Write};
use std::net::TcpStream;

use crate::lab::{Process, wait_until};

/// The live page that a process of the test serves.
pub(crate) struct Site {
    /// As it was printed.
    pub url: String,
    /// The address and the port.
    pub host: String,
    pub token: String,
}

pub(crate) struct Reply {
    pub status: u16,
    /// The headers, with their names in lower case.
    pub head: String,
    pub body: String,
}

impl Site {
    /// Waits until the process has printed its address.
    pub(crate) fn of(server: &Process) -> Self {
        let mut printed = Vec::new();
        wait_until("the address of the page", || {
            printed = between(&server.log(), "http://", "\n");
            !printed.is_empty()
        });
        let segments: Vec<_> = printed[0].split('/').collect();
        Self {
            url: format!("http://{}", printed[0]),
            host: segments[0].into(),
            token: segments[1].into(),
        }
    }

    /// Sends a request, and leaves its answer unread.
    pub(crate) fn send(&self, method: &str, path: &str, host: &str) -> TcpStream {
        let mut stream = TcpStream::connect(&self.host).unwrap();
        let request = format!("{method} {path} HTTP/1.1\r\nHost: {host}\r\nConnection: close");
        write!(stream, "{request}\r\n\r\n").unwrap();
        stream
    }

    /// Sends a request for an address as a link has it.
    pub(crate) fn follow(&self, address: &str) -> TcpStream {
        let path = format!("/{}/{}", self.token, address.trim_start_matches("./"));
        self.send("GET", &path, &self.host)
    }

    /// The HTML at an address, which must be there.
    #[track_caller]
    pub(crate) fn page(&self, address: &str) -> String {
        let reply = Reply::read(self.follow(address));
        assert_eq!(reply.status, 200, "{address}: {}", reply.body);
        reply.body
    }

    /// The parts that the script would load for a page.
    pub(crate) fn parts_of(&self, page: &str) -> String {
        let addresses = between(page, "data-part=\"", "\"");
        let parts = addresses.iter().map(|one| self.page(&unescape(one)));
        parts.collect()
    }

    /// A page, followed by its parts.
    pub(crate) fn whole_page(&self, address: &str) -> String {
        let page = self.page(address);
        let parts = self.parts_of(&page);
        page + &parts
    }
}

impl Reply {
    pub(crate) fn read(mut stream: TcpStream) -> Self {
        let mut text = String::new();
        stream.read_to_string(&mut text).unwrap();
        let (head, body) = text.split_once("\r\n\r\n").unwrap();
        Self {
            status: head.split(' ').nth(1).unwrap().parse().unwrap(),
            head: head.into(),
            body: body.into(),
        }
    }
}

/// Each text that stands between a `start` and the next `end`.
pub(crate) fn between(text: &str, start: &str, end: &str) -> Vec<String> {
    let pieces = text.split(start).skip(1);
    let closed = pieces.filter_map(|piece| piece.split_once(end));
    closed.map(|(inside, _)| inside.into()).collect()
}

/// The text that a piece of HTML without tags stands for.
pub(crate) fn unescape(html: &str) -> String {
    let without_brackets = html.replace("&lt;", "<").replace("&gt;", ">");
    without_brackets
        .replace("&quot;", "\"")
        .replace("&amp;", "&")
}
