//! A running command's output: it is read, logged and recorded as it comes.

use std::time::Instant;

use linelab_external::{Description, End, Reader, Recorder, Stream};
use linelab_proto::Attempt;

use super::kept_files;
use super::scratch::Scratch;
use crate::log_tail::LogTail;

/// A command that prints more than this besides its messages is taken for a runaway.
const MAX_LOG_BYTES: usize = 64 << 20;

pub(super) struct Output<'a> {
    reader: Reader<'a>,
    recorder: Recorder,
    log: Log,
    /// The end of all that it printed, with its unfinished lines.
    tail: LogTail,
    started: Instant,
    /// The size of the last solution that was passed on.
    solution_bytes: usize,
}

/// The lines that are no messages.
#[derive(Default)]
struct Log {
    tail: LogTail,
    bytes: usize,
}

impl Log {
    fn add(&mut self, line: &[u8]) {
        self.tail.add(line);
        self.bytes += line.len();
    }
}

impl<'a> Output<'a> {
    pub(super) fn new(solver: &'a Description) -> Result<Self, regex_lite::Error> {
        Ok(Self {
            reader: Reader::new(solver)?,
            recorder: Recorder::default(),
            log: Log::default(),
            tail: LogTail::default(),
            started: Instant::now(),
            solution_bytes: 0,
        })
    }

    pub(super) fn add(&mut self, stream: Stream, bytes: &[u8]) {
        let seconds = self.started.elapsed().as_secs_f64();
        self.recorder.add(stream, seconds, bytes);
        self.tail.add(bytes);
        let log = &mut |line: &[u8]| self.log.add(line);
        self.reader.read(stream, seconds, bytes, log);
    }

    /// Why the task has failed already, if it has.
    pub(super) fn fault(&self) -> Option<String> {
        if self.log.bytes > MAX_LOG_BYTES {
            let limit = MAX_LOG_BYTES >> 20;
            return Some(format!(
                "the solver's output is past the limit of {limit} MiB"
            ));
        }
        self.reader.fault()
    }

    pub(super) fn has_news(&self) -> bool {
        self.reader.has_news()
    }

    pub(super) fn take_news(&mut self) -> Attempt {
        let news = self.reader.take_news();
        self.note_solution(&news);
        news
    }

    fn note_solution(&mut self, news: &Attempt) {
        if let Some(solution) = &news.solution {
            self.solution_bytes = solution.len();
        }
    }

    /// Where to look for its last words: the log, unless it ends in mid-line.
    pub(super) fn log_so_far(&self) -> String {
        let all = self.tail.text();
        if all.ends_with(['\n', '\r', '}']) {
            self.log.tail.text()
        } else {
            all
        }
    }

    /// Reads the last lines and the kept files, and returns what is not yet sent of the attempt.
    pub(super) fn finish(mut self, end: &End, scratch: &Scratch) -> Attempt {
        let was_cut_short = self.reader.fault().is_some();
        for stream in [Stream::Stdout, Stream::Stderr] {
            let log = &mut |line: &[u8]| self.log.add(line);
            self.reader.end_stream(stream, end, log);
        }
        let kept = kept_files::keep(scratch, &mut self.recorder, &mut self.reader, end);
        let end = match kept {
            Ok(()) => end.clone(),
            Err(error) => End::Broken(error.to_string()),
        };
        let mut attempt = self.reader.finish(&end);
        attempt.log = self.log.tail.text();
        let solution_bytes = attempt.solution.as_ref().map(String::len);
        let solution_bytes = solution_bytes.unwrap_or(self.solution_bytes);
        // A command that we killed for a message might have gone on under other patterns.
        let is_whole = !was_cut_short || !matches!(end, End::Broken(_));
        let whole_end = is_whole.then_some(&end);
        self.recorder
            .finish(&mut attempt, whole_end, solution_bytes);
        attempt
    }
}
