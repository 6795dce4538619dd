//! The differential test as a command.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;

/// Compares the server with a reference evaluator on random stores, queries and updates.
///
/// Fails on any mismatch, if under half of the queries return rows, or if an operator never occurs
/// (which takes about a thousand queries to rule out).
#[derive(Parser)]
struct Arguments {
    /// The seed of the first hundred queries; each further hundred takes the next. A failure names its own
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// How many queries to try
    #[arg(long, default_value_t = 5000)]
    count: usize,
    /// Stop after this many failures
    #[arg(long, default_value_t = 5)]
    failures: usize,
    /// The binary to test [default: the one beside this program]
    #[arg(long)]
    binary: Option<PathBuf>,
}

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    if let Some(path) = arguments.binary {
        quadrille_harness::set_binary(path);
    }
    let report = quadrille_differential::run(arguments.seed, arguments.count, arguments.failures);
    println!("{report}");
    if report.passed() {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    }
}
