//! What the supports carry in one case, and how that balances the load, as text.

use std::fmt::{self, Write};

use super::extremes::with_error;
use super::sheet::{Sheet, row};
use super::style::Style;
use crate::results::{CaseSummary, Reaction};

pub(super) fn write(f: &mut Sheet, case: &CaseSummary, style: &Style<'_>) -> fmt::Result {
    let size = style.size;
    let largest = |r: &Reaction| r.force.abs().max(r.moment[0].hypot(r.moment[1]) / size);
    let scale = case.reactions.iter().map(largest).fold(case.total_load.abs(), f64::max);
    let line = |name: &str, force: (f64, Option<f64>), at, moment: ([f64; 2], Option<[f64; 2]>)| {
        let [x, y] = [0, 1].map(|d| {
            with_error(moment.0[d], moment.1.map(|error| error[d]), scale * size, style.moment)
        });
        let force = with_error(force.0, force.1, scale, style.force);
        [&[name.into()][..], &force, &[style.point(at)], &x, &y].concat()
    };
    let own = |indent: &str, r: &Reaction| {
        let name = format!("{indent}{}", r.name);
        line(&name, (r.force, r.force_error), r.at, (r.moment, r.moment_error))
    };
    let [x, y] = ["moment x", "moment y"].map(|name| style.moment.label(name));
    let (force, at) = (style.force.label("force"), style.length.label("at"));
    let mut rows = vec![row!["reactions", force, "", at, x, "", y, ""]];
    for support in &case.reactions {
        rows.push(own("", support));
        rows.extend(support.parts.iter().map(|part| own("  ", part)));
    }
    let balance = &case.balance;
    for (name, force, moment) in [
        ("all supports", case.total_reaction, balance.reaction_moment),
        ("all loads", case.total_load, balance.load_moment),
    ] {
        rows.push(line(name, (force, None), balance.about, (moment, None)));
    }
    writeln!(f)?;
    f.table("<><<><><", rows)
}
