//! Task tables as engineers keep them, read with options and with an account of the reading.

mod columns;
mod other_files;
mod precedence;
mod sheets;
mod times;
mod totals;
#[path = "../xlsx/mod.rs"]
mod xlsx;

use linelab_core::input::{Parsed, ReadOptions, Source};
use linelab_core::line::LineInstance;
use linelab_core::{InputError, Params};

/// The instance of most tests.
const TOML: &str = "precedence = [[1, 2], [1, 3]]\noperations = { 1 = 6, 2 = 90, 3 = 4.5 }";

type Read = Result<Parsed<LineInstance>, InputError>;

/// Options from `ROLE=COLUMN` or `--name=value`, with `;` between them.
fn options(flags: &str) -> ReadOptions {
    let mut options = ReadOptions::default();
    for flag in flags.split(';').filter(|flag| !flag.is_empty()) {
        match flag.split_once('=').unwrap() {
            ("--sheet", name) => options.sheet = Some(name.into()),
            ("--precedence", name) => options.precedence = Some(name.into()),
            ("--clock", form) => options.clock = Some(form.parse().unwrap()),
            ("--encoding", name) => options.encoding = Some(name.parse().unwrap()),
            _ => options.columns.push(flag.parse().unwrap()),
        }
    }
    options
}

fn read_file(name: &str, bytes: impl AsRef<[u8]>, flags: &str) -> Read {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    std::fs::write(&path, bytes).unwrap();
    LineInstance::read(&path, &options(flags), &[])
}

fn read(table: &str, flags: &str) -> Read {
    read_file("a.csv", table, flags)
}

fn from_toml(text: &str) -> (LineInstance, Params) {
    LineInstance::parse(&Source::new("a.toml", text)).unwrap()
}

/// Asserts that this is the instance of [`TOML`]. Returns the account, and then the warnings.
#[track_caller]
fn usual(read: Read) -> String {
    let parsed = read.unwrap_or_else(|error| panic!("{error}"));
    let account = account(&parsed);
    assert_eq!(parsed.instance, from_toml(TOML).0, "{account}");
    account
}

/// Like [`usual`], with the arcs 1 to 2 and 2 to 3, whose column holds more than ones.
#[track_caller]
fn chain(read: Read) -> String {
    let parsed = read.unwrap_or_else(|error| panic!("{error}"));
    let account = account(&parsed);
    let expected = from_toml(&TOML.replace("[1, 3]", "[2, 3]")).0;
    assert_eq!(parsed.instance, expected, "{account}");
    account
}

fn account(parsed: &Parsed<LineInstance>) -> String {
    let mut account = parsed.reading.description().unwrap_or_default();
    for warning in &parsed.reading.warnings {
        account += &format!("\nwarning: {warning}");
    }
    account
}

#[track_caller]
fn says(text: impl AsRef<str>, words: &str) {
    assert!(text.as_ref().contains(words), "{}", text.as_ref());
}

#[track_caller]
fn refused(read: Read, cause: &str) {
    says(read.unwrap_err().cause, cause);
}

/// A text whose cells have commas between them, with each separator, line end and Unicode form.
fn saved_forms(text: &str) -> Vec<Vec<u8>> {
    let mut forms = Vec::new();
    for separator in [",", ";", "\t", "|"] {
        for line_end in ["\n", "\r\n", "\r"] {
            let text = text.replace(',', separator).replace('\n', line_end);
            let marked = format!("\u{feff}{text}");
            forms.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
            forms.push(marked.encode_utf16().flat_map(u16::to_be_bytes).collect());
            forms.push(marked.into_bytes());
            forms.push(text.into_bytes());
        }
    }
    forms
}

/// Like [`usual`], for each of the [`saved_forms`], and without a warning.
#[track_caller]
fn usual_in_every_form(table: &str) -> String {
    in_every_form(table, usual)
}

#[track_caller]
fn in_every_form(table: &str, check: fn(Read) -> String) -> String {
    let expected = check(read(table, ""));
    assert!(!expected.contains("warning"), "{expected}");
    for bytes in saved_forms(table) {
        assert_eq!(check(read_file("a.csv", bytes, "")), expected);
    }
    expected
}
