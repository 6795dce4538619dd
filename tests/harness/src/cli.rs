//! Runs the binary's commands.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::OnceLock;

static BINARY: OnceLock<PathBuf> = OnceLock::new();

/// Names the binary to test. Call it before anything else.
pub fn set_binary(path: impl AsRef<Path>) {
    let path = std::path::absolute(path).expect("the binary's path");
    BINARY.set(path).expect("the binary is chosen once");
}

/// The binary under test: by default the one that Cargo built beside this program or its tests.
pub fn binary() -> &'static Path {
    BINARY.get_or_init(|| {
        if let Some(path) = std::env::var_os("QUADRILLE_TEST_BINARY") {
            return std::path::absolute(path).expect("the binary's path");
        }
        let program = std::env::current_exe().expect("this program's path");
        (program.ancestors().skip(1).take(2))
            .map(|directory| directory.join("quadrille"))
            .find(|path| path.is_file())
            .expect("the binary is built: run `cargo build`, or set QUADRILLE_TEST_BINARY")
    })
}

/// One run of the binary, unaffected by the caller's `QUADRILLE_*` variables.
pub struct Cli {
    command: Command,
    input: Vec<u8>,
}

impl Cli {
    pub fn new(arguments: &[&str]) -> Self {
        let mut command = Command::new(binary());
        command.args(arguments);
        command.env_remove("COLUMNS");
        for (name, _) in std::env::vars_os() {
            if name.as_encoded_bytes().starts_with(b"QUADRILLE_") {
                command.env_remove(name);
            }
        }
        Self {
            command,
            input: Vec::new(),
        }
    }

    pub fn env(mut self, name: &str, value: &str) -> Self {
        self.command.env(name, value);
        self
    }

    pub fn stdin(mut self, input: impl Into<Vec<u8>>) -> Self {
        self.input = input.into();
        self
    }

    /// The command itself, for a test that manages the process.
    pub fn into_command(self) -> Command {
        self.command
    }

    /// Runs the command to its end.
    pub fn run(mut self) -> Output {
        let mut child = (self.command.stdin(Stdio::piped()))
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .expect("the binary runs");
        let mut stdin = child.stdin.take().expect("a pipe");
        // The command may end without reading its input.
        std::thread::spawn(move || stdin.write_all(&self.input));
        let output = child.wait_with_output().expect("the binary ends");
        Output {
            code: output.status.code(),
            stdout: String::from_utf8_lossy(&output.stdout).into_owned(),
            stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
        }
    }
}

/// What a command did. `code` is `None` if a signal ended it.
#[derive(Debug)]
pub struct Output {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Output {
    #[track_caller]
    pub fn assert_success(self) -> Self {
        assert_eq!(self.code, Some(0), "{}", self.stderr);
        self
    }

    /// Asserts the exit code, and that standard error mentions `cause`.
    #[track_caller]
    pub fn assert_failure(self, code: i32, cause: &str) -> Self {
        assert_eq!(self.code, Some(code), "{}", self.stderr);
        let stderr = &self.stderr;
        assert!(stderr.contains(cause), "no {cause:?} in: {stderr}");
        self
    }

    /// The lines of standard output, sorted.
    pub fn sorted_lines(&self) -> Vec<&str> {
        let mut lines: Vec<_> = self.stdout.lines().collect();
        lines.sort_unstable();
        lines
    }
}
