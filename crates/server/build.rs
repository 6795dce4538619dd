//! Bundles `workbench/` with npm, in `OUT_DIR`. If that fails, the server gets the plain page only.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, io};

const LOCK_FILE: &str = "package-lock.json";
const INPUTS: [&str; 5] = [
    "bundle.js",
    "package.json",
    LOCK_FILE,
    "src",
    "tsconfig.json",
];

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rustc-check-cfg=cfg(bundled_workbench)");
    println!("cargo::rerun-if-env-changed=NPM");
    println!("cargo::rerun-if-env-changed=REQUIRE_WORKBENCH");
    for input in INPUTS {
        println!("cargo::rerun-if-changed=workbench/{input}");
    }
    let is_required = env::var_os("REQUIRE_WORKBENCH").is_some_and(|value| !value.is_empty());
    match bundle(&PathBuf::from(env::var("OUT_DIR")?).join("workbench")) {
        Ok(()) => println!("cargo::rustc-cfg=bundled_workbench"),
        Err(cause) => {
            let level = if is_required { "error" } else { "warning" };
            for line in cause.to_string().lines() {
                println!("cargo::{level}={line}");
            }
            if !is_required {
                println!(
                    "cargo::warning=the workbench will be a plain text box; \
                     once npm works, build with REQUIRE_WORKBENCH=1 for the full one"
                );
            }
        }
    }
    Ok(())
}

fn bundle(directory: &Path) -> Result<(), Box<dyn Error>> {
    let source = Path::new("workbench");
    fs::create_dir_all(directory)?;
    for input in INPUTS {
        replace(&source.join(input), &directory.join(input))?;
    }
    // `npm ci` empties `node_modules` first, so an interrupted one leaves no stamp.
    let stamp = directory.join("node_modules/.installed-lock");
    let lock = fs::read(source.join(LOCK_FILE))?;
    if fs::read(&stamp).ok().as_ref() != Some(&lock) {
        npm(
            directory,
            &[
                "ci",
                "--omit=dev",
                "--ignore-scripts",
                "--no-audit",
                "--prefer-offline",
                // Without a network, npm's own retries take minutes.
                "--fetch-retries=1",
                "--fetch-retry-mintimeout=1000",
            ],
        )?;
        fs::write(stamp, lock)?;
    }
    npm(directory, &["run", "bundle"])
}

fn npm(directory: &Path, arguments: &[&str]) -> Result<(), Box<dyn Error>> {
    let program = env::var("NPM").unwrap_or("npm".into());
    let output = Command::new(&program)
        .args(arguments)
        .arg("--no-update-notifier")
        .current_dir(directory)
        .output()
        .map_err(|error| format!("cannot run {program}: {error}"))?;
    if output.status.success() {
        return Ok(());
    }
    let complaint = String::from_utf8_lossy(&output.stderr);
    Err(format!("{program} {} failed\n{complaint}", arguments[0]).into())
}

/// Copies a file or a tree, and leaves nothing of an older copy.
fn replace(from: &Path, to: &Path) -> io::Result<()> {
    if !from.is_dir() {
        // Not `fs::copy`, which would carry a read-only source's permissions over.
        return fs::write(to, fs::read(from)?);
    }
    if to.exists() {
        fs::remove_dir_all(to)?;
    }
    fs::create_dir(to)?;
    for entry in fs::read_dir(from)? {
        let name = entry?.file_name();
        replace(&from.join(&name), &to.join(&name))?;
    }
    Ok(())
}
