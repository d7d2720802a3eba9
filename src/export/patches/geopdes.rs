//! GeoPDEs text, version 2.1. All counts start at 1, and points are multiplied by their weights.

use std::fmt::{self, Formatter};

use super::contents::{Contents, row};
use crate::domain::PatchSide;
use crate::spline::Knots;

pub(super) struct File<'a>(pub(super) &'a Contents<'a>);

impl fmt::Display for File<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Contents { domain, patches, comment } = self.0;
        writeln!(f, "# nurbs mesh v.2.1\n#\n# {comment}\n#")?;
        writeln!(f, "2 2 {} {} 1", patches.len(), domain.interfaces().len())?;
        for (patch, number) in patches.iter().zip(1..) {
            writeln!(f, "PATCH {number}")?;
            writeln!(f, "{}", row(patch.knots.iter().map(Knots::degree)))?;
            writeln!(f, "{}", row(patch.knots.iter().map(Knots::count)))?;
            for knots in &patch.knots {
                writeln!(f, "{}", row(knots.values()))?;
            }
            for axis in 0..2 {
                writeln!(f, "{}", row(patch.net.iter().map(|c| c.point[axis] * c.weight)))?;
            }
            writeln!(f, "{}", row(patch.net.iter().map(|c| c.weight)))?;
        }
        for (interface, number) in domain.interfaces().iter().zip(1..) {
            writeln!(f, "INTERFACE {number}")?;
            sides(f, &interface.sides)?;
            writeln!(f, "{}", if interface.reversed { -1 } else { 1 })?;
        }
        writeln!(f, "SUBDOMAIN 1\n{}", row(1..=patches.len()))?;
        for (edge, number) in domain.edges().iter().zip(1..) {
            writeln!(f, "BOUNDARY {number}\n{}", edge.sides.len())?;
            sides(f, &edge.sides)?;
        }
        Ok(())
    }
}

fn sides(f: &mut Formatter<'_>, sides: &[PatchSide]) -> fmt::Result {
    sides.iter().try_for_each(|at| writeln!(f, "{} {}", at.patch + 1, at.side as usize + 1))
}
