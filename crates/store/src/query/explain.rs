//! How a request would run: its dataset, its SQL, and PostgreSQL's plan.

use std::collections::{BTreeMap, HashMap};
use std::time::Instant;

use quadrille_compiler::{Parameter, Statement};
use quadrille_model::{GraphSet, Scope};
use quadrille_syntax::ParsedQuery;
use serde::Serialize;
use serde_json::{Value, json};
use sqlx::{AssertSqlSafe, Executor, PgConnection, Row};

use super::prepare::{Preparation, Prepared, Purpose};
use super::{QueryOptions, Timings};
use crate::database::Reader;
use crate::dataset::Sources;
use crate::rows::{Started, arguments};
use crate::{Caller, Error, Selector, Store, Warning};

#[derive(Debug, Serialize)]
pub struct Explanation {
    pub dataset: Value,
    /// The order and method of the joins. This and the next two are withheld from a caller with
    /// restricted rights: they tell which terms the store holds, in whatever graph.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub steps: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sql: Option<String>,
    /// Numbers are written as text, since ids do not fit a double.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub parameters: Vec<String>,
    /// PostgreSQL's plan as text, for admins only.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub plan: Option<String>,
    /// The number of rows, if the query was run.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rows: Option<u64>,
    pub warnings: Vec<Warning>,
    #[serde(skip)]
    pub timings: Timings,
}

impl Store {
    /// Shows how a query would run. With `analyze`, it is run.
    pub async fn explain(
        &self,
        caller: &Caller,
        parsed: ParsedQuery,
        options: QueryOptions<'_>,
        analyze: bool,
    ) -> Result<Explanation, Error> {
        let ticket = self.admit(caller, options.text, options.timeout);
        let parsed = &parsed;
        let attempt = |Reader { mut connection, .. }| async move {
            connection.start_snapshot().await?;
            let prepared = self
                .prepare_federated_query(
                    &mut connection,
                    caller,
                    parsed,
                    Preparation::of_query(options, Purpose::Explain),
                )
                .await?;
            let mut explanation = prepared.explain(&mut connection, caller, analyze).await?;
            if analyze {
                let Statement {
                    sql, parameters, ..
                } = prepared.statement;
                let sent = Instant::now();
                let started = Started::run(connection, sql, arguments(&parameters)?).await?;
                explanation.rows = Some(started.count().await?);
                explanation.timings.execute = sent.elapsed();
            }
            Ok(explanation)
        };
        ticket
            .supervise(self.cluster.read(options.position, attempt))
            .await
    }
}

impl Prepared {
    /// Needs a transaction with the query settings. With `analyze`, the plan has measured times.
    pub(crate) async fn explain(
        &self,
        connection: &mut PgConnection,
        caller: &Caller,
        analyze: bool,
    ) -> Result<Explanation, Error> {
        let mut explanation = Explanation {
            dataset: json!({ "default": sources(&self.default), "named": sources(&self.named) }),
            steps: None,
            sql: None,
            parameters: Vec::new(),
            plan: None,
            rows: None,
            warnings: self.warnings.clone(),
            timings: self.timings,
        };
        if caller.admin || caller.read.is_everything() {
            self.add_scopes(connection, &mut explanation.dataset)
                .await?;
            explanation.steps = self.statement.steps.clone();
            explanation.sql = Some(self.statement.sql.clone());
            explanation.parameters = self
                .statement
                .parameters
                .iter()
                .map(parameter_text)
                .collect();
        }
        if caller.admin {
            explanation.plan = Some(plan(connection, &self.statement, analyze).await?);
        }
        Ok(explanation)
    }

    async fn add_scopes(
        &self,
        connection: &mut PgConnection,
        report: &mut Value,
    ) -> Result<(), Error> {
        let dataset = &self.dataset;
        let mut ids = Vec::new();
        for scope in [&dataset.default, &dataset.named]
            .into_iter()
            .chain(dataset.by_name.values())
        {
            listed_ids(&scope.set, &mut ids);
        }
        let names: Vec<(i64, String)> = sqlx::query_as(include_str!("graph_names.sql"))
            .bind(ids)
            .fetch_all(connection)
            .await?;
        let names = HashMap::from_iter(names);
        report["default"]["reads"] = scope(&dataset.default, &names);
        report["named"]["reads"] = scope(&dataset.named, &names);
        let by_name = dataset.by_name.iter();
        let by_name: BTreeMap<_, _> = by_name
            .map(|(iri, s)| (iri.as_str(), scope(s, &names)))
            .collect();
        report["graph_clauses"] = json!(by_name);
        Ok(())
    }
}

fn sources(sources: &Sources) -> Value {
    let iris = |selectors: &[Selector]| Vec::from_iter(selectors.iter().map(Selector::to_string));
    json!({ "from": iris(&sources.included), "not_from": iris(&sources.excluded) })
}

fn scope(scope: &Scope, names: &HashMap<i64, String>) -> Value {
    json!({
        "graphs": set(&scope.set, names),
        "partitions": Vec::from_iter(scope.partitions.iter().map(|part| part.table())),
        "estimated_graphs": scope.graphs,
        "estimated_triples": scope.triples,
    })
}

fn set(graphs: &GraphSet, names: &HashMap<i64, String>) -> Value {
    let set = |graphs| set(graphs, names);
    match graphs {
        GraphSet::Listed(ids) => ids
            .iter()
            .map(|id| json!({ "id": id.0, "iri": names.get(&id.0) }))
            .collect(),
        GraphSet::Named => json!("every named graph"),
        GraphSet::Prefix(prefix) => json!({ "prefix": prefix }),
        GraphSet::Group(name) => json!({ "members_of_group": name.0 }),
        GraphSet::Virtual { name, declared_in } => {
            json!({ "members_of_virtual_graph": name.0, "declared_in": declared_in.as_deref().map(set) })
        }
        GraphSet::Union(sets) => json!({ "union": Vec::from_iter(sets.iter().map(set)) }),
        GraphSet::Intersection(a, b) => json!({ "intersection": [set(a), set(b)] }),
        GraphSet::Difference(a, b) => json!({ "difference": [set(a), set(b)] }),
    }
}

fn listed_ids(set: &GraphSet, ids: &mut Vec<i64>) {
    match set {
        GraphSet::Listed(listed) => ids.extend(listed.iter().map(|id| id.0)),
        GraphSet::Named | GraphSet::Prefix(_) | GraphSet::Group(_) => {}
        GraphSet::Virtual { declared_in, .. } => {
            declared_in.iter().for_each(|set| listed_ids(set, ids))
        }
        GraphSet::Union(sets) => sets.iter().for_each(|set| listed_ids(set, ids)),
        GraphSet::Intersection(a, b) | GraphSet::Difference(a, b) => {
            listed_ids(a, ids);
            listed_ids(b, ids);
        }
    }
}

/// The value as PostgreSQL reads it from text.
fn parameter_text(parameter: &Parameter) -> String {
    fn array<T>(values: &[Option<T>], text: impl Fn(&T) -> String) -> String {
        let element = |value: &Option<T>| value.as_ref().map_or("NULL".into(), &text);
        format!(
            "{{{}}}",
            Vec::from_iter(values.iter().map(element)).join(",")
        )
    }
    match parameter {
        Parameter::BigInt(value) => value.to_string(),
        Parameter::Text(value) => value.clone(),
        Parameter::BigInts(values) => array(values, i64::to_string),
        Parameter::Texts(values) => array(values, |text| {
            format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
        }),
    }
}

/// The generic plan, which is the one that queries use. Only EXPLAIN EXECUTE shows it, and that
/// takes no bound values, so they travel as settings of the transaction.
async fn plan(
    connection: &mut PgConnection,
    statement: &Statement,
    analyze: bool,
) -> Result<String, Error> {
    sqlx::query(include_str!("set_parameters.sql"))
        .bind(Vec::from_iter(
            statement.parameters.iter().map(parameter_text),
        ))
        .execute(&mut *connection)
        .await?;
    let types = Vec::from_iter(
        statement
            .parameters
            .iter()
            .map(|parameter| match parameter {
                Parameter::BigInt(_) => "bigint",
                Parameter::Text(_) => "text",
                Parameter::BigInts(_) => "bigint[]",
                Parameter::Texts(_) => "text[]",
            }),
    );
    let values = (1..)
        .zip(&types)
        .map(|(n, kind)| format!("current_setting('quadrille.parameter_{n}')::{kind}"));
    let list = |items: String| {
        if items.is_empty() {
            items
        } else {
            format!("({items})")
        }
    };
    let (types, values) = (
        list(types.join(", ")),
        list(Vec::from_iter(values).join(", ")),
    );
    let name = format!("explained_{}", rand::random::<u64>());
    let options = if analyze { "(ANALYZE, BUFFERS)" } else { "" };
    let statements = format!(
        "PREPARE {name}{types} AS {};\nEXPLAIN {options} EXECUTE {name}{values}; DEALLOCATE {name}",
        statement.sql
    );
    let lines = connection.fetch_all(AssertSqlSafe(statements)).await?;
    let lines: Result<Vec<&str>, _> = lines.iter().map(|line| line.try_get(0)).collect();
    Ok(lines?.join("\n"))
}
