//! What a worker and its solver process say to each other. They share a socket that stands in for
//! the process's stdin, because HiGHS may print to stdout.

use std::collections::HashMap;
use std::io::{self, Read, Write};

use linelab_proto::{Attempt, MAX_BLOB_BYTES, Task};
use prost::Message;
use tokio_util::bytes::{Bytes, BytesMut};
use tokio_util::codec::{Decoder, Encoder, LengthDelimitedCodec};

/// Room for an instance and a command's small files. Only a corrupt stream announces more.
const MAX_MESSAGE_BYTES: usize = 2 * MAX_BLOB_BYTES;
/// The most that one read takes. More would save system calls, but is zeroed for every read.
const READ_BYTES: usize = 16 << 10;
/// The buffer of a larger message is freed, so that it does not count against a task's memory.
const KEPT_BUFFER_BYTES: usize = 64 << 10;

/// From the worker: a task to solve.
#[derive(Message)]
pub(crate) struct Order {
    #[prost(message, required, tag = 1)]
    pub task: Task,
    /// Absent if it is the last task's.
    #[prost(bytes, optional, tag = 2)]
    pub instance: Option<Vec<u8>>,
    /// The path where a MIP is to be saved.
    #[prost(bytes, optional, tag = 3)]
    pub model_file: Option<Vec<u8>>,
    /// Empty for a built-in method.
    #[prost(message, required, tag = 4)]
    pub layout: Layout,
}

/// What a command finds in its folder. Each name is a path from there.
#[derive(Message)]
pub(crate) struct Layout {
    #[prost(message, repeated, tag = 1)]
    pub files: Vec<OrderedFile>,
    #[prost(string, repeated, tag = 2)]
    pub empty_folders: Vec<String>,
    /// Second names, each with the name that it stands for.
    #[prost(map = "string, string", tag = 3)]
    pub links: HashMap<String, String>,
    /// The name of the instance's own file or folder, if the command reads that.
    #[prost(string, optional, tag = 4)]
    pub instance: Option<String>,
    /// Where the worker found the program, if that is not among the files.
    #[prost(string, optional, tag = 5)]
    pub program: Option<String>,
}

#[derive(Message)]
pub(crate) struct OrderedFile {
    #[prost(string, tag = 1)]
    pub name: String,
    #[prost(bool, tag = 2)]
    pub executable: bool,
    /// The content of a small file.
    #[prost(bytes, tag = 3)]
    pub content: Vec<u8>,
    /// For a large file, the path of a copy that the solver process may take.
    #[prost(bytes, optional, tag = 4)]
    pub copy: Option<Vec<u8>>,
}

/// From the solver process: news of its task.
#[derive(Message)]
pub(crate) struct Update {
    /// The fields that have changed.
    #[prost(message, required, tag = 1)]
    pub attempt: Attempt,
    /// Present once a command has started.
    #[prost(message, optional, tag = 2)]
    pub leftovers: Option<Leftovers>,
    /// Present in a task's last update.
    #[prost(message, optional, tag = 3)]
    pub done: Option<Done>,
    /// Whether a command has exited, and its kept files are being read.
    #[prost(bool, tag = 4)]
    pub has_exited: bool,
}

impl Update {
    pub(crate) fn news(attempt: Attempt) -> Self {
        Self {
            attempt,
            ..Self::default()
        }
    }
}

/// What a command would leave behind. The worker removes it if the solver process cannot.
#[derive(Message)]
pub(crate) struct Leftovers {
    /// `None` once its processes have ended.
    #[prost(int32, optional, tag = 1)]
    pub process_group: Option<i32>,
    /// The path of its scratch folder.
    #[prost(bytes, tag = 2)]
    pub folder: Vec<u8>,
}

/// The state of a solver process that has ended a task.
#[derive(Message)]
pub(crate) struct Done {
    /// The CPU time of the process and its commands, over all tasks so far.
    #[prost(double, tag = 1)]
    pub cpu_seconds: f64,
    /// Its resident bytes that no file backs, such as what its heap keeps.
    #[prost(uint64, tag = 2)]
    pub anonymous_bytes: u64,
    /// Whether the time limit ended the task.
    #[prost(bool, tag = 3)]
    pub ran_out_of_time: bool,
}

/// Frames a message by its length.
fn framing(max_bytes: usize) -> LengthDelimitedCodec {
    LengthDelimitedCodec::builder()
        .max_frame_length(max_bytes)
        .new_codec()
}

pub(crate) fn send(mut socket: impl Write, message: &impl Message) -> io::Result<()> {
    let content = Bytes::from(message.encode_to_vec());
    let mut frame = BytesMut::new();
    // The size is for the receiver to refuse.
    framing(usize::MAX).encode(content, &mut frame)?;
    socket.write_all(&frame)
}

/// Collects bytes until they make a message, so that a process that stops halfway blocks nobody.
pub(crate) struct Inbox {
    framing: LengthDelimitedCodec,
    buffer: BytesMut,
}

impl Inbox {
    pub(crate) fn new() -> Self {
        Self {
            framing: framing(MAX_MESSAGE_BYTES),
            buffer: BytesMut::new(),
        }
    }

    /// Reads once, and says whether the stream is still open.
    pub(crate) fn fill(&mut self, mut socket: impl Read) -> io::Result<bool> {
        let mut bytes = [0; READ_BYTES];
        match socket.read(&mut bytes) {
            Ok(count) => {
                self.buffer.extend_from_slice(&bytes[..count]);
                Ok(count > 0)
            }
            Err(error) if error.kind() == io::ErrorKind::Interrupted => Ok(true),
            Err(error) => Err(error),
        }
    }

    /// The next message, if all of it has arrived.
    pub(crate) fn take<M: Message + Default>(&mut self) -> io::Result<Option<M>> {
        let Some(frame) = self.framing.decode(&mut self.buffer)? else {
            return Ok(None);
        };
        if frame.len() > KEPT_BUFFER_BYTES {
            // The frame shares its allocation with the rest of the buffer.
            self.buffer = BytesMut::from(&self.buffer[..]);
        }
        Ok(Some(M::decode(&frame[..])?))
    }

    /// Blocks until a message has arrived. `None` at the end of the stream.
    pub(crate) fn receive<M: Message + Default>(
        &mut self,
        mut socket: impl Read,
    ) -> io::Result<Option<M>> {
        loop {
            if let Some(message) = self.take()? {
                return Ok(Some(message));
            }
            if !self.fill(&mut socket)? {
                return Ok(None);
            }
        }
    }
}

#[cfg(test)]
#[test]
fn messages_arrive_whole_however_the_stream_is_cut() {
    let sizes = [0, 5, 3 * KEPT_BUFFER_BYTES, 7];
    let mut stream = Vec::new();
    for size in sizes {
        send(&mut stream, &"x".repeat(size)).unwrap();
    }
    for piece_bytes in [1, 3, READ_BYTES] {
        let mut inbox = Inbox::new();
        let mut received = Vec::new();
        for piece in stream.chunks(piece_bytes) {
            assert!(inbox.fill(piece).unwrap());
            while let Some(message) = inbox.take::<String>().unwrap() {
                received.push(message.len());
            }
        }
        assert_eq!(received, sizes);
    }
}
