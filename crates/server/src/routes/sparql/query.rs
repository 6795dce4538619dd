//! The query operation.

use std::mem;
use std::sync::Arc;

use axum::response::Response;
use quadrille_formats::{
    Format, QuadWriter, RdfFormat, ResultsFormat, SolutionWriter, write_boolean,
};
use quadrille_store::{Answer, AnswerForm, QueryOptions};
use quadrille_syntax::algebra::QueryForm;

use super::explain::{self, Mode};
use super::{dataset, text, timeout};
use crate::call::Call;
use crate::error::Error;
use crate::negotiation::{choose, rank};
use crate::outgoing::{self, negotiated};

pub(super) async fn run(mut call: Call, text: Arc<str>) -> Result<Response, Error> {
    let options = QueryOptions {
        text: &text,
        timeout: timeout(&call)?,
        union_default_graph: call.parameters.switch("union-default-graph")?,
        warnings_are_errors: call.warnings_are_errors()?,
        position: call.position()?,
    };
    let store = call.turn().await?;
    let mut parsed =
        text::parse(&mut call, &store, &text, |parser, text| parser.query(text)).await?;
    dataset::apply_to_query(&mut call, &mut parsed)?;
    if let Some(mode) = Mode::of(&call)? {
        let explanation = store
            .explain(&call.caller, parsed, options, mode == Mode::Analyze)
            .await?;
        call.stages.add(explanation.timings.stages());
        call.warnings.extend_from_slice(&explanation.warnings);
        return explain::respond(&call, &explanation);
    }
    let output = Output::choose(&call, &parsed.query.form)?;
    let mut prefixes = mem::take(&mut parsed.prefixes);
    if matches!(output, Output::Graph(RdfFormat::Turtle | RdfFormat::TriG)) {
        prefixes.extend(store.prefixes(&call.caller).await?);
    }
    let mut answer = store.query(&call.caller, parsed, options).await?;
    call.stages.add(answer.timings.stages());
    call.warnings.append(&mut answer.warnings);
    output.send(call, answer, &prefixes).await
}

#[derive(Clone, Copy)]
enum Output {
    Table(ResultsFormat),
    Graph(RdfFormat),
}

impl Output {
    fn choose(call: &Call, form: &QueryForm) -> Result<Self, Error> {
        let table = choose(&call.headers, &call.parameters, ResultsFormat::ALL);
        if matches!(form, QueryForm::Select | QueryForm::Ask) {
            return table.map(Self::Table);
        }
        // Triples go out as a table only to a client that asks for that above any RDF format.
        let rank = |media_types| rank(&call.headers, media_types);
        match (
            choose(&call.headers, &call.parameters, RdfFormat::ALL),
            table,
        ) {
            (Ok(graph), Ok(table)) if rank(table.media_types()) <= rank(graph.media_types()) => {
                Ok(Self::Graph(graph))
            }
            (_, Ok(table)) => Ok(Self::Table(table)),
            (graph, Err(_)) => graph.map(Self::Graph),
        }
    }

    async fn send(
        self,
        call: Call,
        answer: Answer,
        prefixes: &[(String, String)],
    ) -> Result<Response, Error> {
        let mut out = Vec::with_capacity(4096);
        let format = match self {
            Self::Table(format) => format,
            Self::Graph(format) => {
                let writer = QuadWriter::new(format, prefixes, &mut out);
                return outgoing::send(call, negotiated(format), answer.rows, writer, out).await;
            }
        };
        let writer = match answer.form {
            AnswerForm::Solutions(variables) => SolutionWriter::new(format, &variables, &mut out),
            AnswerForm::Triples => {
                SolutionWriter::new(format, &["subject", "predicate", "object"], &mut out)
            }
            AnswerForm::Boolean(value) => {
                write_boolean(format, value, &mut out);
                return Ok(call.respond((negotiated(format), out)));
            }
        };
        outgoing::send(call, negotiated(format), answer.rows, writer, out).await
    }
}
