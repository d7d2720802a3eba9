//! The warning of Babuška's paradox: supports on a polygon that stands for a curve.
//!
//! Where one component of θ is held along straight sides, ∫ det ∇θ vanishes; along a curve it is
//! ½ ∮ κ |θ|². So the polygon lacks that term of the bending energy, however many sides it has.

use super::support::Support;
use crate::domain::outline::Faceted;
use crate::domain::{Domain, PatchSide};
use crate::error::Warning;
use crate::model::Theory;
use crate::spec::wording::quoted;
use crate::spec::{Entry, SupportKind};

/// A message names no more supports than fit a glance.
const MOST_NAMED: usize = 3;

/// Returns one warning for the simple supports, and one for the lines of symmetry.
///
/// A soft clamp holds one component too, but w = 0 leaves the other next to nothing.
pub(in crate::model) fn warnings(
    root: &Entry<'_>,
    domain: &Domain,
    supports: &[Support],
    theory: Theory,
) -> Vec<Warning> {
    use SupportKind::{Simple, SoftSimple, Symmetry};
    let simple: &[_] =
        if theory == Theory::ReissnerMindlin { &[Simple] } else { &[Simple, SoftSimple] };
    let softer = ", or use the kind `soft-simple` with the Reissner-Mindlin model";
    let warning = |(kinds, other_cure): (&[SupportKind], &str)| {
        let chosen = || supports.iter().filter(|support| kinds.contains(&support.kind));
        let curve = |at: &PatchSide| domain.patches()[at.patch].side(at.side);
        // A wall is listed with both of its banks.
        let sides = chosen().flat_map(|support| support.site.sides());
        let sides = sides.filter(|&&at| domain.across(at).is_none_or(|other| at < other));
        let found = Faceted::among(sides.map(curve), domain.snap());
        let longest = found.iter().rev().max_by_key(|run| run.segments)?;

        let is_on_longest = |support: &&Support| {
            let mut ends = support.site.sides().iter().flat_map(|at| curve(at).ends());
            ends.any(|end| end.distance(longest.middle) <= domain.snap())
        };
        let mut names: Vec<_> = chosen().filter(is_on_longest).map(|s| quoted(&s.name)).collect();
        names.dedup();
        names.truncate(MOST_NAMED);
        let place = match longest.ends.map(|end| root.rounded(end)) {
            [from, to] if from == to => format!("in a loop through {from}"),
            [from, to] => format!("from {from} to {to}"),
        };
        let rest = found.iter().map(|run| run.segments).sum::<usize>() - longest.segments;
        let others = match found.len() - 1 {
            0 => String::new(),
            1 => format!(" (and {rest} more for another)"),
            count => format!(" (and {rest} more for {count} others)"),
        };
        let message = format!(
            "under {}, {} straight segments {place} seem to stand for a curve{others}; the support \
             stops the rotation at every vertex, so the plate is too stiff, and more segments do \
             not help (Babuška's paradox): set geometry.fit = true to put arcs and splines through \
             the vertices, or draw the true curve{other_cure}",
            names.join(" and "),
            longest.segments,
        );
        Some(Warning::new("faceted-curve", message))
    };
    [(simple, softer), (&[Symmetry], "")].into_iter().filter_map(warning).collect()
}
