//! The address that a coordinator listens on, and those that others reach it by.

use std::io;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};

use socket2::{Domain, Socket, Type};
use tokio::net::TcpListener;

/// The port that lets the system choose a free one.
const ANY_PORT: u16 = 0;
/// The connections that may wait to be accepted, as when many jobs start at once.
const BACKLOG: i32 = 1024;

/// `host` or `host:port`, as a user gives it.
#[derive(Debug, PartialEq)]
pub(crate) struct Address<'a> {
    /// Without the brackets of an IPv6 address.
    host: &'a str,
    port: Option<&'a str>,
}

impl<'a> Address<'a> {
    pub(crate) fn parse(text: &'a str) -> Self {
        // An IPv6 address has colons of its own.
        let is_bare_host = text.parse::<IpAddr>().is_ok() || text.ends_with(']');
        let (host, port) = match text.rsplit_once(':') {
            Some((host, port)) if !is_bare_host => (host, Some(port)),
            _ => (text, None),
        };
        Self {
            host: host.trim_matches(['[', ']']),
            port,
        }
    }

    /// Without a port of its own it tries that of an earlier start, where workers still call.
    pub(crate) async fn listen(&self, earlier_port: Option<u16>) -> io::Result<TcpListener> {
        let port = match self.port {
            Some(port) => port
                .parse()
                .map_err(|_| io::Error::other("the port is not a number up to 65535"))?,
            None => ANY_PORT,
        };
        if port == ANY_PORT
            && let Some(earlier) = earlier_port
        {
            match self.bind(earlier).await {
                Ok(listener) => return Ok(listener),
                Err(error) => log::warn!(
                    "port {earlier} of the join file is not free ({error}), \
                     so workers need the new file"
                ),
            }
        }
        self.bind(port).await
    }

    /// `0.0.0.0` and `::` both mean every address: the join file then has this machine's name,
    /// which may stand for an address of either family.
    async fn bind(&self, port: u16) -> io::Result<TcpListener> {
        if !self
            .host
            .parse()
            .is_ok_and(|ip: IpAddr| ip.is_unspecified())
        {
            return TcpListener::bind((self.host, port)).await;
        }
        match bind_both_families(port) {
            Err(error) if error.kind() != io::ErrorKind::AddrInUse => {
                // The machine may have no IPv6.
                TcpListener::bind((Ipv4Addr::UNSPECIFIED, port)).await
            }
            bound => bound,
        }
    }

    /// What the join file says of a coordinator that listens on this address, bound as `bound`.
    pub(crate) fn advertised(&self, bound: SocketAddr, wanted: Option<&str>) -> String {
        if let Some(wanted) = wanted {
            let wanted = Address::parse(wanted);
            return match wanted.port {
                Some(port) => with_port(wanted.host, port),
                None => with_port(wanted.host, bound.port()),
            };
        }
        if bound.ip().is_unspecified() {
            let machine = rustix::system::uname();
            return with_port(&machine.nodename().to_string_lossy(), bound.port());
        }
        with_port(self.host, bound.port())
    }
}

fn bind_both_families(port: u16) -> io::Result<TcpListener> {
    let socket = Socket::new(Domain::IPV6, Type::STREAM, None)?;
    socket.set_only_v6(false)?;
    // A restart must get the same port while the old connections linger.
    socket.set_reuse_address(true)?;
    socket.set_nonblocking(true)?;
    socket.bind(&SocketAddr::from((Ipv6Addr::UNSPECIFIED, port)).into())?;
    socket.listen(BACKLOG)?;
    TcpListener::from_std(socket.into())
}

fn with_port(host: &str, port: impl std::fmt::Display) -> String {
    if host.contains(':') {
        format!("[{host}]:{port}")
    } else {
        format!("{host}:{port}")
    }
}

/// How this machine itself reaches a socket that is bound as `bound`.
pub(crate) fn from_this_machine(bound: SocketAddr) -> SocketAddr {
    if !bound.ip().is_unspecified() {
        return bound;
    }
    // Even where IPv6 is switched off a socket may listen on `::`, but `::1` is gone.
    SocketAddr::from((Ipv4Addr::LOCALHOST, bound.port()))
}

#[cfg(test)]
#[test]
fn the_join_file_has_the_wanted_host_and_the_bound_port() {
    let bound = "127.0.0.1:7420".parse().unwrap();
    for (listen, wanted, expected) in [
        ("localhost", None, "localhost:7420"),
        ("::1", None, "[::1]:7420"),
        ("[::1]", None, "[::1]:7420"),
        ("[::1]:0", None, "[::1]:7420"),
        ("localhost", Some("login"), "login:7420"),
        ("localhost", Some("login:80"), "login:80"),
    ] {
        assert_eq!(Address::parse(listen).advertised(bound, wanted), expected);
    }
}
