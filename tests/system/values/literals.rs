//! Rust, which stores terms, and SQL, which computes them, must give a term the same row, hash and id.

use oxrdf::{BlankNode, Literal, LiteralRef, NamedNode, Term};
use quadrille_harness::Database;
use quadrille_model::{Kind, Tag, TermHash, TermId, TermRow, unescape_text};
use rand::Rng;
use rand::rngs::StdRng;

use super::{Library, batches, cell, jumble, pick};

const XSD: &str = "http://www.w3.org/2001/XMLSchema#";

/// Datatypes with the same lexical layout, in which each of the letters of [`field`] stands for a field.
const LAYOUTS: &[(&[&str], &[&str])] = &[
    (&["integer", "integer", "decimal"], &["±n"]),
    (
        &[
            "long",
            "int",
            "short",
            "byte",
            "unsignedLong",
            "unsignedInt",
            "unsignedShort",
            "unsignedByte",
        ],
        &["±n"],
    ),
    (
        &[
            "positiveInteger",
            "negativeInteger",
            "nonPositiveInteger",
            "nonNegativeInteger",
        ],
        &["±n"],
    ),
    (&["decimal"], &["±nf", "±n.n", "±f"]),
    (
        &["double", "float"],
        &["±nf", "±nfe±x", "±fE±x", "±INF", "±NaN"],
    ),
    (&["boolean"], &["b"]),
    (
        &["dateTime", "dateTime", "dateTimeStamp"],
        &["y-o-dTh:m:mfz"],
    ),
    (&["date"], &["y-o-dz"]),
    (&["time"], &["h:m:mfz"]),
    (
        &["gYearMonth", "gYear", "gMonthDay", "gDay", "gMonth"],
        &["y-oz", "yz", "--o-dz", "---dz", "--oz"],
    ),
    (
        &["duration", "yearMonthDuration", "dayTimeDuration"],
        &["±PnYnM", "±PnDTnHnMnfS", "±PnMTnM", "±PTnfS", "±PnD"],
    ),
    (&["string", "anyURI"], &["n"]),
];

fn field(rng: &mut StdRng, letter: char) -> String {
    let (edges, usual): (&[&str], String) = match letter {
        '±' => (&["+", "-", "-"], String::new()),
        'n' => (
            &[
                "0",
                "0",
                "007",
                "127",
                "128",
                "65536",
                "288230376151",
                "288230376151711743",
                "288230376151711744",
                "9223372036854775808",
                "18446744073709551615",
                "340282356779733661637539395458142568448",
            ],
            (rng.random::<u64>() >> rng.random_range(0..64)).to_string(),
        ),
        'f' => (
            &[
                ".0", ".5", ".50", ".001", ".0001", ".711743", ".711744", ".1234567", ".",
            ],
            String::new(),
        ),
        'x' => (
            &[
                "38",
                "45",
                "46",
                "308",
                "324",
                "0000000000000000001",
                "99999999999999999999",
            ],
            rng.random_range(0..330).to_string(),
        ),
        'b' => (&["1", "0", "TRUE"], rng.random::<bool>().to_string()),
        'y' => (
            &[
                "0000",
                "-0000",
                "0001",
                "-0001",
                "1900",
                "2000",
                "8919",
                "9999",
                "10000",
                "01000",
                "-999999999",
                "1000000000",
            ],
            format!("{:04}", rng.random_range(1..2400)),
        ),
        'o' => (
            &["01", "02", "02", "12", "13"],
            format!("{:02}", rng.random_range(1..=12)),
        ),
        'd' => (
            &["01", "29", "30", "31", "00"],
            format!("{:02}", rng.random_range(1..=28)),
        ),
        'h' => (
            &["00", "23", "24"],
            format!("{:02}", rng.random_range(0..24)),
        ),
        'm' => (
            &["00", "00", "00", "59", "60"],
            format!("{:02}", rng.random_range(0..60)),
        ),
        'z' => (
            &[
                "Z", "Z", "+00:00", "-00:00", "+14:00", "-14:00", "+14:01", "-00:30", "+05:45",
            ],
            String::new(),
        ),
        other => return other.into(),
    };
    if rng.random_bool(0.4) {
        pick(rng, edges).into()
    } else {
        usual
    }
}

/// A lexical form and a datatype. Most are well-formed, and the rest nearly so.
fn literal(rng: &mut StdRng) -> [String; 2] {
    let (names, layouts) = LAYOUTS[rng.random_range(0..LAYOUTS.len())];
    let mut lexical: String = pick(rng, layouts)
        .chars()
        .map(|letter| field(rng, letter))
        .collect();
    if rng.random_bool(0.15) {
        let at = rng.random_range(0..=lexical.len());
        let end = rng.random_range(at..=lexical.len().min(at + 2));
        lexical.replace_range(
            at..end,
            &jumble(
                rng,
                &["0", "-", ".", " ", "\n", "T", "e", "\0", "٣", "_"],
                1,
            ),
        );
    }
    [lexical, format!("{XSD}{}", pick(rng, names))]
}

fn term_of([lexical, datatype]: &[String; 2]) -> Term {
    Literal::new_typed_literal(lexical, NamedNode::new_unchecked(datatype)).into()
}

#[test]
fn literals_get_the_same_row_hash_and_id() {
    let mut library = Library::new();
    for literals in batches(6000, literal) {
        let inputs: Vec<_> = literals
            .iter()
            .map(|input| {
                let term = term_of(input);
                let row = TermRow::of(term.as_ref());
                let exact = row
                    .exact
                    .as_ref()
                    .map_or("", |exact| exact.as_str())
                    .to_owned();
                let approx = row
                    .approx
                    .map(|value| format!("{value:e}"))
                    .unwrap_or_default();
                [input[0].clone(), input[1].clone(), exact, approx]
            })
            .collect();
        let rows = library.map(
            &inputs,
            "(SELECT concat_ws(' ', (t).kind, replace(quadrille.term_hash(t)::text, '-', ''), quadrille.term_tag(t),
                 coalesce(quadrille.inline_id(t)::text, 'NULL'),
                 (t).exact IS NOT DISTINCT FROM nullif(c, '')::numeric,
                 (t).approx::text IS NOT DISTINCT FROM nullif(d, '')::float8::text,
                 coalesce(quadrille.term(quadrille.inline_id(t)), t) = t)
              FROM (SELECT quadrille.literal(a, b) AS t OFFSET 0) parsed)",
        );
        for (input, row) in literals.iter().zip(rows) {
            let term = term_of(input);
            let term = term.as_ref();
            let (kind, hash) = (
                TermRow::of(term).kind.code(),
                u128::from_be_bytes(TermHash::of(term).0),
            );
            let id = cell(TermId::inline(term).map(|id| id.0));
            assert_eq!(
                row[0],
                format!("{kind} {hash:032x} {} {id} t t t", Tag::of(term) as u8),
                "{term}"
            );
        }
    }
}

/// Enough terms for the loader to send them by binary COPY.
#[test]
fn loaded_terms_are_what_sql_would_compute() {
    let database = Database::new();
    let literals = batches(20_000, literal).next().unwrap();
    let triples: String = literals
        .iter()
        .map(|input| format!("<urn:s> <urn:p> {} .\n", term_of(input)))
        .collect();
    let file = tempfile::NamedTempFile::with_suffix(".nt").unwrap();
    std::fs::write(&file, triples).unwrap();
    database
        .run(&["load", file.path().to_str().unwrap()])
        .assert_success();

    let rows = database.sql(
        "SELECT count(*) > 10000, bool_and(
             quadrille.term(id) = quadrille.literal(lexical, datatype) AND quadrille.term_id(quadrille.term(id)) IS NOT DISTINCT FROM id),
             quadrille.term(quadrille.iri_id('urn:s')) = quadrille.iri_term('urn:s')
         FROM quadrille.terms WHERE datatype IS NOT NULL",
    );
    assert_eq!(rows, [["t", "t", "t"]]);
}

#[test]
fn inline_ids_give_their_term_back() {
    let mut tags = std::collections::BTreeSet::new();
    for term in batches(20_000, literal)
        .flatten()
        .map(|input| term_of(&input))
    {
        if let Some(id) = TermId::inline(term.as_ref()) {
            let mut lexical = String::new();
            let datatype = id.write_inline(&mut lexical).unwrap();
            assert_eq!(
                term.as_ref(),
                LiteralRef::new_typed_literal(&lexical, datatype).into()
            );
            tags.insert(id.tag());
        }
    }
    assert_eq!(tags.len(), 5);
}

/// So a computed value joins with the same value as it is usually stored.
#[test]
fn canonical_forms_keep_the_value_and_inline_ids_are_canonical() {
    let mut library = Library::new();
    for inputs in batches(2000, literal) {
        let canonical = "quadrille.cast_to(quadrille.literal(a, b), b)";
        let rows = library.map(
            &inputs,
            &format!(
                "({canonical}).lexical, quadrille.equal({canonical}, quadrille.literal(a, b))"
            ),
        );
        for (input, row) in inputs.iter().zip(rows) {
            let term = term_of(input);
            // A value may be within the limits while its canonical form is not.
            let is_near_limit =
                input[0].len() > 18 && row[0] == "NULL" && TermId::inline(term.as_ref()).is_none();
            if TermRow::of(term.as_ref()).kind < Kind::Unknown
                && input[0] != "NaN"
                && !is_near_limit
            {
                assert_eq!(row[1], "t", "{term} became {}", row[0]);
            }
            if TermId::inline(term.as_ref()).is_some() {
                assert_eq!(unescape_text(&row[0]), input[0]);
            }
        }
    }
}

#[test]
fn other_terms_get_the_same_hash() {
    let text = "a\0\u{2}é";
    let terms: [(&str, Term); 4] = [
        ("iri", NamedNode::new_unchecked(text).into()),
        ("blank", BlankNode::new_unchecked(text).into()),
        (
            "@en-GB",
            Literal::new_language_tagged_literal_unchecked(text, "EN-gb").into(),
        ),
        ("urn:type", term_of(&[text.into(), "urn:type".into()])),
    ];
    let inputs = terms.each_ref().map(|(head, _)| [format!("{head} {text}")]);
    let rows = Library::new().map(&inputs, "replace(quadrille.term_hash(t(a))::text, '-', '')");
    for ((_, term), row) in terms.iter().zip(rows) {
        assert_eq!(
            row[0],
            format!(
                "{:032x}",
                u128::from_be_bytes(TermHash::of(term.as_ref()).0)
            ),
            "{term}"
        );
    }
}
