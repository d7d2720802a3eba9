//! What the supports carry in one case, and how that balances the load, as text.

use std::fmt::{self, Formatter};

use splate::{CaseSummary, Reaction};

use super::columns::{self, row};
use super::figures::{among, point};

pub(super) fn write(f: &mut Formatter<'_>, case: &CaseSummary, size: f64) -> fmt::Result {
    let largest = |r: &Reaction| r.force.abs().max(r.moment[0].hypot(r.moment[1]) / size);
    let scale = case.reactions.iter().map(largest).fold(case.total_load.abs(), f64::max);
    let line = |name: &str, force: f64, at: [f64; 2], moment: [f64; 2]| {
        let [x, y] = moment.map(|moment| among(moment, scale * size));
        row![name, among(force, scale), point(at, size), x, y]
    };
    let mut rows = vec![row!["reactions", "force", "at", "moment x", "moment y"]];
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
    columns::write(f, "<><>", &rows)
}
