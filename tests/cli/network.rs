//! How workers find their coordinator, and get to their machines.

use std::net::{Ipv6Addr, SocketAddr, TcpListener};
use std::os::unix::fs::PermissionsExt;

use rustix::process::Signal;
use tokio::net::TcpSocket;

use crate::lab::{BINARY, Lab, ROOT, finish, wait_until};
use crate::mock_worker::join_file;

/// A port on loopback that refuses connections for as long as the socket lives.
pub(crate) fn closed_port() -> (TcpSocket, SocketAddr) {
    let socket = TcpSocket::new_v4().unwrap();
    socket.bind("127.0.0.1:0".parse().unwrap()).unwrap();
    let address = socket.local_addr().unwrap();
    (socket, address)
}

#[test]
fn every_address_includes_those_of_ipv6() {
    let lab = Lab::new();
    let _server = lab.serve("--listen 0.0.0.0");
    let mut join = join_file(&lab);
    let port = join.address.rsplit(':').next().unwrap().to_owned();
    let mut hosts = vec!["127.0.0.1", "localhost"];
    if TcpListener::bind((Ipv6Addr::LOCALHOST, 0)).is_ok() {
        hosts.push("[::1]");
    }
    for host in hosts {
        join.address = format!("{host}:{port}");
        join.write(&lab.path("other.join")).unwrap();
        lab.run("status --join other.join").exits(0);
    }
}

#[test]
fn a_worker_out_of_reach_says_what_it_tried_and_what_to_set() {
    let lab = Lab::new();
    let (_socket, address) = closed_port();
    let _server = lab.serve(&format!("--advertise {address}"));
    lab.run("worker --join c.join --patience 100ms")
        .exits(1)
        .says(&format!(
            "cannot reach the coordinator: {address}: Connection refused"
        ))
        .says("--advertise");
}

fn write_program(lab: &Lab, name: &str, script: &str) {
    lab.write(name, format!("#!/bin/sh\n{script}\n"));
    std::fs::set_permissions(lab.path(name), PermissionsExt::from_mode(0o755)).unwrap();
}

/// The commands of the manual's section on SSH.
fn ssh_example() -> String {
    let page = std::fs::read_to_string(format!("{ROOT}/docs/cluster.md")).unwrap();
    let (_, section) = page.split_once("## Plain SSH").unwrap();
    let (_, block) = section.split_once("```sh\n").unwrap();
    block.split_once("```").unwrap().0.into()
}

/// Makes `node1` a server on this port of loopback, whose sessions start in the folder `node1`.
fn configure_ssh(lab: &Lab, port: u16) {
    for key in ["host_key", "user_key"] {
        let arguments = ["-q", "-t", "ed25519", "-N", "", "-f", key];
        finish(lab.command("ssh-keygen").args(arguments)).exits(0);
    }
    let folder = lab.path("");
    let folder = folder.display();
    write_program(
        lab,
        "node1/session",
        &format!("cd {folder}node1 && exec sh -c \"$SSH_ORIGINAL_COMMAND\""),
    );
    let server = format!(
        "ListenAddress 127.0.0.1:{port}
         HostKey {folder}host_key
         AuthorizedKeysFile {folder}user_key.pub
         AuthenticationMethods publickey
         StrictModes no
         PidFile none
         ForceCommand {folder}node1/session
         Subsystem sftp {}\n",
        sftp_server()
    );
    lab.write("sshd_config", server);
    lab.write("known_hosts", format!("node1 {}", lab.read("host_key.pub")));
    let client = format!(
        "HostName 127.0.0.1
         Port {port}
         HostKeyAlias node1
         UserKnownHostsFile {folder}known_hosts
         IdentityFile {folder}user_key
         IdentityAgent none
         BatchMode yes\n"
    );
    lab.write("ssh_config", client);
    for tool in ["ssh", "scp"] {
        let script = format!("exec /usr/bin/{tool} -F {folder}ssh_config \"$@\"");
        write_program(lab, &format!("bin/{tool}"), &script);
    }
}

/// Each distribution has a place of its own for it.
fn sftp_server() -> String {
    let folders = ["lib/openssh", "libexec/openssh", "libexec/ssh", "lib/ssh"];
    let mut paths = folders
        .iter()
        .map(|folder| format!("/usr/{folder}/sftp-server"));
    paths.find(|path| std::fs::exists(path).unwrap()).unwrap()
}

/// Only the coordinator's address is changed, to a free port of loopback.
#[test]
#[ignore = "needs sshd"]
fn the_manuals_ssh_example_goes_as_written() {
    let lab = Lab::new();
    lab.campaign("jackson.toml", "salbp1", "params.cycle_time = [11, 12, 13]");
    lab.write("study.toml", lab.read("c.toml"));
    let port = closed_port().1.port();
    configure_ssh(&lab, port);
    // Debian's sshd needs this folder, which only its service makes.
    std::fs::create_dir_all("/run/sshd").unwrap();
    let mut sshd = lab.command("/usr/sbin/sshd");
    let sshd = lab.start_command(sshd.arg("-Def").arg(lab.path("sshd_config")));
    wait_until("sshd", || sshd.log().contains("Server listening"));

    let binary_folder = BINARY.trim_end_matches("/linelab");
    let tools = lab.path("bin");
    let path = std::env::var("PATH").unwrap();
    let shell = |line: &str| {
        let mut shell = lab.command("sh");
        shell.env(
            "PATH",
            format!("{}:{binary_folder}:{path}", tools.display()),
        );
        shell.args(["-c", &format!("exec {line}")]);
        shell
    };
    let example = ssh_example().replace("0.0.0.0:7420", "127.0.0.1");
    let (serve, rest) = example.split_once(" &").unwrap();
    let server = lab.start_command(&mut shell(serve));
    wait_until("the coordinator", || server.log().contains("listening on"));
    let _worker = RemoteWorker(&lab);
    for line in rest.lines().skip(1).filter(|line| !line.is_empty()) {
        if line.contains("--watch") {
            let watching = lab.start_command(&mut shell(line));
            wait_until("the status", || watching.log().contains("1 workers"));
        } else {
            finish(&mut shell(line)).exits(0);
        }
    }
    let sql = "SELECT count(*) AS n FROM results WHERE status = 'optimal'";
    let counted = lab.run_with(&["query", "lab.db", sql, "--format", "json"]);
    assert_eq!(counted.exits(0).json()[0]["n"], 3);
    assert!(lab.read("node1/worker.log").contains("working for"));
}

/// Ends the processes of the binary that was copied to `node1`, which are no children of ours.
struct RemoteWorker<'a>(&'a Lab);

impl Drop for RemoteWorker<'_> {
    fn drop(&mut self) {
        let copy = self.0.path("node1/linelab");
        for process in procfs::process::all_processes().unwrap().flatten() {
            if process.exe().is_ok_and(|program| program == copy) {
                crate::lab::send(process.pid() as u32, Signal::KILL);
            }
        }
    }
}
