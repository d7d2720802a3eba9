//! The stiffness of a plate on a space, as quadrature rules: nothing is summed into a matrix yet.

use std::ops::Range;
use std::sync::Arc;

use pulp::Simd;

use super::frame::{MapSheet, Points};
use super::rule::{Order, SURPLUS};
use super::tables::{Tables, tabulate};
use crate::model::Model;
use crate::physics::{self, Energy};
use crate::simd::{LANES, Wide};
use crate::space::{Net, Space};
use crate::spline::Patch;

/// The rules of every patch, from which matrices and products are both made.
pub(crate) struct Quadrature<'a> {
    pub(in crate::assembly) model: &'a Model,
    /// The terms that are integrated, unless a caller names others.
    pub(in crate::assembly) energy: Energy<'a>,
    pub(in crate::assembly) space: Arc<Space>,
    tables: Vec<[Arc<Tables>; 2]>,
}

/// The rule of one patch.
#[derive(Clone, Copy)]
pub(in crate::assembly) struct PatchRule<'a> {
    pub(in crate::assembly) net: &'a Net,
    pub(in crate::assembly) exact: &'a Patch,
    pub(in crate::assembly) tables: [&'a Tables; 2],
}

/// A patch on eight lines of constant v.
pub(in crate::assembly) struct Sheet {
    map: MapSheet,
    /// None if strains are taken under the exact map.
    exact: Option<MapSheet>,
    /// The weights of the rule in v, which are zero in the lanes past its end.
    weights: Wide,
}

impl<'a> Quadrature<'a> {
    /// Returns the rules for the stiffness on `space`. Nitsche's penalty will be the one that the splines of `gauge`
    /// need.
    pub(crate) fn new(model: &'a Model, space: Arc<Space>, gauge: &Space) -> Self {
        Self::with(model, space, Some(gauge), Order::Surplus(SURPLUS))
    }

    /// Returns rules of any order. Without a gauge they cannot serve for Nitsche's terms.
    pub(in crate::assembly) fn with(
        model: &'a Model,
        space: Arc<Space>,
        gauge: Option<&Space>,
        order: Order,
    ) -> Self {
        Self {
            tables: tabulate(&model.domain, &space, gauge, order),
            energy: physics::stiffness(model),
            model,
            space,
        }
    }

    pub(in crate::assembly) fn on(&self, patch: usize) -> PatchRule<'_> {
        PatchRule {
            net: &self.space.nets()[patch],
            exact: &self.model.domain.patches()[patch],
            tables: self.tables[patch].each_ref().map(|tables| &**tables),
        }
    }
}

/// Cuts some points of a rule into the lines of sheets.
pub(in crate::assembly) fn sheets(points: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    points.clone().step_by(LANES).map(move |first| first..points.end.min(first + LANES))
}

impl PatchRule<'_> {
    #[inline(always)]
    pub(in crate::assembly) fn sheet<S: Simd>(&self, simd: S, lines: Range<usize>) -> Sheet {
        let v = self.tables[1];
        let map = MapSheet::new(simd, self.net.strain_map(self.exact), false, &v.map, lines.start);
        #[expect(clippy::manual_map, reason = "a closure might not be inlined into the kernel")]
        let exact = match &v.exact {
            Some(basis) => Some(MapSheet::new(simd, self.exact, false, basis, lines.start)),
            None => None,
        };
        Sheet { map, exact, weights: v.rule.lanes(lines) }
    }

    /// Returns the points of a sheet at point `k` in u. The position and the area are those of the exact map.
    #[inline(always)]
    pub(in crate::assembly) fn points<S: Simd>(&self, simd: S, sheet: &Sheet, k: usize) -> Points {
        let u = self.tables[0];
        let (mut at, frame) = sheet.map.frame(simd, &u.map, k);
        let mut determinant = frame.determinant(simd);
        if let (Some(exact), Some(basis)) = (&sheet.exact, &u.exact) {
            let (point, frame) = exact.frame(simd, basis, k);
            (at, determinant) = (point, frame.determinant(simd));
        }
        Points { at, frame, area: determinant.abs() * sheet.weights * u.rule.weights[k].into() }
    }
}
