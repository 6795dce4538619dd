//! Reads the suites' result files.

use anyhow::{Context, Result};
use oxrdf::{BlankNode, Graph, Literal, Term, Triple};
use quadrille_answers::{Answer, Row};

use crate::manifest::{Node, Suites, extension};

pub(crate) struct Expected {
    pub(crate) answer: Answer,
    /// The format to ask the server for: the file's own, if the server can answer in it.
    pub(crate) media_type: &'static str,
    /// False for solutions that are written in RDF without an index.
    pub(crate) has_order: bool,
}

pub(crate) fn read(suites: &Suites, iri: &str) -> Result<Expected> {
    let media_type = match extension(iri) {
        "srx" => "application/sparql-results+xml",
        "srj" => "application/sparql-results+json",
        "tsv" => "text/tab-separated-values",
        "csv" => "text/csv",
        _ => return read_rdf(suites, iri),
    };
    let answer = parse(media_type, suites.text(iri)?.as_bytes())?;
    Ok(Expected {
        answer,
        media_type,
        has_order: true,
    })
}

/// A graph, or a result set in the vocabulary of the SPARQL 1.0 suite.
fn read_rdf(suites: &Suites, iri: &str) -> Result<Expected> {
    let quads = suites.quads(iri)?;
    let graph: Graph = quads.iter().cloned().map(Triple::from).collect();
    let Some(results) = Node::instances(&graph, "rs:ResultSet").pop() else {
        return Ok(Expected {
            answer: Answer::Statements(quads),
            media_type: "text/turtle",
            has_order: false,
        });
    };
    let mut rows = Vec::new();
    for solution in results.all("rs:solution") {
        let mut row = Row::new();
        for binding in solution.all("rs:binding") {
            row.insert(
                binding.one("rs:variable")?.text().into(),
                binding.one("rs:value")?.term.into_owned(),
            );
        }
        let index = solution
            .optional("rs:index")
            .map(|index| index.text().parse::<u32>());
        rows.push((index.transpose()?, row));
    }
    rows.sort_by_key(|(index, _)| *index);
    let has_order = rows.iter().all(|(index, _)| index.is_some());
    let answer = match results.optional("rs:boolean") {
        Some(value) => Answer::Boolean(value.text().parse()?),
        None => Answer::Solutions(rows.into_iter().map(|(_, row)| row).collect()),
    };
    Ok(Expected {
        answer,
        media_type: "application/sparql-results+json",
        has_order,
    })
}

pub(crate) fn parse(media_type: &str, body: &[u8]) -> Result<Answer> {
    if media_type.starts_with("text/csv") {
        parse_csv(str::from_utf8(body)?)
    } else {
        Answer::parse(media_type, body)
    }
}

/// CSV does not tell terms apart, so each field is taken as it is written, quotes included.
fn parse_csv(text: &str) -> Result<Answer> {
    let fields = |line: &str| -> Vec<String> {
        let mut quoted = false;
        let is_separator = |character| {
            quoted ^= character == '"';
            character == ',' && !quoted
        };
        line.split(is_separator).map(Into::into).collect()
    };
    let term = |field: String| match field.strip_prefix("_:") {
        Some(label) => Term::from(BlankNode::new_unchecked(label)),
        None => Literal::from(field).into(),
    };
    let mut lines = text.lines().map(fields);
    let names = lines.next().context("CSV without a header")?;
    let row = |fields: Vec<String>| {
        names
            .iter()
            .cloned()
            .zip(fields.into_iter().map(term))
            .collect()
    };
    Ok(Answer::Solutions(lines.map(row).collect()))
}

#[derive(Clone, Copy)]
pub(crate) enum Spelling {
    Exact,
    /// Numbers of one datatype are equal if their values are.
    NumbersByValue,
}

impl Spelling {
    pub(crate) fn applied(self, mut answer: Answer) -> Answer {
        if let (Self::NumbersByValue, Answer::Solutions(rows)) = (self, &mut answer) {
            for term in rows.iter_mut().flat_map(Row::values_mut) {
                if let Term::Literal(literal) = term
                    && let Some(number) = respelt(literal)
                {
                    *literal = number;
                }
            }
        }
        answer
    }
}

fn respelt(literal: &Literal) -> Option<Literal> {
    use oxrdf::vocab::xsd::{DECIMAL, DOUBLE, FLOAT, INTEGER};
    let datatype = Some(literal.datatype())
        .filter(|datatype| [INTEGER, DECIMAL, FLOAT, DOUBLE].contains(datatype))?;
    let value: f64 = literal.value().parse().ok()?;
    Some(Literal::new_typed_literal(value.to_string(), datatype))
}
