//! Why patches cannot be used as they are, and the words for it.

use glam::DVec2;

use crate::domain::geometry::place;
use crate::error::Error;

/// A reason why patches make no plate. Patches are counted from 1, as in their file.
#[derive(Clone, Copy, Debug)]
pub(super) enum Fault {
    Folded { patch: usize, at: DVec2 },
    Collapsed { patch: usize, at: DVec2 },
    TJunction { patches: [usize; 2], at: DVec2 },
    Unlike { patches: [usize; 2], at: DVec2 },
    Gap { patches: [usize; 2], at: DVec2, width: f64 },
    Overlap { patches: [usize; 2], at: DVec2 },
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        let (Fault::Folded { at, .. }
        | Fault::Collapsed { at, .. }
        | Fault::TJunction { at, .. }
        | Fault::Unlike { at, .. }
        | Fault::Gap { at, .. }
        | Fault::Overlap { at, .. }) = fault;
        let (message, help) = match fault {
            Fault::Folded { patch, at } => (
                format!(
                    "patch {patch} is folded or pinched near {}: its Jacobian changes sign or \
                     vanishes there",
                    place(at)
                ),
                "move its control points apart there, or cut the region into more patches",
            ),
            Fault::Collapsed { patch, at } => (
                format!("a side of patch {patch} is collapsed to the point {}", place(at)),
                "cover a triangle with three four-sided patches",
            ),
            Fault::TJunction { patches, at } => (
                format!(
                    "{} share only part of a side: a T-junction at {}",
                    pair(patches),
                    place(at)
                ),
                "split the patches so that they meet corner to corner",
            ),
            Fault::Unlike { patches, at } => (
                format!(
                    "{} share the side through {}, but parametrise it differently",
                    pair(patches),
                    place(at)
                ),
                "give both the same control points and weights along that side",
            ),
            Fault::Gap { patches, at, width } => (
                format!("{} leave a gap of {width:.1e} near {}", pair(patches), place(at)),
                "give both the same control points along that side, or widen the slot if it is one",
            ),
            Fault::Overlap { patches, at } => (
                format!("{} overlap near {}", pair(patches), place(at)),
                "patches must cover the plate once, and meet side to side",
            ),
        };
        Error::input(message).near(at).help(help)
    }
}

fn pair([a, b]: [usize; 2]) -> String {
    if a == b {
        format!("two parts of patch {a}")
    } else {
        format!("patch {} and patch {}", a.min(b), a.max(b))
    }
}
