//! How long a worker's calls wait while a coordinator does something else.

use std::time::{Duration, Instant};

use linelab_proto::{Client, JoinFile, ReportRequest, Worker};

use crate::lab::Lab;

const NAME: &str = "probe";
/// The pause between two calls. A stall may be this much longer than it is measured.
const PAUSE: Duration = Duration::from_millis(1);

const ONE_TASK: &str = "
    [sets.s]
    files = ['jackson.toml']
    [[experiment]]
    name = 'e'
    problem = 'salbp1'
    sets = ['s']";

/// `lab` has solved its campaign.
pub(crate) fn measure(lab: &Lab) {
    lab.write("one.toml", ONE_TASK);
    // Any change has the campaign expanded again.
    lab.write("c.toml", lab.read("c.toml") + "# changed\n");
    let _server = lab.serve("");
    let runtime = tokio::runtime::Runtime::new().unwrap();
    let mut client = runtime.block_on(join(lab));
    for (name, command) in [
        ("status --join", "status --join c.join"),
        ("a one-task submission", "submit one.toml --join c.join"),
        ("a change to the campaign", "submit c.toml --join c.join"),
    ] {
        let mut longest = Duration::ZERO;
        std::thread::scope(|scope| {
            let running = scope.spawn(|| lab.run(command).exits(0));
            while !running.is_finished() {
                longest = longest.max(runtime.block_on(time_call(&mut client)));
                std::thread::sleep(PAUSE);
            }
        });
        let milliseconds = longest.as_millis();
        println!("  a worker's longest call during {name}: {milliseconds} ms");
    }
}

async fn join(lab: &Lab) -> Client {
    let mut client = Client::lazy(&JoinFile::read(&lab.path("c.join")).unwrap()).unwrap();
    let profile = Worker {
        name: NAME.into(),
        slots: 1,
        ..Worker::default()
    };
    client.shake_hands(Some(profile)).await.unwrap();
    client
}

/// A report is the slowest of a worker's calls, since it also waits for a commit.
async fn time_call(client: &mut Client) -> Duration {
    let request = ReportRequest {
        worker: NAME.into(),
        ..ReportRequest::default()
    };
    let started = Instant::now();
    client.report(request).await.unwrap();
    started.elapsed()
}
