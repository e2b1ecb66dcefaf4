//! A command's whole output and its kept files, compressed.

use std::io::{self, BufRead, BufReader, Read, Write};

use flate2::Compression;
use flate2::read::DeflateDecoder;
use flate2::write::DeflateEncoder;
use linelab_proto::{Attempt, MAX_SOLUTION_BYTES};
use prost::Message;

use crate::{Description, End, Reader, Stream};

/// The most that is kept of stdout and stderr, compressed. With a solution or the files, an attempt
/// must fit in one gRPC message.
const MAX_PRINTED_BYTES: usize = 8 << 20;
/// The most that is kept of the files and the solution together, with the files compressed.
const MAX_FILE_BYTES: usize = MAX_SOLUTION_BYTES;
/// How much is kept of the end of an output that is past its limit.
const TAIL_BYTES: usize = 256 << 10;
/// The most of a file that is in memory at once.
const PIECE_BYTES: usize = 64 << 10;
const STDOUT: u8 = 1;
const STDERR: u8 = 2;

/// What is stored of one run. Databases hold it in this encoding, so no tag may change.
#[derive(Message)]
pub struct Record {
    /// A deflated series of pieces. Each has the number of its stream in a byte, its seconds as a
    /// float of 8 bytes and its length in 4, all little-endian, and then its content.
    #[prost(bytes, tag = 1)]
    printed: Vec<u8>,
    #[prost(message, repeated, tag = 2)]
    files: Vec<KeptFile>,
    /// The command's [`End`] as JSON, if nothing is missing from the record.
    #[prost(string, optional, tag = 3)]
    end: Option<String>,
}

/// One of a solver's `outputs`.
#[derive(Message)]
pub struct KeptFile {
    /// Its path in the folder that the command ran in. It comes from a worker, so check it.
    #[prost(string, tag = 1)]
    pub name: String,
    #[prost(bytes, tag = 2)]
    deflated: Vec<u8>,
}

impl KeptFile {
    /// Reads the file's content.
    pub fn content(&self) -> impl Read + '_ {
        DeflateDecoder::new(&self.deflated[..])
    }
}

/// What came from a stream at one moment.
struct Piece {
    stream: Stream,
    seconds: f64,
    bytes: Vec<u8>,
}

impl Record {
    /// Opens what [`Recorder::finish`] made.
    pub fn open(stored: &[u8]) -> io::Result<Self> {
        Ok(Self::decode(stored)?)
    }

    /// The files that were kept.
    pub fn files(&self) -> &[KeptFile] {
        &self.files
    }

    /// Whether it has all that the command printed and wrote, so that it can be read again.
    pub fn is_whole(&self) -> bool {
        self.end.is_some()
    }

    /// Writes stdout and stderr, in the order in which they came.
    pub fn write_printed(&self, mut out: impl Write) -> io::Result<()> {
        self.each_piece(|piece| out.write_all(&piece.bytes))
    }

    fn each_piece(&self, mut visit: impl FnMut(Piece) -> io::Result<()>) -> io::Result<()> {
        if self.printed.is_empty() {
            return Ok(());
        }
        let mut source = BufReader::new(DeflateDecoder::new(&self.printed[..]));
        while !source.fill_buf()?.is_empty() {
            visit(read_piece(&mut source)?)?;
        }
        Ok(())
    }
}

fn read_piece(source: &mut impl Read) -> io::Result<Piece> {
    let (mut stream, mut seconds, mut length) = ([0; 1], [0; 8], [0; 4]);
    source.read_exact(&mut stream)?;
    source.read_exact(&mut seconds)?;
    source.read_exact(&mut length)?;
    let mut bytes = Vec::new();
    let length = u32::from_le_bytes(length);
    source.take(length.into()).read_to_end(&mut bytes)?;
    Ok(Piece {
        stream: match stream {
            [STDERR] => Stream::Stderr,
            _ => Stream::Stdout,
        },
        seconds: f64::from_le_bytes(seconds),
        bytes,
    })
}

/// Keeps a command's output as it comes.
#[derive(Default)]
pub struct Recorder {
    /// `None` until something is printed, since it takes longer to set up than a tiny task.
    printed: Option<DeflateEncoder<Vec<u8>>>,
    /// The end of what came after the limit.
    tail: Vec<u8>,
    bytes_past_limit: usize,
    files: Vec<KeptFile>,
    /// The first file that was too large to keep.
    dropped_file: Option<String>,
}

fn deflater() -> DeflateEncoder<Vec<u8>> {
    // The solver shares its machine with this, so speed counts more than size.
    DeflateEncoder::new(Vec::new(), Compression::fast())
}

impl Recorder {
    /// Keeps the next bytes of stdout or stderr.
    pub fn add(&mut self, stream: Stream, seconds: f64, bytes: &[u8]) {
        let kept = self.printed.as_ref().map_or(0, |kept| kept.get_ref().len());
        if kept < MAX_PRINTED_BYTES {
            self.write_piece(stream, seconds, bytes);
            return;
        }
        self.bytes_past_limit += bytes.len();
        self.tail.extend(bytes);
        if self.tail.len() > 2 * TAIL_BYTES {
            self.tail.drain(..self.tail.len() - TAIL_BYTES);
        }
    }

    fn write_piece(&mut self, stream: Stream, seconds: f64, bytes: &[u8]) {
        let number = if stream == Stream::Stderr {
            STDERR
        } else {
            STDOUT
        };
        let length = (bytes.len() as u32).to_le_bytes();
        let piece = [&[number], &seconds.to_le_bytes()[..], &length, bytes].concat();
        let printed = self.printed.get_or_insert_with(deflater);
        printed.write_all(&piece).expect("a vector takes it all");
    }

    /// Keeps one of the solver's files if there is room, and has `reader` read it in any case.
    pub fn add_file(
        &mut self,
        name: String,
        file: impl Read,
        reader: &mut Reader,
        end: &End,
    ) -> io::Result<()> {
        let room = MAX_FILE_BYTES.saturating_sub(self.file_bytes());
        let mut deflated = deflater();
        let has_room = |deflated: &DeflateEncoder<Vec<u8>>| deflated.get_ref().len() <= room;
        read_file(file, reader, end, |bytes| {
            if has_room(&deflated) {
                deflated.write_all(bytes)?;
            }
            Ok(())
        })?;
        deflated.try_finish()?;
        if has_room(&deflated) {
            let deflated = deflated.finish()?;
            self.files.push(KeptFile { name, deflated });
        } else {
            self.dropped_file.get_or_insert(name);
        }
        Ok(())
    }

    fn file_bytes(&self) -> usize {
        self.files.iter().map(|file| file.deflated.len()).sum()
    }

    /// Puts the record in the attempt, with a warning if anything is missing from it.
    ///
    /// `end` is `None` if the run was cut short for what it printed, since under other patterns it
    /// might have gone on. `solution_bytes` is the size of the attempt's solution.
    pub fn finish(mut self, attempt: &mut Attempt, end: Option<&End>, solution_bytes: usize) {
        while self.file_bytes() + solution_bytes > MAX_FILE_BYTES
            && let Some(file) = self.files.pop()
        {
            self.dropped_file = Some(file.name);
        }
        let loss = self.loss();
        if self.bytes_past_limit > 0 {
            let tail = std::mem::take(&mut self.tail);
            let left_out = self.bytes_past_limit - tail.len();
            let mark = format!("\n[linelab: {left_out} bytes are left out here]\n");
            self.write_piece(Stream::Stderr, 0.0, mark.as_bytes());
            self.write_piece(Stream::Stdout, 0.0, &tail);
        }
        let printed = self.printed.map(|printed| printed.finish());
        let end = end.filter(|_| loss.is_none());
        let record = Record {
            printed: printed.map_or(Vec::new(), |kept| kept.expect("a vector takes it all")),
            files: self.files,
            end: end.map(|end| serde_json::to_string(end).expect("an end is plain data")),
        };
        attempt.output = record.encode_to_vec();
        if attempt.warning.is_empty() {
            attempt.warning = loss.unwrap_or_default();
        }
    }

    fn loss(&self) -> Option<String> {
        if let Some(name) = &self.dropped_file {
            let limit = MAX_FILE_BYTES >> 20;
            return Some(format!(
                "`{name}` is not kept, since the files are past {limit} MiB, compressed"
            ));
        }
        let limit = MAX_PRINTED_BYTES >> 20;
        (self.bytes_past_limit > 0).then(|| {
            format!("the output is past {limit} MiB, compressed, so its middle is not kept")
        })
    }
}

/// Gives a file to the reader, and each of its pieces to `keep` as well.
fn read_file(
    mut file: impl Read,
    reader: &mut Reader,
    end: &End,
    mut keep: impl FnMut(&[u8]) -> io::Result<()>,
) -> io::Result<()> {
    let mut piece = vec![0; PIECE_BYTES];
    loop {
        let count = file.read(&mut piece)?;
        if count == 0 {
            break;
        }
        keep(&piece[..count])?;
        reader.read_file(&piece[..count]);
    }
    reader.end_stream(Stream::File, end, &mut |_| {});
    Ok(())
}

/// What a recorded run gives under the patterns, the sense and the exit codes of `solver`. It is
/// what a new run with the same output would give, apart from its times and its log.
pub fn read_again(solver: &Description, record: &Record) -> io::Result<Attempt> {
    let end = record.end.as_deref();
    let end = end.ok_or_else(|| io::Error::other("the output was not kept whole"))?;
    let end: End = serde_json::from_str(end)?;
    let mut reader = Reader::new(solver).map_err(io::Error::other)?;
    record.each_piece(|piece| {
        reader.read(piece.stream, piece.seconds, &piece.bytes, &mut |_| {});
        Ok(())
    })?;
    reader.end_stream(Stream::Stdout, &end, &mut |_| {});
    reader.end_stream(Stream::Stderr, &end, &mut |_| {});
    for file in &record.files {
        read_file(file.content(), &mut reader, &end, |_| Ok(()))?;
    }
    Ok(reader.finish(&end))
}
