//! The query operation.

use std::sync::Arc;

use axum::response::Response;
use quadrille_formats::{
    Format, QuadWriter, RdfFormat, ResultsFormat, SolutionWriter, write_boolean,
};
use quadrille_store::{Answer, AnswerForm, Store};
use quadrille_syntax::algebra::QueryForm;

use super::explain::{self, Mode};
use super::{ProtocolDataset, options, text};
use crate::call::Call;
use crate::error::Error;
use crate::negotiation::{choose, rank};
use crate::outgoing::{self, negotiated};

pub(super) const DATASET_PARAMETERS: [&str; 2] = ["default-graph-uri", "named-graph-uri"];

pub(super) async fn run(mut call: Call, text: Arc<str>) -> Result<Response, Error> {
    let options = options(&call, &text)?;
    let dataset = ProtocolDataset::of(&call, DATASET_PARAMETERS)?;
    let store = call.turn().await?;
    let mut parsed =
        text::parse(&mut call, &store, &text, |parser, text| parser.query(text)).await?;
    if let Some(dataset) = dataset {
        (parsed.dataset.default, parsed.dataset.named) = (dataset.default, dataset.named);
    }
    if let Some(mode) = Mode::of(&call)? {
        let explanation = store
            .explain(&call.caller, parsed, options, mode == Mode::Analyze)
            .await?;
        call.stages.add(explanation.timings.stages());
        call.warnings.clone_from(&explanation.warnings);
        return explain::respond(&call, &explanation);
    }
    let output = Output::choose(&call, &parsed.query.form)?;
    let mut answer = store.query(&call.caller, parsed, options).await?;
    call.stages.add(answer.timings.stages());
    call.warnings.append(&mut answer.warnings);
    output.send(call, &store, answer).await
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

    async fn send(self, call: Call, store: &Store, answer: Answer) -> Result<Response, Error> {
        let mut out = Vec::with_capacity(4096);
        match self {
            Self::Graph(format) => {
                let prefixes = match format {
                    RdfFormat::NTriples | RdfFormat::NQuads => Vec::new(),
                    _ => store.prefixes(&call.caller).await?,
                };
                let writer = QuadWriter::new(format, &prefixes, &mut out);
                outgoing::send(call, negotiated(format), answer.rows, writer, out).await
            }
            Self::Table(format) => {
                let writer = match answer.form {
                    AnswerForm::Solutions(variables) => {
                        SolutionWriter::new(format, &variables, &mut out)
                    }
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
    }
}
