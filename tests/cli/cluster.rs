//! A coordinator, with workers and clients in other processes.

use std::os::unix::fs::PermissionsExt;

use linelab_proto::coordinator_client::CoordinatorClient;
use linelab_proto::{Attempt, Client, Ending, HelloRequest, PROTOCOL, Task, VERSION};
use rustix::process::Signal;
use tonic::Code;
use tonic::transport::{Certificate, ClientTlsConfig, Endpoint};

use crate::lab::{BINARY, Lab, finish, is_alive, wait_until};
use crate::mock_worker::{MockWorker, join_file};

fn hello() -> HelloRequest {
    HelloRequest {
        protocol: PROTOCOL,
        version: VERSION.into(),
        worker: None,
    }
}

#[test]
fn a_wrong_token_and_a_wrong_certificate_are_refused() {
    let lab = Lab::new();
    let other_lab = Lab::new();
    let _server = lab.serve("");
    let _other_server = other_lab.serve("");
    let foreign = join_file(&other_lab);

    let mut wrong_token = join_file(&lab);
    wrong_token.token = foreign.token;
    wrong_token.write(&lab.path("token.join")).unwrap();
    let mut wrong_certificate = join_file(&lab);
    wrong_certificate.certificate = foreign.certificate;
    wrong_certificate
        .write(&lab.path("certificate.join"))
        .unwrap();

    for command in ["worker", "status", "cancel c"] {
        lab.run(&format!("{command} --join token.join"))
            .exits(2)
            .says("the token is wrong");
        lab.run(&format!("{command} --join certificate.join"))
            .exits(2)
            .says("certificate is not the one in the join file");
    }
}

#[tokio::test]
async fn a_call_without_a_token_or_without_tls_is_refused() {
    let lab = Lab::new();
    let _server = lab.serve("");
    let join = join_file(&lab);

    let tls = ClientTlsConfig::new()
        .ca_certificate(Certificate::from_pem(&join.certificate))
        .domain_name("linelab");
    let secure = Endpoint::from_shared(format!("https://{}", join.address)).unwrap();
    let mut client = CoordinatorClient::new(secure.tls_config(tls).unwrap().connect_lazy());
    let refusal = client.hello(hello()).await.unwrap_err();
    assert_eq!(refusal.code(), Code::Unauthenticated);

    let plain = Endpoint::from_shared(format!("http://{}", join.address)).unwrap();
    let mut client = CoordinatorClient::new(plain.connect_lazy());
    assert!(client.hello(hello()).await.is_err());
}

#[test]
fn a_coordinator_is_private_by_default_and_its_token_reaches_no_log_or_database() {
    let lab = Lab::new();
    let server = lab.serve("");
    let join = join_file(&lab);
    assert!(join.address.starts_with("127.0.0.1:"));
    for file in ["c.join", "c.join.key"] {
        let mode = lab.path(file).metadata().unwrap().permissions().mode();
        assert_eq!(mode & 0o777, 0o600);
    }

    lab.campaign("jackson.toml", "salbp1", "");
    let worker = lab.start("worker --join c.join");
    lab.run("submit c.toml --join c.join --wait").exits(0);
    for file in ["c.db", "c.db-wal"] {
        let content = std::fs::read(lab.path(file)).unwrap();
        assert!(!String::from_utf8_lossy(&content).contains(&join.token));
    }
    assert!(!server.log().contains(&join.token));
    assert!(!worker.log().contains(&join.token));
}

#[tokio::test]
async fn another_protocol_is_refused_in_plain_words() {
    let lab = Lab::new();
    let _server = lab.serve("");
    let mut client = Client::lazy(&join_file(&lab)).unwrap();
    let request = HelloRequest {
        protocol: 0,
        version: "0.0.1".into(),
        worker: None,
    };
    let refusal = client.hello(request).await.unwrap_err();
    let expected = format!(
        "it runs linelab {VERSION}, and you run 0.0.1, which speak protocols {PROTOCOL} and 0; \
         install the same version on both machines"
    );
    assert_eq!(refusal.message(), expected);
}

fn claim(task: &Task, solution: &str, objective: f64) -> Attempt {
    Attempt {
        solution: Some(solution.into()),
        objective: Some(objective),
        ..Attempt::at(task).end(Ending::Unproved, "")
    }
}

#[tokio::test]
async fn a_workers_claims_are_checked_and_recorded_once() {
    let lab = Lab::new();
    let _server = lab.serve("");
    lab.campaign("jackson.toml", "salbp1", "params.cycle_time = [11, 12, 13]");
    lab.run("submit c.toml --join c.join").exits(0);
    let line = lab.run("solve salbp1 jackson.toml --json").json()["solution"].to_string();
    let mut worker = MockWorker::join(&lab, "test", linelab_registry::revisions()).await;
    let tasks = worker.lease().await;
    let of_another_database = Attempt {
        stamp: 0,
        ..claim(&tasks[0], "{}", 1.0)
    };
    let attempts = vec![
        of_another_database,
        claim(&tasks[0], &line, 5.0),
        claim(&tasks[1], &line, 4.0),
        claim(&tasks[2], r#"{"stations": [[1]]}"#, 1.0),
        claim(&tasks[0], "{}", 1.0),
    ];
    worker.report(attempts.clone()).await;
    worker.report(attempts).await;
    let expected = [
        "feasible",
        "the solver claimed an objective of 4, but its solution has 5",
        "the checker rejected the solution: operation 2 is missing",
    ];
    let stored = lab.texts("SELECT coalesce(failure, status) FROM attempts");
    assert_eq!(stored, expected);
}

/// A campaign of one task that runs for an hour.
fn endless() -> Lab {
    let lab = Lab::new();
    lab.hard_instance();
    lab.campaign("hard.toml", "salbp1", "limits.time = '1h'");
    lab
}

#[test]
fn sigterm_hands_leases_back_and_cancel_stops_the_solver() {
    let lab = endless();
    let _server = lab.serve("--lease-time 1h");
    lab.run("submit c.toml --join c.join").exits(0);
    // The task does not fit in this worker's lifetime, so the worker is dismissed.
    lab.run("worker --join c.join --lifetime 30m").exits(0);
    let worker = lab.start("worker --join c.join");
    worker.busy_child();
    worker.signal(Signal::TERM);
    worker.wait().exits(0);
    assert_eq!(lab.count("tasks WHERE state = 'pending'"), 1);
    assert_eq!(lab.count("attempts"), 0);

    let worker = lab.start("worker --join c.join --slots 3");
    let child = worker.busy_child();
    lab.run("status --join c.join")
        .exits(0)
        .says("1 workers with 3 slots hold 1 tasks");
    lab.run("cancel d --join c.join")
        .exits(2)
        .says("unknown campaign `d`");
    lab.run("cancel c --join c.join").exits(0);
    wait_until("the solver to end", || !is_alive(child));
    assert_eq!(lab.count("tasks WHERE state = 'cancelled'"), 1);
    assert_eq!(lab.count("attempts"), 0);
}

#[test]
fn a_task_that_keeps_killing_workers_is_set_aside() {
    let lab = endless();
    let _server = lab.serve("--lease-time 1s");
    lab.run("submit c.toml --join c.join").exits(0);
    for losses in 1..=5 {
        let worker = lab.start("worker --join c.join");
        worker.busy_child();
        drop(worker);
        lab.wait_for(losses, "attempts WHERE outcome = 'worker lost'");
    }
    lab.run("submit c.toml --join c.join --wait")
        .exits(1)
        .says("set aside after 5 lost attempts; the last time, its worker was lost");
}

#[test]
fn a_result_outlasts_a_restart_of_the_coordinator() {
    let lab = endless();
    lab.edit("c.toml", "1h", "2s");
    let server = lab.serve("");
    let before = lab.read("c.join");
    lab.run("submit c.toml --join c.join").exits(0);
    let worker = lab.start("worker --join c.join --slots 1");
    lab.wait_for(1, "tasks WHERE state = 'running'");
    wait_until("the solver to start", || !worker.children().is_empty());
    drop(server);
    wait_until("the worker to notice", || {
        worker.log().contains("trying again")
    });
    let _server = lab.serve("");
    lab.wait_for(1, "results");
    assert_eq!(lab.read("c.join"), before);
    assert_eq!(lab.count("attempts"), 1);
}

#[test]
fn a_later_campaign_does_not_wait_for_an_earlier_one() {
    let lab = endless();
    lab.edit(
        "c.toml",
        "'1h'",
        "'200ms'\nparams.cycle_time = { from = 1000, to = 3000 }",
    );
    let _server = lab.serve("");
    let _worker = lab.start("worker --join c.join --slots 2");
    lab.run("submit c.toml --join c.join").exits(0);
    lab.campaign(
        "jackson.toml",
        "salbp1",
        "params.cycle_time = { from = 11, to = 30 }",
    );
    lab.write("d.toml", lab.read("c.toml"));
    lab.run("submit d.toml --join c.join --wait").exits(0);
    assert!(lab.count("results WHERE campaign = 'c'") < 1000);
}

#[test]
fn a_remote_worker_joins_a_run_gets_a_20_mb_instance_and_ends_with_it() {
    let lab = Lab::new();
    let remote = Lab::new();
    let operations: String = (0..2000)
        .map(|number| format!("{}{number} = 1\n", "x".repeat(10_000)))
        .collect();
    lab.write(
        "large.toml",
        format!("cycle_time = 500\n[operations]\n{operations}"),
    );
    lab.campaign("large.toml", "salbp1", "");
    let run = lab.start("run c.toml --workers 0 --listen 127.0.0.1");
    wait_until("the join file", || lab.path("c.join").exists());
    remote.write("c.join", lab.read("c.join"));
    remote.run("worker --join c.join").exits(0);
    run.wait().exits(0);
    assert_eq!(
        lab.count("results WHERE objective = 4 AND length(solution) > 20e6"),
        1
    );
    assert_eq!(lab.count("results WHERE host <> '' AND cpu_model <> ''"), 1);
}

#[test]
fn a_full_disk_stops_the_run_and_leaves_a_sound_database() {
    let lab = Lab::new();
    lab.campaign(
        "jackson.toml",
        "salbp1",
        "params.cycle_time = { from = 11, to = 3010 }",
    );
    // The limit counts blocks of 512 bytes: enough for the tasks, but not for their results.
    finish(
        lab.command("sh")
            .args(["-c", "ulimit -f 2400; exec \"$0\" run c.toml", BINARY]),
    )
    .exits(1)
    .says("disk or the quota");
    assert_eq!(lab.texts("PRAGMA integrity_check"), ["ok"]);
    assert!(lab.count("results") < 3000);
    lab.run("run c.toml").exits(0);
    assert_eq!(lab.count("results"), 3000);
    assert_eq!(lab.count("attempts"), 3000);
}

#[test]
fn a_file_system_without_locks_gets_advice() {
    let lab = Lab::new();
    lab.campaign("jackson.toml", "salbp1", "");
    let lustre = "#include <errno.h>\nint flock(int file, int how) { errno = ENOSYS; return -1; }";
    lab.write("lustre.c", lustre);
    let compile = ["-shared", "-fPIC", "lustre.c", "-o", "lustre.so"];
    finish(lab.command("cc").args(compile)).exits(0);
    let mut run = lab.command(BINARY);
    run.env("LD_PRELOAD", lab.path("lustre.so"));
    finish(run.args(["run", "c.toml"]))
        .exits(2)
        .says("c.db: this file system has no file locks")
        .says("with --db");
}
