//! Markdown tables, printed row by row as the results come.

/// Starts a table. `columns` are separated by ` | `.
pub(crate) fn start(title: &str, columns: &str) {
    let rule = "---|".repeat(columns.split(" | ").count());
    println!("\n### {title}\n\n| {columns} |\n|{rule}");
}

pub(crate) fn row(cells: &[String]) {
    println!("| {} |", cells.join(" | "));
}
