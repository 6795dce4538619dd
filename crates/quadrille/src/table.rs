//! Tables for people to read, with terms written as in Turtle.

use std::cmp::Reverse;
use std::io::Write;

use comfy_table::{CellAlignment, ContentArrangement, TableComponent, presets};
use oxrdf::vocab::xsd;
use oxrdf::{LiteralRef, TermRef};

use crate::terminal;

/// Columns are aligned over this many rows at a time, so that a long table streams.
const PAGE_ROWS: usize = 1000;

/// A table with less than this for each column is not worth fitting to the screen.
const NARROWEST_COLUMN: usize = 12;

/// Appends to a buffer that the caller drains, like the writers of other formats.
pub(crate) struct Table {
    header: Vec<String>,
    page: Vec<Vec<String>>,
    rows: u64,
}

impl Table {
    pub(crate) fn new(header: &[impl AsRef<str>]) -> Self {
        Self {
            header: header.iter().map(|name| name.as_ref().to_owned()).collect(),
            page: Vec::new(),
            rows: 0,
        }
    }

    pub(crate) fn write(&mut self, row: impl IntoIterator<Item = String>, out: &mut Vec<u8>) {
        if self.page.len() == PAGE_ROWS {
            self.write_page(out);
            out.push(b'\n');
        }
        let row = row.into_iter().map(|cell| terminal::printable(&cell));
        self.page.push(row.collect());
        self.rows += 1;
    }

    /// Returns the number of rows.
    pub(crate) fn finish(mut self, out: &mut Vec<u8>) -> u64 {
        self.write_page(out);
        self.rows
    }

    fn write_page(&mut self, out: &mut Vec<u8>) {
        let is_number = |cell: &str| {
            cell.chars()
                .all(|c| c.is_ascii_digit() || ",.-".contains(c))
        };
        let numeric: Vec<_> = (0..self.header.len())
            .map(|column| self.page.iter().all(|row| is_number(&row[column])))
            .collect();
        let mut table = comfy_table::Table::new();
        table
            .load_preset(presets::NOTHING)
            .set_style(TableComponent::HeaderLines, '─')
            .set_style(TableComponent::MiddleHeaderIntersections, '┼')
            .set_style(TableComponent::VerticalLines, '│')
            .set_header(&self.header)
            .add_rows(self.page.drain(..));
        if let Some(width) = terminal::width()
            && usize::from(width) >= self.header.len() * NARROWEST_COLUMN
        {
            table
                .set_content_arrangement(ContentArrangement::Dynamic)
                .set_width(width);
        }
        for (column, numeric) in table.column_iter_mut().zip(numeric) {
            if numeric {
                column.set_cell_alignment(CellAlignment::Right);
            }
        }
        writeln!(out, "{}", table.trim_fmt()).expect("a vector takes any bytes");
    }
}

/// Shortens IRIs to prefixed names.
pub(crate) struct Prefixes(Vec<(String, String)>);

impl Prefixes {
    /// Takes names and namespaces. Of two with one name, the first counts.
    pub(crate) fn new(declared: impl IntoIterator<Item = (String, String)>) -> Self {
        let mut prefixes: Vec<(String, String)> = Vec::new();
        for (name, namespace) in declared {
            if prefixes.iter().all(|(known, _)| *known != name) {
                prefixes.push((name, namespace));
            }
        }
        prefixes.sort_by_key(|(_, namespace)| Reverse(namespace.len()));
        Self(prefixes)
    }

    pub(crate) fn term(&self, term: TermRef<'_>) -> String {
        match term {
            TermRef::NamedNode(iri) => self.iri(iri.as_str()),
            TermRef::Literal(literal) => self.literal(literal),
            TermRef::BlankNode(node) => node.to_string(),
        }
    }

    fn iri(&self, iri: &str) -> String {
        let is_plain = |c: char| c.is_alphanumeric() || "_-.".contains(c);
        let prefixed = self.0.iter().find_map(|(name, namespace)| {
            let local = iri.strip_prefix(namespace)?;
            let fits = !local.starts_with(['-', '.']) && !local.ends_with('.');
            (fits && local.chars().all(is_plain)).then(|| format!("{name}:{local}"))
        });
        prefixed.unwrap_or_else(|| format!("<{iri}>"))
    }

    fn literal(&self, literal: LiteralRef<'_>) -> String {
        let text = literal.value();
        let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
        let digits = |text: &str| !text.is_empty() && text.bytes().all(|b| b.is_ascii_digit());
        let is_bare = match literal.datatype() {
            xsd::INTEGER => digits(unsigned),
            xsd::DECIMAL => (unsigned.split_once('.')).is_some_and(|(a, b)| digits(a) && digits(b)),
            xsd::DOUBLE => text.contains(['e', 'E']) && text.parse::<f64>().is_ok(),
            xsd::BOOLEAN => matches!(text, "true" | "false"),
            _ => false,
        };
        if is_bare {
            text.to_owned()
        } else if literal.language().is_some() || literal.datatype() == xsd::STRING {
            literal.to_string()
        } else {
            let datatype = self.iri(literal.datatype().as_str());
            format!("{}^^{datatype}", LiteralRef::new_simple_literal(text))
        }
    }
}
