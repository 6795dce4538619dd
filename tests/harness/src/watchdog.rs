//! Cleans up after a test process, also one that is killed or never drops its statics.

use std::ffi::OsStr;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

/// Kills a child process if this process ends first. Dropping it calls that off.
pub struct Watchdog(Child);

impl Watchdog {
    pub fn new(child: &Child) -> Self {
        let pid = child.id().to_string();
        Self(when_pipe_closes(
            r#"read -r _; kill -KILL "$1""#,
            pid.as_ref(),
        ))
    }
}

impl Drop for Watchdog {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// A temporary directory. When it is dropped, or this process ends in any way, the PostgreSQL
/// servers below it are stopped and it is removed.
pub struct Scratch {
    path: PathBuf,
    cleaner: Child,
}

impl Scratch {
    #[expect(clippy::new_without_default, reason = "it has effects")]
    pub fn new() -> Self {
        // Open to PostgreSQL's user, who is another one when the tests run as root.
        let path = tempfile::Builder::new()
            .prefix("quadrille-test-")
            .permissions(PermissionsExt::from_mode(0o755))
            .tempdir()
            .expect("a temporary directory")
            .keep();
        let cleaner = when_pipe_closes(include_str!("remove_scratch.sh"), path.as_ref());
        Self { path, cleaner }
    }

    /// The path of `name` in the directory.
    pub fn path(&self, name: &str) -> String {
        let path = self.path.join(name);
        path.to_str().expect("a UTF-8 path").to_owned()
    }

    /// Writes a file, making its directories, and returns its path.
    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> String {
        let path = self.path(name);
        let parent = Path::new(&path).parent().expect("a parent");
        std::fs::create_dir_all(parent).expect("a writable directory");
        std::fs::write(&path, content).expect("a writable file");
        path
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        // Waiting closes the pipe.
        let _ = self.cleaner.wait();
    }
}

/// Starts a script whose `read` returns when this process closes the pipe to it, or ends.
fn when_pipe_closes(script: &str, argument: &OsStr) -> Child {
    Command::new("sh")
        .args(["-c", script, "watchdog"])
        .arg(argument)
        .stdin(Stdio::piped())
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .process_group(0)
        .spawn()
        .expect("sh runs")
}
