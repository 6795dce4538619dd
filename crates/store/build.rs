//! Embeds the migrations: each is a folder, whose files are applied in the order of their names.
//!
//! `migrations` is a link to the workspace's, which `cargo package` follows.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=migrations");
    let root = Path::new("migrations");
    let mut list = String::new();
    for name in numbered_entries(root)? {
        let mut sql = String::new();
        for file in numbered_entries(&root.join(&name))? {
            if file.ends_with(".sql") {
                sql += &fs::read_to_string(root.join(&name).join(file))?;
            }
        }
        // Git may have changed the line ends, which must not change the checksum.
        let sql = sql.replace('\r', "");
        writeln!(list, "Migration {{ name: {name:?}, sql: {sql:?} }},")?;
    }
    let out = PathBuf::from(env::var("OUT_DIR")?).join("migrations.rs");
    Ok(fs::write(out, format!("&[\n{list}]"))?)
}

fn numbered_entries(folder: &Path) -> io::Result<Vec<String>> {
    let mut names = Vec::new();
    for entry in fs::read_dir(folder)? {
        names.push(entry?.file_name().to_string_lossy().into_owned());
    }
    names.retain(|name| name.starts_with(|first: char| first.is_ascii_digit()));
    names.sort();
    Ok(names)
}
