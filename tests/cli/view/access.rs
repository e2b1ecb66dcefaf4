//! Who gets an answer.

use rustix::process::Signal;

use super::view;
use crate::http::Reply;
use crate::lab::Lab;

fn small_study() -> Lab {
    let lab = Lab::new();
    lab.campaign("jackson.toml", "salbp1", "");
    lab.run("run c.toml").exits(0);
    lab
}

#[test]
fn only_a_local_get_with_the_token_is_answered() {
    let lab = small_study();
    let (_server, site) = view(&lab);
    assert!(site.host.starts_with("127.0.0.1:"));
    let ask = |method, path: &str, host: &str| Reply::read(site.send(method, path, host));
    let right = format!("/{}/", site.token);

    let (_other_server, other) = view(&lab);
    let cut_short = &site.token[..site.token.len() - 1];
    for path in [
        "",
        "tasks",
        "page.css",
        cut_short,
        &format!("{}/", other.token),
    ] {
        let reply = ask("GET", &format!("/{path}"), &site.host);
        assert_eq!(reply.status, 403, "{path}");
        assert!(!reply.body.contains(&site.token) && !reply.head.contains(&site.token));
    }
    for host in [
        "example.org",
        "localhost.example.org:80",
        "127.0.0.1.example.org",
        "",
    ] {
        assert_eq!(ask("GET", &right, host).status, 403, "{host}");
    }
    // The near end of a tunnel has a port of its own.
    for host in [&*site.host, "localhost:9000", "[::1]:9000", "localhost"] {
        assert_eq!(ask("GET", &right, host).status, 200, "{host}");
    }
    assert_eq!(ask("POST", &right, &site.host).status, 405);
    assert_eq!(
        ask("GET", right.trim_end_matches('/'), &site.host).status,
        307
    );

    let head = ask("GET", &right, &site.host).head;
    assert!(head.contains("referrer-policy: no-referrer"));
    assert!(head.contains("content-security-policy: default-src 'none'; script-src 'self';"));
    assert!(!head.contains("set-cookie"));
}

#[test]
fn bad_input_is_told_in_words() {
    let lab = small_study();
    lab.run("view none.db").exits(2).says("none.db");
    lab.run("view c.toml")
        .exits(2)
        .says("not a linelab database");
    lab.run("run c.toml --port 7421").exits(2).says("--view");

    let (server, site) = view(&lab);
    let (_, port) = site.host.split_once(':').unwrap();
    for command in ["view c.db", "run c.toml --view"] {
        let output = lab.run(&format!("{command} --port {port}"));
        output.exits(2).says("choose another --port");
    }
    for (address, words) in [
        ("nothing", "no such page"),
        ("task?task=99", "no task 99"),
        ("task?task=x", "the number of a task"),
        ("tasks?theta=1", "no field `theta`"),
        ("plots?campaign=d", "unknown campaign"),
    ] {
        let reply = Reply::read(site.follow(address));
        assert_eq!(reply.status, 404, "{address}");
        assert!(reply.body.contains(words), "{}", reply.body);
    }
    server.signal(Signal::INT);
    server.wait().exits(130);
}
