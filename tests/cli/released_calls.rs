//! The gRPC calls of release 0.1.0 keep working, made by a client that shares no code with ours.

use std::fs;

use linelab_released_client::coordinator_client::CoordinatorClient;
use linelab_released_client::{
    Attempt, CancelRequest, FetchRequest, HeartbeatRequest, HelloRequest, LeaseRequest,
    ReportRequest, StatusReply, StatusRequest, SubmitOptions, SubmitPart, Task,
};
use prost::Message;
use serde_json::Value as Json;
use tonic::transport::{Certificate, Channel, ClientTlsConfig, Endpoint};
use tonic::{Code, Request};

use crate::lab::{Lab, ROOT};

/// The blobs of the frozen submission before its plan.
const BLOBS: [&str; 3] = ["instance.json", "instance.toml", "own.sh"];
/// The name of its campaign, and the number of its tasks.
const CAMPAIGN: &str = "released";
const TASKS: usize = 14;

fn frozen(name: &str) -> Vec<u8> {
    fs::read(format!("{ROOT}/tests/compatibility/grpc/{name}")).unwrap()
}

fn sent(name: &str) -> Vec<u8> {
    frozen(&format!("sent/{name}"))
}

fn worker_hello() -> HelloRequest {
    HelloRequest::decode(sent("hello.bin").as_slice()).unwrap()
}

/// A connection that is set up as the release sets it up.
struct Released {
    client: CoordinatorClient<Channel>,
    token: String,
    worker: String,
}

impl Released {
    async fn connect(lab: &Lab, hello: HelloRequest) -> Self {
        let join: toml::Table = lab.read("c.join").parse().unwrap();
        let field = |name: &str| join[name].as_str().unwrap();
        let tls = ClientTlsConfig::new()
            .ca_certificate(Certificate::from_pem(field("certificate")))
            .domain_name("linelab");
        let endpoint = Endpoint::from_shared(format!("https://{}", field("address"))).unwrap();
        let mut released = Self {
            client: CoordinatorClient::new(endpoint.tls_config(tls).unwrap().connect_lazy()),
            token: field("token").into(),
            worker: hello.worker.clone().unwrap_or_default().name,
        };
        let reply = released.client.hello(released.signed(hello)).await.unwrap();
        assert_eq!(reply.get_ref().lease_seconds, 3600.0);
        released
    }

    /// As `submit`, `status` and `cancel` do.
    async fn connect_as_client(lab: &Lab) -> Self {
        let hello = HelloRequest {
            worker: None,
            ..worker_hello()
        };
        Self::connect(lab, hello).await
    }

    fn signed<T>(&self, message: T) -> Request<T> {
        let mut request = Request::new(message);
        let header = format!("Bearer {}", self.token).parse().unwrap();
        request.metadata_mut().insert("authorization", header);
        request
    }

    async fn submit(&mut self) {
        let mut parts = Vec::new();
        for name in BLOBS {
            parts.extend(parts_of(name, None));
        }
        let options = SubmitOptions {
            retry_failed: false,
        };
        parts.extend(parts_of("plan.json", Some(options)));
        let request = self.signed(tonic::codegen::tokio_stream::iter(parts));
        self.client.submit(request).await.unwrap();
    }

    async fn status(&mut self) -> StatusReply {
        let request = self.signed(StatusRequest {
            campaign: CAMPAIGN.into(),
            details: true,
            contradictions: true,
        });
        self.client.status(request).await.unwrap().into_inner()
    }

    async fn cancel(&mut self, campaign: &str) -> Result<(), Code> {
        let request = self.signed(CancelRequest {
            campaign: campaign.into(),
        });
        let reply = self.client.cancel(request).await;
        reply.map(drop).map_err(|status| status.code())
    }

    async fn lease(&mut self) -> Vec<Task> {
        let request = self.signed(LeaseRequest {
            worker: self.worker.clone(),
            count: 1000,
            seconds_left: Some(3600.0),
        });
        self.client.lease(request).await.unwrap().into_inner().tasks
    }

    async fn fetch(&mut self, hash: &[u8]) -> Vec<u8> {
        let request = self.signed(FetchRequest { hash: hash.into() });
        let mut chunks = self.client.fetch(request).await.unwrap().into_inner();
        let mut content = Vec::new();
        while let Some(chunk) = chunks.message().await.unwrap() {
            content.extend(chunk.data);
        }
        content
    }

    /// Returns the tasks to abandon.
    async fn heartbeat(&mut self, tasks: &[Task]) -> Result<Vec<i64>, Code> {
        let request = self.signed(HeartbeatRequest {
            worker: self.worker.clone(),
            tasks: tasks.iter().map(|task| task.id).collect(),
        });
        match self.client.heartbeat(request).await {
            Ok(reply) => Ok(reply.into_inner().abandon),
            Err(status) => Err(status.code()),
        }
    }

    /// Answers each task with the release's proof that the line needs five stations, and leaves.
    async fn report_and_leave(&mut self, tasks: &[Task]) {
        let report = ReportRequest::decode(sent("report.bin").as_slice()).unwrap();
        let attempts = tasks.iter().map(|task| Attempt {
            task: task.id,
            stamp: task.stamp,
            ..report.attempts[0].clone()
        });
        let request = self.signed(ReportRequest {
            worker: self.worker.clone(),
            attempts: attempts.collect(),
            leaving: true,
        });
        self.client.report(request).await.unwrap();
    }
}

fn parts_of(blob: &str, submit: Option<SubmitOptions>) -> [SubmitPart; 2] {
    let content = SubmitPart {
        data: sent(blob),
        ..SubmitPart::default()
    };
    let end = SubmitPart {
        data: Vec::new(),
        ends_blob: true,
        submit,
    };
    [content, end]
}

/// The ids of the stored tasks that are commands, or whose method and revision the release lists.
fn runnable_by_the_release(lab: &Lab) -> Vec<i64> {
    let methods = worker_hello().worker.unwrap().methods;
    let sql = format!(
        "SELECT task FROM tasks
         WHERE method IN ('own', 'old')
            OR problem || ' ' || method || ' revision ' || revision IN ('{}')
         ORDER BY task",
        methods.join("', '")
    );
    lab.try_column(&sql).unwrap()
}

#[tokio::test]
async fn a_released_worker_gets_just_the_tasks_that_it_can_run_and_ends_them() {
    let lab = Lab::new();
    let _server = lab.serve("--lease-time 1h");
    let mut client = Released::connect_as_client(&lab).await;
    client.submit().await;

    let mut worker = Released::connect(&lab, worker_hello()).await;
    let tasks = worker.lease().await;
    let ids: Vec<_> = tasks.iter().map(|task| task.id).collect();
    assert_eq!(ids, runnable_by_the_release(&lab));
    assert_eq!(worker.heartbeat(&tasks).await, Ok(Vec::new()));
    let status = client.status().await;
    assert_eq!(status.workers[0].name, worker.worker);
    assert_eq!(status.leased, tasks.len() as u64);

    let own = tasks.iter().find(|task| task.method == "own").unwrap();
    assert_eq!(own.problem, "salbp1");
    assert_eq!(own.params, r#"{"cycle_time":10,"depth":2}"#);
    assert_eq!(own.seed, Some(3));
    assert_eq!(own.time_limit, 20.0);
    assert_eq!(own.memory_limit, 1 << 30);
    assert_eq!(worker.fetch(&own.instance).await, sent("instance.json"));
    assert_eq!(
        own.command.as_ref().unwrap().as_bytes(),
        sent("command.json")
    );
    let command: Json = serde_json::from_slice(&sent("command.json")).unwrap();
    let script: Vec<u8> = serde_json::from_value(command["files"][0]["hash"].clone()).unwrap();
    assert_eq!(worker.fetch(&script).await, sent("own.sh"));

    worker.report_and_leave(&tasks).await;
    let solved = lab.count("results WHERE status = 'optimal' AND objective = 5");
    assert_eq!(solved, tasks.len() as i64);
    assert_eq!(lab.count("attempts WHERE version <> '0.1.0'"), 0);
    // This code is what makes a released worker say Hello again.
    assert_eq!(worker.heartbeat(&[]).await, Err(Code::NotFound));
}

#[tokio::test]
async fn a_released_client_submits_follows_and_cancels() {
    let lab = Lab::new();
    let _server = lab.serve("--lease-time 1h");
    let mut client = Released::connect_as_client(&lab).await;
    client.submit().await;
    assert_eq!(
        client.cancel("unheard of").await,
        Err(Code::InvalidArgument)
    );
    assert_eq!(client.cancel(CAMPAIGN).await, Ok(()));
    assert!(client.status().await.experiments[0].cancelled);

    client.submit().await;
    let _worker = lab.start("worker --join c.join --allow-commands");
    lab.wait_for(TASKS as i64, "results");
    let status = client.status().await;
    let mut lines = Vec::new();
    for progress in status.experiments {
        let answered = progress.optimal + progress.feasible + progress.unknown;
        let name = progress.experiment;
        lines.push(format!("{name}: {answered} of {}", progress.tasks));
    }
    assert_eq!(lines, ["lines: 12 of 12", "files: 2 of 2"]);
    assert!(status.failures.is_empty() && status.contradictions.is_empty());

    // What the plan says of labels, references and tables has arrived too.
    let described = "results WHERE labels = '{\"family\":\"classic\"}' AND reference = 5";
    assert_eq!(lab.count(described), 12);
    let table = lab.run("table c.db stations --format csv").exits(0).stdout;
    assert_eq!(table, "instance,10,11\njackson,5,5\n");
}

#[tokio::test]
async fn the_version_number_decides_nothing() {
    let lab = Lab::new();
    let _server = lab.serve("--lease-time 1h");
    Released::connect_as_client(&lab).await.submit().await;
    let hello = HelloRequest {
        version: "0.0.7".into(),
        ..worker_hello()
    };
    let tasks = Released::connect(&lab, hello).await.lease().await;
    assert_eq!(tasks.len(), runnable_by_the_release(&lab).len());
}

/// A released worker ignores a parameter that it does not know, and would solve another task than
/// the stored one. So a method that gains one needs a new revision, or else the parameter needs a
/// capability, which those in `ADDED_PARAMETERS` have (see `coordinator/src/capability.rs`).
#[test]
fn a_method_that_the_release_lists_reads_only_the_parameters_that_it_read() {
    let listed = worker_hello().worker.unwrap().methods;
    let known = String::from_utf8(frozen("parameters.txt")).unwrap();
    let mut compared = 0;
    for problem in linelab_registry::PROBLEMS {
        for method in problem.methods() {
            let name = format!("{} {}", problem.name(), method.name);
            if !listed.contains(&format!("{name} revision {}", method.revision)) {
                continue;
            }
            for parameter in problem.parameters().iter().chain(method.parameters) {
                let line = format!("{name} {}", parameter.name);
                let is_known = known.lines().any(|known| known == line);
                let is_added = linelab_registry::ADDED_PARAMETERS.contains(&parameter.name);
                assert_ne!(is_known, is_added, "{line} must be released or added");
                compared += 1;
            }
        }
    }
    assert!(compared > 0);
}
