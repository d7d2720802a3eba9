//! Places that graze each other or the boundary.

use super::figures::describe;
use crate::domain::outline::Welder;
use crate::domain::{Figure, Outline};
use crate::error::Warning;
use crate::spec::Entry;

/// The figures of a place that the patches are to follow.
pub(super) struct Followed<'a, 'b> {
    pub(super) entry: &'b Entry<'a>,
    pub(super) figures: &'b mut Vec<Figure>,
    /// Whether it is a load that can be integrated without the patches following it.
    pub(super) may_overlay: bool,
}

/// Closes the slivers beside the regions of supports and zones. Returns for each place whether it is a load that would
/// leave a sliver, and so should lie over the patches.
pub(super) fn settle(
    outline: &Outline,
    places: &mut [Followed],
    snap: f64,
    warnings: &mut Vec<Warning>,
) -> Vec<bool> {
    let figures = Vec::from_iter(places.iter().flat_map(|place| &*place.figures));
    let mut welder = Welder::new(outline, &figures, snap);
    let (mut overlaid, mut welds) = (vec![false; places.len()], Vec::new());
    // Lines keep their shape, and loads give way to all else.
    for turn in 0..3 {
        let mut numbers = 0..;
        for (place, overlaid) in places.iter_mut().zip(&mut overlaid) {
            let turn_of = |figure: &Figure| match figure {
                _ if place.may_overlay => 2,
                Figure::Region(_) => 1,
                _ => 0,
            };
            let own = place.figures.iter_mut().zip(&mut numbers);
            for (figure, number) in own.filter(|(figure, _)| turn_of(figure) == turn) {
                if place.may_overlay {
                    *overlaid |= welder.grazes(figure);
                } else if let Some((new, point)) = welder.welded(figure) {
                    let change = (new.area() / figure.area() - 1.0).abs();
                    welds.push((change, describe(place.entry, figure), place.entry, point));
                    *figure = new;
                }
                welder.lay(number, figure);
            }
        }
    }
    if let Some((change, subject, entry, point)) = welds.iter().max_by(|a, b| a.0.total_cmp(&b.0)) {
        let others = match welds.len() {
            1 => String::new(),
            count => format!("; {} more changed by less", count - 1),
        };
        let message = format!(
            "{subject} grazes an edge or another place at {}; the sliver between them is closed, \
             which changes its area by {:.2}%{others} ({})",
            entry.rounded(*point),
            100.0 * change,
            entry.place()
        );
        warnings.push(Warning::new("grazing", message));
    }
    overlaid
}
