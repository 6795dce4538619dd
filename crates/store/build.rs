//! Embeds the migrations. `migrations` is a link to the workspace's, which `cargo package` follows.

use std::fmt::Write;
use std::path::PathBuf;
use std::{env, fs};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=migrations");
    let mut names = Vec::new();
    for entry in fs::read_dir("migrations")? {
        let name = entry?.file_name().to_string_lossy().into_owned();
        names.extend(name.strip_suffix(".sql").map(str::to_owned));
    }
    names.sort();
    let mut list = String::new();
    for name in names {
        let path = format!(r#"concat!(env!("CARGO_MANIFEST_DIR"), "/migrations/{name}.sql")"#);
        writeln!(
            list,
            "Migration {{ name: {name:?}, sql: include_str!({path}) }},"
        )?;
    }
    let out = PathBuf::from(env::var("OUT_DIR")?).join("migrations.rs");
    Ok(fs::write(out, format!("&[\n{list}]"))?)
}
