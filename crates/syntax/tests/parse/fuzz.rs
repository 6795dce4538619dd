//! Mutations of the other tests' requests. None may panic, parse in two ways, or give an error that
//! is not one line with a place in the text.
//!
//! `QUADRILLE_FUZZ_ITERATIONS` and `QUADRILLE_FUZZ_SEED` set a longer or another run.

use std::panic::catch_unwind;

use quadrille_syntax::{SyntaxError, parse_query, parse_update};
use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};

use crate::{BASE, PROLOGUE, errors, meaning};

const FRAGMENTS: &[&str] = &[
    "\\",
    "\\u0041",
    "\\u007B",
    "\\U0001F600",
    "\"",
    "'''",
    "#",
    "\n",
    "\r",
    "\0",
    "é",
    "😀",
    "<",
    ">",
    "^^",
    "@",
    "%",
    "_:",
    ":",
    ".",
    "-",
    "+",
    "1e",
    "!",
    "*",
    "()",
    "[]",
    "{}",
    " AS ?x",
    " NOT ",
    " DISTINCT ",
    " UNION ",
    " a ",
    ";",
    ",",
];

fn seeds() -> Vec<String> {
    let patterns = meaning::SAME_PATTERNS.iter();
    let pairs = meaning::SAME_QUERIES.iter().chain(meaning::SAME_UPDATES);
    let refused = errors::QUERIES.iter().chain(errors::UPDATES);
    (patterns.flat_map(|(a, b)| {
        [
            format!("SELECT * {{ {a} }}"),
            format!("INSERT {{ ?s :p [] }} USING :g WHERE {{ SERVICE :s {{ {b} }} }}"),
        ]
    }))
    .chain(pairs.flat_map(|(a, b)| [a.to_string(), b.to_string()]))
    .chain(refused.map(|(text, ..)| text.replace('⌖', "")))
    .collect()
}

/// Half of the places are between words, so that many mutants get past the tokens.
fn place(text: &str, random: &mut StdRng) -> usize {
    let at = text.floor_char_boundary(random.random_range(0..=text.len()));
    match random.random() {
        true => text[at..].find(' ').map_or(text.len(), |space| at + space),
        false => at,
    }
}

fn mutate(text: &mut String, seeds: &[String], random: &mut StdRng) {
    let start = place(text, random);
    let donor = seeds.choose(random).unwrap();
    let (a, b) = (place(donor, random), place(donor, random));
    match random.random_range(0..4) {
        0 => text.insert_str(start, FRAGMENTS.choose(random).unwrap()),
        1 => text.insert_str(start, &donor[a.min(b)..a.max(b)]),
        2 => text.replace_range(start.., &donor[a..]),
        _ => {
            let end = text.floor_char_boundary(start + random.random_range(1..8));
            text.replace_range(start..end, "");
        }
    }
}

fn check_error(text: &str, error: &SyntaxError) {
    assert!(!error.detail.contains(['\n', '\r']), "{error}");
    assert!(
        error.line as usize <= text.split(['\n', '\r']).count(),
        "{error}"
    );
    assert!(error.column as usize <= text.chars().count() + 1, "{error}");
}

/// Whether it is a valid query or update.
fn check(text: &str) -> bool {
    let query = parse_query(text, BASE).inspect_err(|error| check_error(text, error));
    assert_eq!(query, parse_query(text, BASE));
    let update = parse_update(text, BASE).inspect_err(|error| check_error(text, error));
    query.is_ok() || update.is_ok()
}

#[test]
fn mutants_are_parsed_or_refused() {
    let setting = |name, default: u64| std::env::var(name).map_or(default, |n| n.parse().unwrap());
    let iterations = setting("QUADRILLE_FUZZ_ITERATIONS", 10_000);
    let mut random = StdRng::seed_from_u64(setting("QUADRILLE_FUZZ_SEED", 1));
    let seeds = seeds();
    let mut valid = 0;
    for _ in 0..iterations {
        let mut text = seeds.choose(&mut random).unwrap().clone();
        for _ in 0..random.random_range(1..4) {
            mutate(&mut text, &seeds, &mut random);
        }
        let text = format!("{PROLOGUE}{text}");
        valid += u64::from(catch_unwind(|| check(&text)).unwrap_or_else(|_| panic!("on {text:?}")));
    }
    assert!(valid > iterations / 50, "only {valid} mutants were valid");
}
