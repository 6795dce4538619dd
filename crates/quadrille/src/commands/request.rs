//! The arguments that `query` and `update` share.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use oxrdf::NamedNode;
use quadrille_syntax::Parser;

use crate::arguments::{self, DefaultGraphArguments};
use crate::config::{Config, Layer};
use crate::terminal;

#[derive(Args)]
pub(crate) struct Request {
    /// SPARQL, or - for standard input
    #[arg(required_unless_present = "file")]
    text: Option<String>,
    /// Read it from a file instead
    #[arg(long, short, value_name = "FILE", conflicts_with = "text")]
    file: Option<PathBuf>,
    /// What relative IRIs resolve against
    #[arg(long, value_name = "IRI", value_parser = arguments::iri)]
    base: Option<NamedNode>,
    #[command(flatten)]
    dataset: DefaultGraphArguments,
    /// How long it may take; 0 is no limit [default: 60]
    #[arg(long, value_name = "SECONDS")]
    timeout: Option<f64>,
}

impl Request {
    pub(crate) fn add_flags(&self, flags: &mut Layer) {
        flags.set("store.query_timeout_seconds", self.timeout);
        self.dataset.add_flags(flags);
    }

    pub(super) async fn text(&self) -> Result<String> {
        match (&self.file, self.text.as_deref()) {
            (Some(file), _) => terminal::read_text(file).await,
            (None, None | Some("-")) => terminal::read_text("-".as_ref()).await,
            (None, Some(text)) => Ok(text.to_owned()),
        }
    }

    pub(super) fn parser<'a>(&'a self, config: &'a Config) -> Parser<'a> {
        let base = self.base.as_ref().map(NamedNode::as_str);
        Parser {
            base: base.or(config.http.base_url.as_deref()),
            nesting: config.limits.nesting as usize,
        }
    }
}
