//! The live page in a real browser.

use serde_json::json;

use super::{waiting_for, write_scripts};
use crate::http::Site;
use crate::lab::{Lab, finish};

#[test]
#[ignore = "needs Chromium"]
fn a_browser_follows_a_run_finds_a_log_and_builds_a_table() {
    let lab = Lab::new();
    let failing = "echo '<script>document.title = 1</script> out of coffee' >&2; exit 3";
    let second = waiting_for(&lab, "second", 4711);
    let third = waiting_for(&lab, "third", 815);
    let last = waiting_for(&lab, "last", 1);
    let scripts = [
        ("<b>bad", failing),
        ("p", &second),
        ("q", &third),
        ("r", &last),
    ];
    write_scripts(&lab, &scripts);
    let run = lab.start("run c.toml --view --workers 4");
    let site = Site::of(&run);

    lab.write("drive.py", include_str!("drive_view.py"));
    let driven = finish(lab.command("python3").args(["drive.py", &site.url]));
    let seen = driven.exits(0).json();
    assert_eq!(seen["errors"], json!([]));
    let place = json!({"is_open": true, "has_focus": true, "selection": "Tables", "scroll": 60});
    assert_eq!(seen["place"], place);
    assert_eq!(seen["drift"], 0.0);
    assert_eq!(
        seen["log"],
        "<script>document.title = 1</script> out of coffee\n"
    );
    assert_eq!(seen["typed"], "half a capt");
    let copied = seen["copied"].as_str().unwrap();
    assert!(
        copied.contains("rows = [\"instance\"]\nvalues = [\"sum(objective)\"]"),
        "{copied}"
    );
    assert!(seen["notice"].as_str().unwrap().contains("linelab view"));
    run.wait().exits(1);
}
