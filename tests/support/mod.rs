//! Runs the real binaries, offline, in a fresh folder.
#![allow(dead_code, reason = "each test binary uses its own part")]

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::{env, fs};

use serde_json::Value;
use tempfile::TempDir;

/// An empty working folder, with an empty download cache beside it.
pub struct Sandbox {
    folder: TempDir,
    cache: TempDir,
}

impl Sandbox {
    pub fn new() -> Self {
        Self { folder: TempDir::new().unwrap(), cache: TempDir::new().unwrap() }
    }

    /// Where a file of that name is in the working folder.
    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    /// The sorted names in a folder; `""` is the working folder.
    pub fn files(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).unwrap();
        let mut names: Vec<String> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// A call of a binary such as `activity-3-01`, to be adjusted and then [`finish`]ed.
    /// It finds downloadable data only through the `MLSHOP_DATA` of the test run.
    pub fn command(&self, binary: &str) -> Command {
        let file = format!("{binary}{}", env::consts::EXE_SUFFIX);
        let mut command =
            Command::new(Path::new(env!("CARGO_BIN_EXE_mlshop")).with_file_name(file));
        command.current_dir(self.folder.path());
        command.env("MLSHOP_OFFLINE", "1").env("MLSHOP_CACHE", self.cache.path());
        command.env_remove("CLICOLOR_FORCE").env_remove("NO_COLOR");
        command
    }

    /// Runs `mlshop` with the words of `line` as its arguments, and no input.
    pub fn run(&self, line: &str) -> Outcome {
        self.pipe(line, "")
    }

    /// Runs `mlshop` with arguments that may hold spaces.
    pub fn run_args(&self, args: &[&str]) -> Outcome {
        finish(self.command("mlshop").args(args))
    }

    /// As [`run`](Self::run), into a pipe that nothing reads any more.
    pub fn run_into_closed_pipe(&self, line: &str) -> Outcome {
        let (_, writer) = io::pipe().unwrap();
        finish(self.command("mlshop").args(line.split_whitespace()).stdout(writer))
    }

    /// As [`run`](Self::run), with `input` on standard input.
    pub fn pipe(&self, line: &str, input: impl AsRef<[u8]>) -> Outcome {
        let mut command = assert_cmd::Command::from_std(self.command("mlshop"));
        command.args(line.split_whitespace()).write_stdin(input.as_ref()).output().unwrap().into()
    }
}

/// Runs a command to its end, with no input.
pub fn finish(command: &mut Command) -> Outcome {
    command.output().unwrap().into()
}

/// What a binary printed, and how it ended.
#[derive(Debug)]
pub struct Outcome {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Outcome {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).expect("the output is UTF-8");
        Self {
            status: output.status.code(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }
}

impl Outcome {
    /// Asserts success.
    #[track_caller]
    pub fn ok(self) -> Self {
        self.fails(0, "")
    }

    /// Asserts the exit status, and that standard error holds `message`.
    #[track_caller]
    pub fn fails(self, status: i32, message: &str) -> Self {
        assert_eq!(self.status, Some(status), "{}{}", self.stdout, self.stderr);
        assert!(self.stderr.contains(message), "no `{message}` in: {}", self.stderr);
        self
    }

    /// Asserts that standard output holds `text`.
    #[track_caller]
    pub fn prints(self, text: &str) -> Self {
        assert!(self.stdout.contains(text), "no `{text}` in:\n{}{}", self.stdout, self.stderr);
        self
    }

    /// Standard output, which must be one JSON value and nothing else.
    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout)
            .unwrap_or_else(|error| panic!("{error} in:\n{}{}", self.stdout, self.stderr))
    }

    /// The JSON without its notes and warnings, which may differ where the result does not.
    #[track_caller]
    pub fn result(&self) -> Value {
        let mut json = self.json();
        json.as_object_mut().unwrap().retain(|key, _| key != "notes" && key != "warnings");
        json
    }
}

/// Whether a set (`sales`, `mnist` or `fashion-mnist`) is in a folder of `MLSHOP_DATA`.
/// If not, this says that the calling test is skipped, or fails it under `MLSHOP_REQUIRE_DATA=1`.
pub fn has_data(set: &str) -> bool {
    let entry = if set == "sales" { "Sales_Transactions_Dataset_Weekly.csv" } else { set };
    let folders = env::var_os("MLSHOP_DATA").unwrap_or_default();
    if env::split_paths(&folders).any(|folder| folder.join(entry).exists()) {
        return true;
    }
    let reason = format!("the data set `{set}` is in no folder of MLSHOP_DATA");
    assert!(env::var_os("MLSHOP_REQUIRE_DATA").is_none_or(|value| value != "1"), "{reason}");
    // Written directly, since the test runner hides what `eprintln!` says in a passing test.
    let test = std::thread::current();
    let line = format!("SKIPPED {}: {reason}\n", test.name().unwrap_or("a test"));
    io::stderr().write_all(line.as_bytes()).unwrap();
    false
}
