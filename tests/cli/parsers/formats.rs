//! Each format, and all that linelab does with a file of it.

use std::io::{Cursor, Write};
use std::path::Path;
use std::time::Duration;

use linelab_coordinator::Campaign;
use linelab_core::input::{ReadOptions, Source};
use linelab_core::line::stations_in_table;
use linelab_core::testing::{Reported, params};
use linelab_core::{Budget, InputError, Params, Settings};
use linelab_registry::AnyCase;
use zip::write::SimpleFileOptions;

use super::samples;

const LINE_PROBLEMS: &[&str] = &[
    "salbp1",
    "salbp2",
    "salbpe",
    "robust-salbp1",
    "salbpe-front",
    "rebalancing",
    "tlbp",
    "tlbp-front",
    "reconfiguration",
    "reconfiguration-goal",
];
const CATALOGUE_PROBLEMS: &[&str] = &["tlbp-bp", "tlbp-bm"];
const RENAULT_FILES: [&str; 4] = [
    "vehicles.txt",
    "ratios.txt",
    "paint_batch_limit.txt",
    "optimization_objectives.txt",
];

#[derive(Debug, PartialEq)]
pub(super) enum Format {
    /// An instance with this file name, for these problems.
    Instance(&'static str, &'static [&'static str]),
    /// A file for `--precedence`.
    Precedence,
    /// The cells of an ods workbook. Damage to the archive itself rarely gets past its checksums.
    OdsContent,
    RenaultFolder,
    Index,
    Campaign,
    Solutions,
    StationTable,
}

/// Each format with a valid file of it.
pub(super) fn all() -> Vec<(Format, &'static [u8])> {
    use Format::Instance;
    let table_problems = &["robust-salbp1", "salbpe-front", "rebalancing"];
    let texts = [
        (Instance("a.toml", LINE_PROBLEMS), samples::LINE),
        (Instance("a.IN2", &["salbp1", "salbpe"]), samples::IN2),
        (Instance("a.txt", &["salbp1", "salbp2"]), samples::ALB),
        (Instance("a.txt", table_problems), samples::TABLE),
        (Instance("a.toml", CATALOGUE_PROBLEMS), samples::CATALOGUE),
        (Instance("a.toml", &["sequencing"]), samples::DAY),
        (Instance("a.txt", &["car-sequencing"]), samples::CSPLIB),
        (Instance("a.csv", &["salbp1"]), samples::UNTITLED_TABLE),
        (Instance("a.csv", &["robust-salbp1"]), samples::MATRIX_TABLE),
        (Format::Precedence, samples::PAIRS),
        (Format::Precedence, samples::MATRIX),
        (Format::OdsContent, samples::ODS_CONTENT),
        (Format::RenaultFolder, samples::RENAULT),
        (Format::Index, samples::INDEX),
        (Format::Campaign, samples::CAMPAIGN),
        (Format::Solutions, samples::SOLUTIONS),
        (Format::StationTable, samples::TABLE),
    ];
    let mut all = Vec::from(texts.map(|(format, text)| (format, text.as_bytes())));
    all.push((Instance("a.xlsx", &["salbp1"]), samples::WORKBOOK));
    all.push((Instance("a.xls", &["salbp1"]), samples::XLS));
    all.push((Instance("a.csv", &["salbp1"]), samples::WINDOWS_1250));
    all
}

impl Format {
    /// Reads `bytes` as this format, with `folder` for scratch files. An error is a refusal.
    pub(super) fn exercise(&self, folder: &Path, bytes: &[u8]) -> Result<(), InputError> {
        match self {
            Self::Instance(name, problems) => {
                std::fs::write(folder.join(name), bytes).unwrap();
                for problem in *problems {
                    solve_and_check(problem, &folder.join(name))?;
                }
                Ok(())
            }
            Self::Precedence => {
                std::fs::write(folder.join("a.csv"), samples::TIMES).unwrap();
                std::fs::write(folder.join("arcs"), bytes).unwrap();
                let mut options = ReadOptions::default();
                options.precedence = Some(folder.join("arcs"));
                let problem = linelab_registry::problem("salbp1").unwrap();
                problem.read_with(&folder.join("a.csv"), &options).map(drop)
            }
            Self::OdsContent => {
                std::fs::write(folder.join("a.ods"), ods(bytes)).unwrap();
                solve_and_check("salbp1", &folder.join("a.ods"))
            }
            Self::RenaultFolder => {
                let mut parts = bytes.split(|&byte| byte == b'~');
                for name in RENAULT_FILES {
                    std::fs::write(folder.join(name), parts.next().unwrap_or_default()).unwrap();
                }
                solve_and_check("roadef2005", folder)
            }
            Self::Index => load_campaign(folder, samples::CAMPAIGN.as_bytes(), bytes),
            Self::Campaign => load_campaign(folder, bytes, samples::INDEX.as_bytes()),
            Self::Solutions => judge_solutions(folder, &String::from_utf8_lossy(bytes)),
            Self::StationTable => {
                stations_in_table(&Source::decode(Path::new("a.csv"), bytes)?)?;
                Ok(())
            }
        }
    }
}

fn ods(content: &[u8]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let parts: [(&str, &[u8]); 3] = [
        (
            "mimetype",
            b"application/vnd.oasis.opendocument.spreadsheet",
        ),
        ("META-INF/manifest.xml", b"<manifest:manifest/>"),
        ("content.xml", content),
    ];
    for (name, bytes) in parts {
        archive
            .start_file(name, SimpleFileOptions::default())
            .unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// Long enough to start a search, and short enough for thousands of files.
fn settings() -> Settings {
    Settings::new(Budget::new(Duration::from_millis(3), 256 << 20))
}

/// Reads an instance, and opens its canonical form as a worker would.
fn case(problem: &str, path: &Path) -> Result<Box<dyn AnyCase>, InputError> {
    let problem = linelab_registry::problem(problem).unwrap();
    let (instance, own) = problem.read(path)?;
    let instance = problem
        .open(instance.content().as_bytes())
        .expect("what is stored opens again");
    let defaults = params("cycle_time=12 stations=3 w1=0.5");
    let params = Params::resolve(problem.parameters(), |name| {
        own.get(name).or(defaults.get(name))
    });
    let params = params.map_err(|error| InputError::new(path, error))?;
    instance
        .case(&params)
        .map_err(|error| InputError::new(path, error))
}

fn solve_and_check(problem: &str, path: &Path) -> Result<(), InputError> {
    let case = case(problem, path)?;
    let method = linelab_registry::problem(problem).unwrap().methods()[0].name;
    let mut reported = Reported::default();
    // A method may decline a case, in words.
    let _ = case.solve(method, &settings(), &mut reported);
    if let Some((objective, solution)) = reported.solutions.last() {
        assert_eq!(case.check(solution).unwrap().unwrap().objective, *objective);
        assert!(!case.table(solution).unwrap().is_empty());
    }
    Ok(())
}

fn load_campaign(folder: &Path, campaign: &[u8], index: &[u8]) -> Result<(), InputError> {
    std::fs::write(folder.join("line.toml"), samples::LINE).unwrap();
    std::fs::write(folder.join("index.csv"), index).unwrap();
    std::fs::write(folder.join("c.toml"), campaign).unwrap();
    Campaign::load(&folder.join("c.toml"), &[])?;
    Ok(())
}

/// Whatever has the form of a problem's solution can be drawn and analysed, feasible or not.
fn judge_solutions(folder: &Path, solutions: &str) -> Result<(), InputError> {
    let path = folder.join("a.toml");
    for (instance, problems) in [
        (samples::LINE, LINE_PROBLEMS),
        (samples::CATALOGUE, CATALOGUE_PROBLEMS),
        (samples::DAY, &["sequencing"]),
    ] {
        std::fs::write(&path, instance).unwrap();
        for problem in problems {
            let case = case(problem, &path)?;
            for solution in solutions.split('~') {
                if case.check(solution).is_ok() {
                    assert!(case.draw(solution).is_ok());
                    assert!(case.analyse(solution, &settings()).is_ok());
                }
            }
        }
    }
    Ok(())
}
