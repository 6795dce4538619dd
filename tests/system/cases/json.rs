//! Cases as lines of JSON.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use quadrille_answers::{Answer, Order, Row};
use serde::Deserialize;

use super::{Case, Expected, Setup};

#[derive(Deserialize)]
struct Line {
    id: String,
    data: String,
    #[serde(default)]
    groups: Vec<serde_json::Value>,
    update: Option<String>,
    #[serde(default)]
    update_fails: bool,
    query: String,
    #[serde(default)]
    params: BTreeMap<String, Values>,
    expect: Expect,
    #[serde(default)]
    ordered: bool,
    warnings: Option<BTreeSet<String>>,
}

#[derive(Deserialize)]
#[serde(untagged)]
enum Values {
    One(String),
    Many(Vec<String>),
}

#[derive(Deserialize)]
#[serde(untagged)]
enum Expect {
    Boolean(bool),
    Rows(Vec<BTreeMap<String, String>>),
}

pub(super) fn read(text: &str) -> Result<Vec<Case>> {
    text.lines()
        .map(|line| case(serde_json::from_str(line)?))
        .collect()
}

fn case(line: Line) -> Result<Case> {
    let row = |row: BTreeMap<String, String>| -> Result<Row> {
        row.into_iter()
            .map(|(variable, term)| Ok((variable, term.parse()?)))
            .collect()
    };
    let answer = match line.expect {
        Expect::Boolean(value) => Answer::Boolean(value),
        Expect::Rows(rows) => Answer::Solutions(rows.into_iter().map(row).collect::<Result<_>>()?),
    };
    let mut parameters = Vec::new();
    for (name, values) in line.params {
        match values {
            Values::One(value) => parameters.push((name, value)),
            Values::Many(values) => {
                parameters.extend(values.into_iter().map(|value| (name.clone(), value)))
            }
        }
    }
    let updates = line
        .update
        .into_iter()
        .map(|update| (update, line.update_fails))
        .collect();
    Ok(Case {
        id: line.id,
        setup: Setup {
            data: line.data,
            groups: line.groups,
            updates,
        },
        query: line.query,
        parameters,
        expected: Some(Expected::Answer(
            answer,
            if line.ordered {
                Order::Exact
            } else {
                Order::Any
            },
        )),
        warnings: line.warnings,
    })
}
