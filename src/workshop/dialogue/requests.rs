//! What the person types in a game.

use std::collections::VecDeque;
use std::io::{self, BufRead, IsTerminal, Read};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use mlshop_commands::host::Job;
use mlshop_estimators::diagnostic::Topic;
use mlshop_estimators::{Error, Result};

const MAX_LINE_BYTES: u64 = 1 << 16;
/// How long an open pipe may stay silent before it counts as no input.
const INPUT_TIMEOUT: Duration = Duration::from_secs(1);

pub enum Request {
    Move(usize),
    Hint,
    Undo,
    Help,
    Quit,
}

impl Request {
    pub fn parse(word: &str) -> Option<Self> {
        match word.to_lowercase().as_str() {
            "hint" | "h" => Some(Self::Hint),
            "undo" | "u" => Some(Self::Undo),
            "help" | "?" | "" => Some(Self::Help),
            "quit" | "q" | "exit" => Some(Self::Quit),
            number => number.parse().ok().map(Self::Move),
        }
    }
}

/// Standard input, one answer at a time.
pub struct Answers {
    pub typed: bool,
    waiting: VecDeque<String>,
}

impl Answers {
    pub fn new() -> Self {
        Self { typed: io::stdin().is_terminal(), waiting: VecDeque::new() }
    }

    /// The next answer, or `None` at the end of the input.
    pub fn read(&mut self) -> Result<Option<String>> {
        if self.waiting.is_empty() {
            let Some(line) = read_line()? else { return Ok(None) };
            let words = line.split([',', ' ', '\t', '\r']).filter(|word| !word.is_empty());
            // A script may put several moves on a line. From a person, "2 3" is more likely a slip.
            if self.typed || words.clone().any(|word| Request::parse(word).is_none()) {
                return Ok(Some(line));
            }
            self.waiting.extend(words.map(str::to_owned));
        }
        Ok(Some(self.waiting.pop_front().unwrap_or_default()))
    }
}

fn read_line() -> Result<Option<String>> {
    let mut line = Vec::new();
    let length = io::stdin().lock().take(MAX_LINE_BYTES).read_until(b'\n', &mut line);
    match length.map_err(|cause| Error::from(cause).context("cannot read standard input"))? as u64 {
        0 => Ok(None),
        MAX_LINE_BYTES => Err(Error::limit(format!(
            "the input has a line of {MAX_LINE_BYTES} bytes or more; give one move a line"
        ))),
        _ => Ok(Some(String::from_utf8_lossy(&line).trim_start_matches('\u{feff}').trim().into())),
    }
}

/// Whether there is anyone to play against: a terminal, or a pipe or file with something in it.
pub fn has_input(job: &Job) -> bool {
    if io::stdin().is_terminal() {
        return true;
    }
    // A build server may leave standard input open and never write to it.
    let (sender, verdict) = mpsc::channel();
    thread::spawn(move || sender.send(skip_blanks().unwrap_or(false)));
    verdict.recv_timeout(INPUT_TIMEOUT).unwrap_or_else(|_| {
        job.note(
            Topic::Input,
            "no move came on standard input within a second; `mlshop play` would wait",
        );
        false
    })
}

/// Reads past any white space, and says whether more follows.
fn skip_blanks() -> io::Result<bool> {
    let mut stdin = io::stdin().lock();
    loop {
        match stdin.fill_buf()?.first() {
            Some(byte) if byte.is_ascii_whitespace() => stdin.consume(1),
            next => return Ok(next.is_some()),
        }
    }
}
