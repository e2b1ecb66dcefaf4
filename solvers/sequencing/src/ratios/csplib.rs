//! CSPLib's format: the counts, two lines of ratios, and a line for each class of cars.

use linelab_core::InputError;
use linelab_core::input::Source;

use super::instance::{Car, Ratios, Rule};
use crate::limits::{MAX_CARS, MAX_RULES, MAX_SPAN};

pub(super) fn parse(source: &Source) -> Result<Ratios, InputError> {
    source.check_is_text()?;
    let mut reader = Reader {
        source,
        lines: source
            .lines()
            .filter(|(_, text)| !text.starts_with(['#', '%'])),
    };
    let counts = reader.row(3, "the numbers of cars, options and classes")?;
    let total = counts.numbers[0];
    let options = counts.numbers[1];
    let classes = counts.numbers[2];
    if !(1..=MAX_CARS).contains(&total) || !(1..=MAX_RULES).contains(&options) {
        let cause = format!("there must be 1 to {MAX_CARS} cars and 1 to {MAX_RULES} options");
        return Err(source.error(counts.line, cause));
    }
    let rules = reader.rules(options)?;
    let cars = reader.classes(classes, options)?;

    if let Some((line, _)) = reader.lines.next() {
        let cause =
            format!("{classes} classes are announced, but more follow; a file holds one instance");
        return Err(source.error(line, cause));
    }
    let found: usize = cars.iter().map(|car| car.count).sum();
    if found != total {
        let cause = format!("{total} cars are announced, but the classes have {found}");
        return Err(source.error(counts.line, cause));
    }
    Ok(Ratios {
        rules,
        previous: Vec::new(),
        cars,
        paint: None,
    })
}

/// Why a line that should hold `what` is refused, if it has more than whole numbers.
fn not_numbers(text: &str, what: &str) -> String {
    let found = if text.contains('=') && text.ends_with([';', '[', '|']) {
        "this looks like MiniZinc data".to_owned()
    } else {
        format!("this line is not {what}")
    };
    format!(
        "{found}; expected CSPLib's plain format, with one instance in a file, \
         only whole numbers, and `#` before each comment"
    )
}

struct Reader<'a, Lines> {
    source: &'a Source,
    /// The number and the text of each line to come, without comments.
    lines: Lines,
}

struct Row {
    line: usize,
    numbers: Vec<usize>,
}

impl<'a, Lines: Iterator<Item = (usize, &'a str)>> Reader<'a, Lines> {
    /// The next line, which must have `count` numbers. `what` describes it in an error.
    fn row(&mut self, count: usize, what: &str) -> Result<Row, InputError> {
        let source = self.source;
        let Some((line, text)) = self.lines.next() else {
            let cause = format!("the file is cut short: expected {what}");
            return Err(source.error(source.last_line(), cause));
        };
        let words = text.split(|c: char| c.is_whitespace() || c == ';');
        let mut numbers = Vec::new();
        for word in words.filter(|word| !word.is_empty()) {
            match word.parse() {
                Ok(number) if number <= MAX_SPAN => numbers.push(number),
                _ if word.bytes().all(|byte| byte.is_ascii_digit()) => {
                    let cause = format!("expected whole numbers up to the limit of {MAX_SPAN}");
                    return Err(source.error(line, cause));
                }
                _ => return Err(source.error(line, not_numbers(text, what))),
            }
        }
        if numbers.len() != count {
            let cause = format!("expected {what}: {count} numbers, not {}", numbers.len());
            return Err(source.error(line, cause));
        }
        Ok(Row { line, numbers })
    }

    fn rules(&mut self, options: usize) -> Result<Vec<Rule>, InputError> {
        let at_most = self.row(
            options,
            "the first ratio line, with the most cars in a window for each option",
        )?;
        let windows = self.row(
            options,
            "the second ratio line, with the window of each option",
        )?;
        if windows.numbers.contains(&0) {
            return Err(self.source.error(windows.line, "a window is 0"));
        }
        let rules = (0..options).map(|index| Rule {
            name: format!("option {}", index + 1),
            at_most: at_most.numbers[index],
            window: windows.numbers[index],
            weight: 1,
        });
        Ok(rules.collect())
    }

    fn classes(&mut self, classes: usize, options: usize) -> Result<Vec<Car>, InputError> {
        let mut cars: Vec<Car> = Vec::new();
        for _ in 0..classes {
            let row = self.row(2 + options, "a class, its count and its options")?;
            let name = row.numbers[0].to_string();
            let count = row.numbers[1];
            let flags = &row.numbers[2..];
            if flags.iter().any(|&flag| flag > 1) || cars.iter().any(|car| car.name == name) {
                let cause = "a class needs a number of its own, and options of 0 or 1";
                return Err(self.source.error(row.line, cause));
            }
            cars.push(Car {
                name,
                count,
                colour: String::new(),
                options: flags.iter().map(|&flag| flag == 1).collect(),
            });
        }
        Ok(cars)
    }
}
