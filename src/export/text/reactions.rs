//! What the supports carry in one case, and how that balances the load, as text.

use std::fmt::{self, Write};

use super::sheet::{Sheet, row};
use super::style::Style;
use crate::results::{CaseSummary, Reaction};

pub(super) fn write(f: &mut Sheet, case: &CaseSummary, style: &Style<'_>) -> fmt::Result {
    let size = style.size;
    let largest = |r: &Reaction| r.force.abs().max(r.moment[0].hypot(r.moment[1]) / size);
    let scale = case.reactions.iter().map(largest).fold(case.total_load.abs(), f64::max);
    let line = |name: &str, force: f64, at: [f64; 2], moment: [f64; 2]| {
        let [x, y] = moment.map(|moment| style.moment.among(moment, scale * size));
        row![name, style.force.among(force, scale), style.point(at), x, y]
    };
    let [x, y] = ["moment x", "moment y"].map(|name| style.moment.label(name));
    let mut rows =
        vec![row!["reactions", style.force.label("force"), style.length.label("at"), x, y]];
    for support in &case.reactions {
        rows.push(line(&support.name, support.force, support.at, support.moment));
        let part =
            |part: &Reaction| line(&format!("  {}", part.name), part.force, part.at, part.moment);
        rows.extend(support.parts.iter().map(part));
    }
    let balance = &case.balance;
    rows.push(line("all supports", case.total_reaction, balance.about, balance.reaction_moment));
    rows.push(line("all loads", case.total_load, balance.about, balance.load_moment));
    writeln!(f)?;
    f.table("<><>", rows)
}
