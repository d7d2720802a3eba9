//! The ways from an outline, and the figures on it, to a plate of patches.

use glam::DVec2;

use super::quads::Layout;
use super::search::lay_out;
use crate::domain::{Arrangement, Cover, Domain, Figure, Inner, Outline, Plate, place};
use crate::error::{Error, Result};
use crate::memory;

/// A new layout follows its curves to this share of the snapping distance, and far better.
const LAID_OUT: f64 = 1e-2;

const GRAZING: &str = "a support, load or zone grazes another or the boundary there: \
                       let them overlap clearly, or move them apart";

impl Plate {
    /// Returns the patches, laid out on the bare outline if there are none yet.
    pub(crate) fn domain(self) -> Result<Domain> {
        match self {
            Self::Patches(domain) => Ok(*domain),
            Self::Outline(outline) => Domain::from_outline(&outline, &Inner::default()),
        }
    }
}

impl Domain {
    /// Lays patches out on an outline, with sides and corners on the `inner` lines and points.
    pub(crate) fn from_outline(outline: &Outline, inner: &Inner) -> Result<Self> {
        let Layout { patches, layers, interfaces } = lay_out(outline, inner, memory::available())?;
        Self::from_layout(patches, layers, interfaces)
    }

    /// Lays an outline out on patches that follow some figures, and have corners at the points
    /// `kept`. Returns the cover of each figure too. Whatever comes within `snap` meets.
    pub(crate) fn conforming(
        outline: &Outline,
        figures: &[Figure],
        kept: &[DVec2],
        snap: f64,
    ) -> Result<(Self, Vec<Cover>)> {
        let all = figures.iter().cloned().chain(kept.iter().copied().map(Figure::Point));
        let arrangement = Arrangement::new(outline, &all.collect::<Vec<_>>(), snap);
        let domain = Self::from_outline(&arrangement.outline, &arrangement.inner)
            .map_err(|error| error.help(GRAZING))?;
        let covers = domain.covers_of(figures, &arrangement, LAID_OUT * snap);
        let lost = |at| {
            Error::input(format!("the patches cannot follow the places near {}", place(at)))
                .near(at)
                .help(GRAZING)
        };
        Ok((domain, covers.map_err(lost)?))
    }
}
