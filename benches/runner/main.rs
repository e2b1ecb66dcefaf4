//! The runner's own speed. `cargo bench --bench runner -- NAME` runs one part. The part
//! `limit` runs only when it is named.
#![allow(clippy::print_stdout)]

mod commands;
#[allow(dead_code)]
#[path = "../../tests/cli/http.rs"]
mod http;
#[allow(dead_code)]
#[path = "../../tests/cli/lab.rs"]
mod lab;
mod large;
mod limit;
mod measure;
mod merge;
mod reading;
mod scale;
mod slots;
mod stalls;
mod workers;

fn main() {
    let arguments = std::env::args().skip(1);
    let wanted: Vec<_> = arguments.filter(|word| !word.starts_with('-')).collect();
    let parts: [(&str, fn()); 7] = [
        ("scale", scale::run),
        ("reading", reading::run),
        ("slots", slots::run),
        ("workers", workers::run),
        ("commands", commands::run),
        ("merge", merge::run),
        ("limit", limit::run),
    ];
    for (name, part) in parts {
        let runs_unasked = wanted.is_empty() && name != "limit";
        if runs_unasked || wanted.iter().any(|word| word == name) {
            part();
        }
    }
    large::remove_all();
}
