//! Finding a coordinator's addresses by its host name.

use std::io;
use std::net::{IpAddr, SocketAddr};
use std::process::Stdio;

use tokio::process::Command;

/// The connector replaces this with the join file's port.
const NO_PORT: u16 = 0;

/// A statically linked program has only `/etc/hosts` and DNS. For a name that the machine knows in
/// another way, such as through LDAP or NIS, it asks the machine's own `getent`.
pub(crate) async fn addresses_of(host: &str) -> io::Result<Vec<SocketAddr>> {
    match tokio::net::lookup_host((host, NO_PORT)).await {
        Ok(addresses) => Ok(addresses.collect()),
        Err(error) => ask_getent(host).await.ok_or(error),
    }
}

async fn ask_getent(host: &str) -> Option<Vec<SocketAddr>> {
    let mut getent = Command::new("getent");
    getent
        .args(["ahosts", "--", host])
        .stdin(Stdio::null())
        .kill_on_drop(true);
    let answer = getent.output().await.ok()?;
    let listing = String::from_utf8_lossy(&answer.stdout);
    let mut addresses: Vec<SocketAddr> = listing.lines().filter_map(address_in).collect();
    // Each address has a line for each kind of socket.
    addresses.dedup();
    (!addresses.is_empty()).then_some(addresses)
}

fn address_in(line: &str) -> Option<SocketAddr> {
    let ip: IpAddr = line.split_whitespace().next()?.parse().ok()?;
    Some(SocketAddr::new(ip, NO_PORT))
}
