//! Renault's folders. Columns are found by name, and cars are ordered by date and rank, whatever
//! their order in the file.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use linelab_core::input::{Row, Sheet};
use linelab_core::{InputError, Number};

use super::date::Date;
use super::instance::{Car, PaintShop, Ratios, Rule};
use crate::limits::{MAX_CARS, MAX_RULES, MAX_SPAN};

/// The challenge's weights for its first, second and third objective.
const WEIGHTS_BY_RANK: [i64; 3] = [1_000_000, 1000, 1];

/// `path` is the folder, or any file in it.
pub(super) fn read(path: &Path) -> Result<Ratios, InputError> {
    let folder = if path.is_file() {
        &path.with_file_name(".")
    } else {
        path
    };
    let weights = read_weights(folder)?;
    let rules = read_rules(folder, &weights)?;
    let paint = PaintShop {
        max_batch: read_batch_limit(folder)?,
        weight: weights.paint,
    };
    let vehicles = read_vehicles(folder, &rules)?;

    // The latest date is the day to order.
    let today = vehicles[vehicles.len() - 1].date;
    let mut previous = Vec::new();
    let mut cars = Vec::new();
    for vehicle in vehicles {
        if vehicle.date == today {
            cars.push(vehicle.car);
        } else {
            previous.push(vehicle.car);
        }
    }
    Ok(Ratios {
        rules,
        previous,
        cars,
        paint: Some(paint),
    })
}

/// The weight of each objective. One that is not listed has 0.
#[derive(Default)]
struct Weights {
    high_priority: i64,
    low_priority: i64,
    paint: i64,
}

fn read_weights(folder: &Path) -> Result<Weights, InputError> {
    let columns = ["rank", "objective_name"];
    let (sheet, [rank, name]) = read_sheet(folder, "optimization_objectives", columns)?;
    if sheet.rows.is_empty() {
        return Err(sheet.error(&sheet.header, "there is no objective"));
    }
    let mut weights = Weights::default();
    let mut ranks = HashSet::new();
    for row in &sheet.rows {
        let rank = whole_number(&sheet, row, &row.cells[rank], 1..=3)?;
        let name = Sheet::key(&row.cells[name]);
        let weight = if name.starts_with("high_priority") {
            &mut weights.high_priority
        } else if name.starts_with("low_priority") {
            &mut weights.low_priority
        } else if name.starts_with("paint") {
            &mut weights.paint
        } else {
            return Err(sheet.error(row, "this is none of the challenge's three objectives"));
        };
        if *weight != 0 || !ranks.insert(rank) {
            return Err(sheet.error(row, "this objective or its rank appears twice"));
        }
        *weight = WEIGHTS_BY_RANK[rank - 1];
    }
    Ok(weights)
}

fn read_rules(folder: &Path, weights: &Weights) -> Result<Vec<Rule>, InputError> {
    let columns = ["ratio", "prio", "ident"];
    let (sheet, [ratio, priority, name]) = read_sheet(folder, "ratios", columns)?;
    let mut rules: Vec<Rule> = Vec::new();
    for row in &sheet.rows {
        let name = &row.cells[name];
        let Some((at_most, window)) = row.cells[ratio].split_once('/') else {
            return Err(sheet.error(row, "expected a ratio such as 2/3"));
        };
        if rules.len() == MAX_RULES || rules.iter().any(|rule| rule.name == *name) {
            let cause = format!("this ratio appears twice, or is past the limit of {MAX_RULES}");
            return Err(sheet.error(row, cause));
        }
        let at_most = whole_number(&sheet, row, at_most, 0..=MAX_SPAN)?;
        let window = whole_number(&sheet, row, window, 1..=MAX_SPAN)?;
        let weight = if flag(&sheet, row, priority)? {
            weights.high_priority
        } else {
            weights.low_priority
        };
        rules.push(Rule {
            name: name.clone(),
            at_most,
            window,
            weight,
        });
    }
    Ok(rules)
}

fn read_batch_limit(folder: &Path) -> Result<usize, InputError> {
    let (sheet, [limit]) = read_sheet(folder, "paint_batch_limit", ["limitation"])?;
    let [row] = &sheet.rows[..] else {
        return Err(sheet.error(&sheet.header, "expected one limit"));
    };
    whole_number(&sheet, row, &row.cells[limit], 1..=MAX_SPAN)
}

struct Vehicle {
    /// The position of its row in the sheet.
    row: usize,
    date: Date,
    rank: usize,
    car: Car,
}

/// At least one vehicle, in the order of date and rank.
fn read_vehicles(folder: &Path, rules: &[Rule]) -> Result<Vec<Vehicle>, InputError> {
    let columns = ["date", "seqrank", "ident", "paint_color"];
    let (sheet, [date, rank, name, colour]) = read_sheet(folder, "vehicles", columns)?;
    let option_columns = option_columns(&sheet, rules)?;
    let mut vehicles: Vec<Vehicle> = Vec::new();
    for (position, row) in sheet.rows.iter().enumerate() {
        let mut options = Vec::new();
        for &column in &option_columns {
            options.push(flag(&sheet, row, column)?);
        }
        let name = &row.cells[name];
        let colour = &row.cells[colour];
        if row.cells[date].is_empty() || name.is_empty() || colour.is_empty() {
            return Err(sheet.error(row, "a car needs a date, a colour and an ident"));
        }
        vehicles.push(Vehicle {
            row: position,
            date: read_date(&sheet, row, date, vehicles.first())?,
            rank: whole_number(&sheet, row, &row.cells[rank], 0..=usize::MAX)?,
            car: Car {
                name: name.clone(),
                count: 1,
                colour: colour.clone(),
                options,
            },
        });
    }
    if !(1..=MAX_CARS).contains(&vehicles.len()) {
        let cause = format!("there must be 1 to {MAX_CARS} cars");
        return Err(sheet.error(&sheet.header, cause));
    }
    vehicles.sort_by_key(|vehicle| (vehicle.date, vehicle.rank));
    check_ranks(&sheet, &vehicles)?;
    check_idents(&sheet, &vehicles)?;
    Ok(vehicles)
}

/// A date in the same form as that of the `first` car.
fn read_date(
    sheet: &Sheet,
    row: &Row,
    column: usize,
    first: Option<&Vehicle>,
) -> Result<Date, InputError> {
    let text = &row.cells[column];
    let Some(date) = Date::parse(text) else {
        let cause = format!(
            "`{text}` is no date in a known form; write the year first, \
             as in `2003 38 3` (year, week, day) or `2003-09-17`"
        );
        return Err(sheet.error(row, cause));
    };
    if first.is_some_and(|first| first.date.form != date.form) {
        let cause = format!("the date `{text}` has another form than the first car's");
        return Err(sheet.error(row, cause));
    }
    Ok(date)
}

/// Two cars with one rank have no order, which changes the score. `vehicles` must be sorted.
fn check_ranks(sheet: &Sheet, vehicles: &[Vehicle]) -> Result<(), InputError> {
    for [one, other] in vehicles.array_windows() {
        if one.date == other.date && one.rank == other.rank {
            let cause = format!(
                "the car on line {} has the same date and rank, so their order is unknown",
                sheet.rows[one.row].line
            );
            return Err(sheet.error(&sheet.rows[other.row], cause));
        }
    }
    Ok(())
}

/// A solution names the cars of the last day, and no others. `vehicles` must be sorted.
fn check_idents(sheet: &Sheet, vehicles: &[Vehicle]) -> Result<(), InputError> {
    let today = vehicles[vehicles.len() - 1].date;
    let mut seen = HashSet::new();
    for vehicle in vehicles.iter().filter(|vehicle| vehicle.date == today) {
        if !seen.insert(&vehicle.car.name) {
            let cause = "a car of the day to order needs an ident of its own";
            return Err(sheet.error(&sheet.rows[vehicle.row], cause));
        }
    }
    Ok(())
}

/// For each rule, the column of the vehicles that says who has its option.
fn option_columns(sheet: &Sheet, rules: &[Rule]) -> Result<Vec<usize>, InputError> {
    let keys = sheet.keys();
    let mut columns = Vec::new();
    for rule in rules {
        let wanted = Sheet::key(&rule.name);
        let Some(column) = keys.iter().position(|key| *key == wanted) else {
            let cause = format!("no column for the ratio {}", rule.name);
            return Err(sheet.error(&sheet.header, cause));
        };
        columns.push(column);
    }
    Ok(columns)
}

/// One of the folder's files, with the position of each of `columns`.
fn read_sheet<const N: usize>(
    folder: &Path,
    stem: &str,
    columns: [&str; N],
) -> Result<(Sheet, [usize; N]), InputError> {
    let path = find_file(folder, stem)?;
    let sheet = Sheet::read(&path, &columns.join(", "), |keys| {
        (columns.iter()).all(|column| find_column(keys, column).is_some())
    })?;
    // The header was chosen for having every column.
    let keys = sheet.keys();
    let positions = columns.map(|column| find_column(&keys, column).unwrap_or_default());
    Ok((sheet, positions))
}

/// The file with this stem, in capitals or not. Among several, a `.txt` file is preferred.
fn find_file(folder: &Path, stem: &str) -> Result<PathBuf, InputError> {
    let entries = std::fs::read_dir(folder)
        .map_err(|error| InputError::new(folder, format!("cannot read the folder: {error}")))?;
    let paths = entries.flatten().map(|entry| entry.path());
    paths
        .filter(|path| reads_as(path.file_stem(), stem))
        .max_by_key(|path| (reads_as(path.extension(), "txt"), path.clone()))
        .ok_or_else(|| InputError::new(folder, format!("the folder has no {stem}.txt")))
}

fn reads_as(part_of_name: Option<&OsStr>, text: &str) -> bool {
    part_of_name.is_some_and(|part| part.eq_ignore_ascii_case(text))
}

/// A header may spell "colour" either way, and join its words or not.
fn find_column(keys: &[String], column: &str) -> Option<usize> {
    let wanted = column.replace('_', "");
    keys.iter()
        .position(|key| key.replace("colour", "color").replace('_', "") == wanted)
}

/// A cell that holds 0 or 1.
fn flag(sheet: &Sheet, row: &Row, column: usize) -> Result<bool, InputError> {
    Ok(whole_number(sheet, row, &row.cells[column], 0..=1)? == 1)
}

fn whole_number(
    sheet: &Sheet,
    row: &Row,
    text: &str,
    range: RangeInclusive<usize>,
) -> Result<usize, InputError> {
    match parse_whole(text.trim()) {
        Some(number) if range.contains(&number) => Ok(number),
        _ => {
            let (least, most) = range.into_inner();
            let cause = format!("`{text}` is not a whole number from {least} to {most}");
            Err(sheet.error(row, cause))
        }
    }
}

fn parse_whole(text: &str) -> Option<usize> {
    // A spreadsheet may save 1 as 1.0, but 1.000 could as well be a thousand.
    if text.ends_with(".000") || text.ends_with(",000") {
        return None;
    }
    let number: Number = text.replacen(',', ".", 1).parse().ok()?;
    number.to_integer()?.try_into().ok()
}
