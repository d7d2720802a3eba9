//! The same shape on other knots: insertion, degree elevation, splitting and Bézier extraction.

use glam::DVec3;
use ndarray::{Array2, ArrayView1, Axis, Zip};

use super::curve::{Control, Curve};
use super::interpolate::Interpolation;
use super::knots::{Knots, MAX_DEGREE};
use super::patch::Patch;
use super::samples::Sample;

/// How each control point on `target` knots mixes those on `source` knots. Over its own range the
/// target holds every spline of the source, and its degree is the same or one more.
struct Transfer {
    width: usize,
    first: Vec<usize>,
    shares: Vec<f64>,
}

impl Transfer {
    /// Finds the shares. A coefficient is the blossom at its inner knots; the blossom of one degree
    /// more is the mean of those that leave out one argument each.
    fn new(source: &Knots, target: &Knots) -> Self {
        let (degree, width) = (source.degree(), source.degree() + 1);
        let left_out = if target.degree() == degree { width..=width } else { 1..=width };
        let part = 1.0 / left_out.clone().count() as f64;
        let own = |row: usize| &target.values()[row..];
        let first: Vec<_> = (0..target.count()).map(|row| source.first_at(own(row)[0])).collect();
        let mut shares = vec![0.0; first.len() * width];
        let mut blossom = [0.0; MAX_DEGREE + 1];
        for (row, shares) in shares.chunks_exact_mut(width).enumerate() {
            for skip in left_out.clone() {
                let argument = |step| own(row)[step + usize::from(step >= skip)];
                source.blossom(first[row], degree, argument, &mut blossom);
                shares.iter_mut().zip(&blossom).for_each(|(share, b)| *share += b * part);
            }
        }
        Self { width, first, shares }
    }

    fn control(&self, row: usize, source: ArrayView1<Control>) -> Control {
        let shares = self.shares[row * self.width..][..self.width].iter();
        let terms = (self.first[row]..).zip(shares).filter(|(_, share)| **share != 0.0);
        // About a point that takes part, so that a point which is only copied keeps every bit.
        let origin = source[terms.clone().next().map_or(0, |(k, _)| k)].point;
        let sum: DVec3 = terms.map(|(k, &share)| source[k].homogeneous(origin) * share).sum();
        Control { point: origin + sum.truncate() / sum.z, weight: sum.z }
    }
}

impl Curve {
    /// Returns the curve over the range of `target`, which holds its knots there, rescaled to [0, 1].
    pub(crate) fn on(&self, target: &Knots) -> Self {
        let transfer = Transfer::new(&self.knots, target);
        let source = ArrayView1::from(&self.controls);
        let controls = (0..target.count()).map(|row| transfer.control(row, source)).collect();
        Self { knots: target.normalised(), controls }
    }

    /// Returns the same curve with at least the given degree.
    pub(crate) fn elevated(&self, degree: usize) -> Self {
        (self.knots.degree()..degree).fold(self.clone(), |curve, _| curve.on(&curve.knots.raised()))
    }

    /// Returns the stretch between two parameters.
    pub(crate) fn piece(&self, range: [f64; 2]) -> Self {
        self.on(&self.knots.between(range))
    }

    /// Returns one Bézier curve for each knot span.
    pub(crate) fn beziers(&self) -> impl Iterator<Item = Self> + '_ {
        self.knots.spans().map(|span| self.piece(span))
    }
}

impl Patch {
    /// Returns the patch with `target` as its knots in one direction, as in [`Curve::on`].
    pub(crate) fn on(&self, direction: usize, target: &Knots) -> Self {
        if *target == self.knots[direction] && target.range() == [0.0, 1.0] {
            return self.clone();
        }
        let transfer = Transfer::new(&self.knots[direction], target);
        let mut knots = self.knots.clone();
        knots[direction] = target.normalised();
        let shape = match direction {
            0 => (self.net.nrows(), target.count()),
            _ => (target.count(), self.net.ncols()),
        };
        let net = Array2::from_shape_fn(shape, |(j, i)| match direction {
            0 => transfer.control(i, self.net.row(j)),
            _ => transfer.control(j, self.net.column(i)),
        });
        Self { knots, net, ..*self }
    }

    /// Returns the same map, without weights, in the splines of other knots; or its interpolant, if
    /// they do not hold it.
    pub(crate) fn refined(&self, knots: &[Knots; 2]) -> Self {
        if self.knots == *knots && !self.is_rational() {
            return self.clone();
        }
        let local = Self { anchor: None, ..self.clone() };
        let at = knots.each_ref().map(|knots| {
            (0..knots.count()).map(|i| Sample::at(knots.greville(i))).collect::<Vec<_>>()
        });
        let points = local.grid::<1>([&at[0], &at[1]]);
        let mut values = [0, 1].map(|x| points.map(|jet| jet.point()[x]));
        // What is linear along a direction has its values as its coefficients.
        for d in (0..2).filter(|&d| self.is_rational() || self.knots[d].count() > 2) {
            let along = Interpolation::basis(&knots[d]);
            for values in &mut values {
                values.lanes_mut(Axis(1 - d)).into_iter().for_each(|line| along.solve(line));
            }
        }
        let net = Zip::from(&values[0])
            .and(&values[1])
            .map_collect(|&x, &y| Control::plain([x, y].into()));
        Self { knots: knots.clone(), net, ..*self }
    }

    /// Returns the part between two parameters of one direction.
    pub(crate) fn strip(&self, direction: usize, range: [f64; 2]) -> Self {
        self.on(direction, &self.knots[direction].between(range))
    }

    /// Returns the pieces between ascending parameters of u and of v, indexed `[[j, i]]`.
    pub(crate) fn cut(&self, [u, v]: &[Vec<f64>; 2]) -> Array2<Self> {
        let strips: Vec<_> = v.windows(2).map(|v| self.strip(1, [v[0], v[1]])).collect();
        let piece = |(j, i): (usize, usize)| strips[j].strip(0, [u[i], u[i + 1]]);
        Array2::from_shape_fn((v.len() - 1, u.len() - 1), piece)
    }

    /// Returns one Bézier patch for each element, with its ranges of u and v.
    pub(crate) fn beziers(&self) -> Vec<([[f64; 2]; 2], Self)> {
        let mut elements = Vec::new();
        for v in self.knots[1].spans() {
            let strip = self.strip(1, v);
            elements.extend(self.knots[0].spans().map(|u| ([u, v], strip.strip(0, u))));
        }
        elements
    }

    /// Returns the patch of straight lines from `south` to `north`.
    pub(crate) fn ruled(south: &Curve, north: &Curve) -> Self {
        let degree = south.knots.degree().max(north.knots.degree());
        let sides = [south, north].map(|curve| curve.elevated(degree));
        let knots = sides[0].knots.union(&sides[1].knots);
        let sides = sides.map(|curve| curve.on(&knots));
        let net = Array2::from_shape_fn((2, knots.count()), |(j, i)| sides[j].controls[i]);
        Self { knots: [knots, Knots::open(1, [])], net, anchor: None }
    }
}
