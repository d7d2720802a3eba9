//! Tables as aligned text.

use std::fmt;

/// Writes `rows` indented. `align` has `<` or `>` for each column; its last serves the rest.
pub(super) fn write(f: &mut fmt::Formatter<'_>, align: &str, rows: &[Vec<String>]) -> fmt::Result {
    let width = |column: usize| {
        rows.iter().filter_map(|row| Some(row.get(column)?.chars().count())).max().unwrap_or(0)
    };
    let widths: Vec<_> = (0..rows.iter().map(Vec::len).max().unwrap_or(0)).map(width).collect();
    for row in rows {
        let cells = row.iter().zip(&widths).enumerate().map(|(column, (cell, &width))| {
            let gap = " ".repeat(width - cell.chars().count());
            match align.chars().take(column + 1).last() {
                Some('>') => format!("  {gap}{cell}"),
                _ => format!("  {cell}{gap}"),
            }
        });
        writeln!(f, "{}", cells.collect::<String>().trim_end())?;
    }
    Ok(())
}

/// A row from cells of any displayable types.
macro_rules! row {
    ($($cell:expr),*) => { vec![$($cell.to_string()),*] };
}
pub(super) use row;
