//! Tables for people to read.

use std::io::Write;

use comfy_table::{CellAlignment, ContentArrangement, TableComponent, presets};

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
