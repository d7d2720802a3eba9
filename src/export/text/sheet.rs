//! Lines and tables, shown as aligned text or as HTML.

use std::fmt::{self, Formatter};

use quick_xml::escape::escape;

use super::lines;

#[derive(Default)]
pub(in crate::export) struct Sheet(Vec<Block>);

enum Block {
    Text(String),
    Table(Table),
}

struct Table {
    /// `<` or `>` for each column; the last serves the rest.
    align: &'static str,
    rows: Vec<Vec<String>>,
    has_heading: bool,
}

impl Sheet {
    pub(in crate::export) fn of(fill: impl FnOnce(&mut Self) -> fmt::Result) -> Self {
        let mut sheet = Self::default();
        fill(&mut sheet).expect("a sheet takes any text");
        sheet
    }

    /// Adds a table whose first row names the columns.
    pub(in crate::export) fn table(
        &mut self,
        align: &'static str,
        rows: Vec<Vec<String>>,
    ) -> fmt::Result {
        self.0.push(Block::Table(Table { align, rows, has_heading: true }));
        Ok(())
    }

    /// Adds a table in which each row names itself.
    pub(in crate::export) fn facts(
        &mut self,
        align: &'static str,
        rows: Vec<Vec<String>>,
    ) -> fmt::Result {
        self.0.push(Block::Table(Table { align, rows, has_heading: false }));
        Ok(())
    }

    pub(in crate::export) fn html(&self) -> String {
        let block = |block: &Block| match block {
            Block::Text(text) if text.trim().is_empty() => String::new(),
            Block::Text(text) => {
                let lines: Vec<_> = text.trim().lines().map(|line| escape(line.trim())).collect();
                format!("<p>{}</p>\n", lines.join("<br>"))
            }
            Block::Table(table) => table.html(),
        };
        self.0.iter().map(block).collect()
    }
}

impl fmt::Write for Sheet {
    fn write_str(&mut self, words: &str) -> fmt::Result {
        match self.0.last_mut() {
            Some(Block::Text(text)) => text.push_str(words),
            _ => self.0.push(Block::Text(words.into())),
        }
        Ok(())
    }
}

impl fmt::Display for Sheet {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|block| match block {
            Block::Text(text) => f.write_str(text),
            Block::Table(table) => table.text(f),
        })
    }
}

impl Table {
    fn is_right(&self, column: usize) -> bool {
        self.align.chars().take(column + 1).last() == Some('>')
    }

    fn text(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let width = |column: usize| {
            self.rows
                .iter()
                .filter_map(|row| Some(lines::width(row.get(column)?)))
                .max()
                .unwrap_or(0)
        };
        let widths: Vec<_> =
            (0..self.rows.iter().map(Vec::len).max().unwrap_or(0)).map(width).collect();
        // An error stands close to its value.
        let has_error =
            |row: &Vec<String>, k: usize| row.get(k).is_some_and(|cell| cell.starts_with('±'));
        let errors = Vec::from_iter(
            (0..widths.len()).map(|k| self.rows.iter().any(|row| has_error(row, k))),
        );
        for row in &self.rows {
            let filled = row.iter().zip(&widths).enumerate().filter(|(_, (_, width))| **width > 0);
            let cells = filled.map(|(column, (cell, &width))| {
                let gap = " ".repeat(width - lines::width(cell));
                let space = if errors[column] { " " } else { "  " };
                if self.is_right(column) {
                    format!("{space}{gap}{cell}")
                } else {
                    format!("{space}{cell}{gap}")
                }
            });
            writeln!(f, "{}", cells.collect::<String>().trim_end())?;
        }
        Ok(())
    }

    fn html(&self) -> String {
        let row = |(number, row): (usize, &Vec<String>)| {
            let tag = if number == 0 && self.has_heading { "th" } else { "td" };
            let cells = row.iter().enumerate().map(|(column, cell)| {
                let class = if self.is_right(column) { r#" class="n""# } else { "" };
                format!("<{tag}{class}>{}</{tag}>", escape(cell))
            });
            format!("<tr>{}</tr>\n", cells.collect::<String>())
        };
        format!("<table>\n{}</table>\n", self.rows.iter().enumerate().map(row).collect::<String>())
    }
}

/// A row from cells of any displayable types.
macro_rules! row {
    ($($cell:expr),*) => { vec![$($cell.to_string()),*] };
}
pub(in crate::export) use row;
