//! The runner's own speed. `cargo bench --bench runner -- NAME` runs one part.
#![allow(clippy::print_stdout)]

mod commands;
#[allow(dead_code)]
#[path = "../../tests/cli/lab.rs"]
mod lab;
mod measure;
mod merge;
mod scale;
mod slots;
mod workers;

fn main() {
    let arguments = std::env::args().skip(1);
    let wanted: Vec<_> = arguments.filter(|word| !word.starts_with('-')).collect();
    let parts: [(&str, fn()); 5] = [
        ("scale", scale::run),
        ("slots", slots::run),
        ("workers", workers::run),
        ("commands", commands::run),
        ("merge", merge::run),
    ];
    for (name, part) in parts {
        if wanted.is_empty() || wanted.iter().any(|word| word == name) {
            part();
        }
    }
}
