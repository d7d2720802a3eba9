//! Warns of walls that are given by their outlines, and so are taken for columns.

use glam::DVec2;

use super::support::Support;
use crate::domain::Domain;
use crate::error::Warning;
use crate::model::Section;

/// A footprint is a wall's if the square of its span passes this many areas. A rectangle does so from
/// just over four times as long as wide, which is where design codes part walls from columns.
const SLENDER: f64 = 4.3;

/// A footprint shorter than this many thicknesses of the plate acts as a column, whatever its shape.
const SHORT: f64 = 3.0;

/// Returns a warning for each `[[support]]` that has a column in the shape of a wall.
pub(in crate::model) fn drawn_as_columns(
    supports: &[Support],
    domain: &Domain,
    section: &Section,
) -> Vec<Warning> {
    let warning = |group: &[Support]| {
        let count = group.iter().filter(|one| is_wall(one, group, domain, section)).count();
        let name = &group[0].name;
        let subject = match (count, group.len()) {
            (0, _) => return None,
            (_, 1) => format!("`{name}` has"),
            (1, all) => format!("one of the {all} regions of `{name}` has"),
            (_, all) => format!("{count} of the {all} regions of `{name}` have"),
        };
        let message = format!(
            "{subject} the shape of a wall, but `simple` over a region is one column: it holds \
             only the mean deflection, so the plate can rock on it and sag along it. Give a wall \
             by its centre line with `along`, or make the region `clamped` or a `spring`"
        );
        Some(Warning::new("wall-as-column", message))
    };
    let groups = supports.chunk_by(|a, b| a.group == b.group);
    groups.filter(|group| group[0].is_column()).filter_map(warning).collect()
}

fn is_wall(column: &Support, group: &[Support], domain: &Domain, section: &Section) -> bool {
    let patches = column.site.patches();
    // The walls of a core are drawn as one loop inside another.
    let is_inside = |other: &&Support| {
        let own = other.site.patches();
        own.len() < patches.len() && own.iter().all(|patch| patches.binary_search(patch).is_ok())
    };
    let area = |support: &Support| support.site.measure(domain).0;
    let hollow: f64 = group.iter().filter(is_inside).map(area).sum();
    let corners = patches.iter().flat_map(|&patch| {
        [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [1.0, 1.0]].map(|uv| domain.patches()[patch].point(uv))
    });
    let corners: Vec<_> = corners.collect();
    let span = span(&corners);
    span > SHORT * section.thickness(patches[0], corners[0])
        && span * span > SLENDER * (area(column) - hollow)
}

/// Returns about the greatest distance between some points: exactly, for the corners of a rectangle.
fn span(points: &[DVec2]) -> f64 {
    let furthest = |from: DVec2| {
        let further =
            |a: DVec2, &b: &DVec2| if from.distance(b) > from.distance(a) { b } else { a };
        points.iter().fold(from, further)
    };
    let end = furthest(points[0]);
    end.distance(furthest(end))
}
