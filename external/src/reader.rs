//! Collects a command's output into an attempt.

use linelab_proto::{Attempt, MAX_SOLUTION_BYTES};

use crate::figures::Figures;
use crate::json::{self, Malformed};
use crate::message::{DoubtKind, Message};
use crate::patterns::{self, LineEnd, Pattern};
use crate::verdict::{End, Evidence};
use crate::{Description, lines};

/// Metrics travel with every update and are stored with every result, so they must stay small.
const MAX_METRICS_BYTES: usize = 1 << 20;

/// Where a piece of output comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stream {
    /// The standard output.
    Stdout,
    /// The standard error. Its figures count only where nothing else gives them.
    Stderr,
    /// One of the solver's `outputs`.
    File,
}

/// How far a message is believed.
#[derive(Clone, Copy)]
enum Rank {
    Main,
    /// Its figures count only where no main message gives them. Warnings on stderr, and settings
    /// that are printed as JSON over several lines, may look like an answer.
    Fallback,
}

impl Rank {
    fn of(stream: Stream) -> Self {
        match stream {
            Stream::Stdout | Stream::File => Self::Main,
            Stream::Stderr => Self::Fallback,
        }
    }
}

/// Output that fails the task at once.
#[derive(Debug, thiserror::Error)]
enum Fault {
    #[error("a line of the solver's output is past the limit of {} MiB", MAX_SOLUTION_BYTES >> 20)]
    LongLine,
    #[error("the solver's metrics are past the limit of {} MiB", MAX_METRICS_BYTES >> 20)]
    LargeMetrics,
    #[error(transparent)]
    Malformed(Malformed),
}

/// What a stream has sent of something that is not complete.
#[derive(Default)]
struct Unfinished {
    line: Vec<u8>,
    /// The lines so far of an object that is printed over several, from `{` to `}`.
    object: String,
}

/// Reads one run of a solver.
pub struct Reader<'a> {
    solver: &'a Description,
    /// Without any, the command prints JSON.
    patterns: Vec<Pattern>,
    /// By stream.
    unfinished: [Unfinished; 3],
    main: Figures,
    fallback: Figures,
    /// The time of the last piece, since the command started.
    seconds: f64,
    has_printed: bool,
    has_news: bool,
    fault: Option<Fault>,
}

impl<'a> Reader<'a> {
    /// Fails if a pattern is no regular expression.
    pub fn new(solver: &'a Description) -> Result<Self, regex_lite::Error> {
        Ok(Self {
            solver,
            patterns: patterns::compile(&solver.basic.patterns)?,
            unfinished: Default::default(),
            main: Figures::new(solver),
            fallback: Figures::new(solver),
            seconds: 0.0,
            has_printed: false,
            has_news: false,
            fault: None,
        })
    }

    /// Takes the next bytes of a kept file. Only patterns read those.
    pub(crate) fn read_file(&mut self, bytes: &[u8]) {
        if !self.patterns.is_empty() {
            self.read(Stream::File, self.seconds, bytes, &mut |_| {});
        }
    }

    /// Takes the next bytes of a stream, which came so many `seconds` after the start. Each line
    /// that is no JSON message goes to `log`.
    pub fn read(&mut self, stream: Stream, seconds: f64, bytes: &[u8], log: &mut dyn FnMut(&[u8])) {
        self.seconds = seconds;
        self.has_printed |= stream == Stream::Stdout;
        for part in bytes.split_inclusive(|&byte| lines::ends_line(byte)) {
            self.unfinished[stream as usize].line.extend(part);
            if part.last().is_some_and(|&byte| lines::ends_line(byte)) {
                self.end_line(stream, log);
            }
        }
        let unfinished = &mut self.unfinished[stream as usize];
        if unfinished.line.len() + unfinished.object.len() > MAX_SOLUTION_BYTES {
            *unfinished = Unfinished::default();
            // A kept file need not be text.
            if stream != Stream::File {
                self.fault.get_or_insert(Fault::LongLine);
            }
        }
    }

    /// Ends a stream. Its last line may lack a line end. Unless the command came to its own `end`,
    /// that line may be cut, and `value: 1` may be the start of `value: 123`.
    pub fn end_stream(&mut self, stream: Stream, end: &End, log: &mut dyn FnMut(&[u8])) {
        if end.is_answer(self.solver) {
            self.end_line(stream, log);
            self.end_object(stream);
        } else {
            self.end_cut_line(stream, log);
        }
        if stream != Stream::Stderr {
            self.main.end_source();
        }
    }

    fn end_cut_line(&mut self, stream: Stream, log: &mut dyn FnMut(&[u8])) {
        let Unfinished { line, .. } = std::mem::take(&mut self.unfinished[stream as usize]);
        log(&line);
        let texts = lines::shown_texts(&line);
        for (position, text) in texts.iter().enumerate() {
            let is_last = position + 1 == texts.len();
            let line_end = if is_last {
                LineEnd::Cut
            } else {
                LineEnd::Whole
            };
            if let Some(message) = patterns::read(text, line_end, &self.patterns) {
                self.accept(Rank::of(stream), message);
            }
            if self.patterns.is_empty() {
                // An object shows by its brackets whether it is whole.
                let mut messages = json::read(text).unwrap_or_default();
                messages.retain(|message| message.doubts.is_empty());
                for message in messages {
                    self.accept(Rank::of(stream), message);
                }
            }
        }
    }

    fn end_line(&mut self, stream: Stream, log: &mut dyn FnMut(&[u8])) {
        let mut line = std::mem::take(&mut self.unfinished[stream as usize].line);
        let mut is_message = false;
        for text in lines::shown_texts(&line) {
            if self.patterns.is_empty() {
                is_message |= self.read_json_line(stream, &text);
            } else if let Some(message) = patterns::read(&text, LineEnd::Whole, &self.patterns) {
                self.accept(Rank::of(stream), message);
            }
        }
        if !is_message {
            log(&line);
        }
        // The next line reuses the allocation.
        line.clear();
        self.unfinished[stream as usize].line = line;
    }

    /// Returns whether the line was a message, and needs no place in the log.
    fn read_json_line(&mut self, stream: Stream, text: &str) -> bool {
        let object = &self.unfinished[stream as usize].object;
        // Whatever prints an object over several lines indents all but the first and the last.
        let is_inside = text.is_empty() || text.starts_with([' ', '\t', '"', '}']);
        if !object.is_empty() && !is_inside {
            self.end_object(stream);
        }
        let object = &mut self.unfinished[stream as usize].object;
        if text == "{" || !object.is_empty() {
            *object += text;
            if text == "}" {
                self.end_object(stream);
            }
            return false;
        }
        match json::read(text) {
            Ok(messages) => {
                let mut all = messages.iter();
                let is_understood = !messages.is_empty() && all.all(|one| one.doubts.is_empty());
                for message in messages {
                    self.accept(Rank::of(stream), message);
                }
                is_understood
            }
            Err(malformed) if stream == Stream::Stdout => {
                self.fault.get_or_insert(Fault::Malformed(malformed));
                false
            }
            Err(malformed) => {
                self.note_stray(text, &malformed);
                false
            }
        }
    }

    fn end_object(&mut self, stream: Stream) {
        let object = std::mem::take(&mut self.unfinished[stream as usize].object);
        match json::read(&object) {
            Ok(messages) => {
                for message in messages {
                    self.accept(Rank::Fallback, message);
                }
            }
            Err(malformed) => self.note_stray(&object, &malformed),
        }
    }

    /// Logs and settings are printed as JSON too, on stderr or over several lines. There, a key
    /// such as `status` with a strange value is no fault by itself.
    fn note_stray(&mut self, text: &str, malformed: &Malformed) {
        if json::has_answer_key(text, '"') {
            let message = Message::of_doubt(DoubtKind::StrayMessage, malformed.to_string());
            self.accept(Rank::Fallback, message);
        }
    }

    fn accept(&mut self, rank: Rank, message: Message) {
        let figures = match rank {
            Rank::Main => &mut self.main,
            Rank::Fallback => &mut self.fallback,
        };
        figures.accept(message, self.seconds);
        self.has_news = true;
    }

    /// Why the command need not run any further, if its output has already failed the task.
    pub fn fault(&self) -> Option<String> {
        self.fault.as_ref().map(ToString::to_string)
    }

    /// Whether a message has come since [`Reader::take_news`].
    pub fn has_news(&self) -> bool {
        self.has_news
    }

    /// The figures so far. A solution and the incumbents are given only once.
    pub fn take_news(&mut self) -> Attempt {
        self.has_news = false;
        let mut metrics = self.fallback.metrics.clone();
        metrics.extend(self.main.metrics.clone());
        let mut news = Attempt {
            solution: self.main.unsent_solution.take(),
            objective: self.main.objective,
            incumbents: std::mem::take(&mut self.main.unsent_incumbents),
            bound: self.main.bound.or(self.fallback.bound),
            ..Attempt::default()
        };
        if !metrics.is_empty() {
            news.metrics = serde_json::Value::Object(metrics).to_string();
        }
        if news.metrics.len() > MAX_METRICS_BYTES {
            news.metrics = String::new();
            self.fault.get_or_insert(Fault::LargeMetrics);
        }
        news
    }

    /// The last news, with the attempt's ending, its reason and any warning. All streams must have
    /// ended.
    pub fn finish(mut self, end: &End) -> Attempt {
        let mut attempt = self.take_news();
        // Only now is it sure that nothing else gives an answer.
        if !self.main.has_answer() {
            attempt.solution = self.fallback.unsent_solution.take();
            attempt.objective = self.fallback.objective;
            attempt.incumbents = std::mem::take(&mut self.fallback.unsent_incumbents);
        }
        let evidence = Evidence {
            solver: self.solver,
            main: &self.main,
            fallback: &self.fallback,
            has_printed: self.has_printed,
            fault: self.fault(),
        };
        evidence.conclude(attempt, end)
    }
}
