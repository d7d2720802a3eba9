//! The curves that bound no face, which are a drawing if the file has no faces.

use std::sync::Arc;

use super::curve;
use super::extent::{Extent, Extents, TOLERANCE};
use super::joints::weld;
use crate::error::Result;
use crate::import::raw::{Guide, RawCurve};

/// A curve that bounds no face.
pub(crate) struct Wire {
    /// Its pieces, or why they cannot be read.
    chain: Result<Vec<RawCurve>>,
    /// The closed curve that it is a sliver of, and may be meant to be.
    whole: Option<Vec<RawCurve>>,
    pub(in crate::import) is_dashed: bool,
    pub(in crate::import) layer: Option<Arc<str>>,
}

impl Wire {
    /// Reads a wire with a function of the slack, as [`curve::closed`] does.
    pub(in crate::import) fn read(read: impl Fn(f64) -> Result<Vec<RawCurve>>) -> Self {
        let chain = read(curve::EXACT);
        let whole = chain.as_ref().ok().and_then(|chain| curve::whole_of(chain, read));
        Self { chain, whole, is_dashed: false, layer: None }
    }
}

/// Returns the curves of all wires.
pub(super) fn drawing(wires: Vec<Wire>, uncertainty: f64) -> Result<Vec<RawCurve>> {
    /// An angle of four digits leaves a sliver below this share of the size of its circle.
    const ROUNDED: f64 = 1e-3;
    let drawn = || wires.iter().flat_map(|wire| wire.chain.iter().flatten());
    let gap = uncertainty.max(TOLERANCE * Extent::of_curves(drawn()).size());
    let ends = Extents::of_points(&drawn().flat_map(curve::ends).collect::<Vec<_>>());
    let unnamed = wires.iter().any(|wire| wire.layer.is_some()).then(|| Arc::from("0"));
    let mut curves = Vec::new();
    for Wire { chain, whole, is_dashed, layer } in wires {
        let (chain, layer) = (chain?, layer.or(unnamed.clone()));
        let sliver = Extent::of_curves(&chain);
        // A sliver between two other curves is a piece of their loop.
        let is_link = || ends.as_ref().is_some_and(|all| all.meeting(sliver, gap).count() >= 4);
        let is_meant = |whole: &Vec<RawCurve>| {
            sliver.size() <= uncertainty.max(ROUNDED * Extent::of_curves(whole).size())
                && !is_link()
        };
        let chain = whole.filter(is_meant).unwrap_or(chain);
        let guide = is_dashed.then_some(Guide::Dashed);
        curves.extend(chain.into_iter().map(|piece| RawCurve { guide, ..piece.on(layer.clone()) }));
    }
    weld(&mut curves, uncertainty);
    Ok(curves)
}
