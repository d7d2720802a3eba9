//! How far a solution is from the exact one, or from one on another mesh.

use glam::{DMat2, DVec2, DVec4};

use crate::error::{Error, Result};
use crate::model::Exact;
use crate::parallel;
use crate::results::evaluation::{Grid, Plate, State};
use crate::results::records::Norms;
use crate::spline::{Knots, Sample, gauss};

/// Gauss points beyond the degree p. The square of the error's leading term, of degree p + 1,
/// needs p + 2; one more covers the map and the next term.
const EXTRA_POINTS: usize = 3;

/// What the norms measure at a point.
#[derive(Clone, Copy)]
struct Kinematics {
    w: f64,
    slope: DVec2,
    theta: DVec2,
    /// The columns are ∂θ/∂x and ∂θ/∂y.
    theta_gradient: DMat2,
}

impl Kinematics {
    fn of(state: &State) -> Self {
        let State { w, slope, theta, theta_gradient, .. } = *state;
        Self { w, slope, theta, theta_gradient }
    }

    fn minus(self, other: Self) -> Self {
        Self {
            w: self.w - other.w,
            slope: self.slope - other.slope,
            theta: self.theta - other.theta,
            theta_gradient: self.theta_gradient - other.theta_gradient,
        }
    }

    /// Returns the integrands, in the order of [`Norms`].
    fn squares(self) -> DVec4 {
        let gradient = DVec4::from_array(self.theta_gradient.to_cols_array());
        DVec4::new(
            self.w * self.w,
            self.slope.length_squared(),
            self.theta.length_squared(),
            gradient.length_squared(),
        )
    }
}

impl Plate<'_> {
    /// Returns ‖u − u_exact‖ / ‖u_exact‖.
    pub(crate) fn error(self, exact: &Exact) -> Result<Norms<f64>> {
        let each_patch = (0..self.model.domain.patches().len()).map(|patch| {
            Rule::new(self, patch).compare(self, |_, states| exact_kinematics(exact, states))
        });
        relative(each_patch)
    }

    /// Returns ‖u − u_finer‖ / ‖u_finer‖, where the mesh of `finer` has all the knots of this one.
    pub(crate) fn difference(self, finer: Self) -> Result<Norms<f64>> {
        let each_patch = (0..self.model.domain.patches().len()).map(|patch| {
            let rule = Rule::new(finer, patch);
            let grid = rule.grid(finer);
            rule.compare(self, |j, _| Ok(line(&grid, j).iter().map(Kinematics::of).collect()))
        });
        relative(each_patch)
    }
}

/// Gauss points on every element of a patch.
struct Rule {
    patch: usize,
    samples: [Vec<Sample>; 2],
    weights: [Vec<f64>; 2],
}

impl Rule {
    fn new(plate: Plate, patch: usize) -> Self {
        let along = |knots: &Knots| -> (Vec<_>, Vec<_>) {
            // An even number avoids the middle, where a formula in r may have no derivative.
            let points = gauss((knots.degree() + EXTRA_POINTS).next_multiple_of(2));
            let on_span = |[a, b]: [f64; 2]| {
                points.iter().map(move |(t, w)| (Sample::at(a + (b - a) * t), (b - a) * w))
            };
            knots.spans().flat_map(on_span).unzip()
        };
        let [u, v] = plate.net(patch).knots.each_ref().map(along);
        Self { patch, samples: [u.0, v.0], weights: [u.1, v.1] }
    }

    fn grid<'a>(&'a self, plate: Plate<'a>) -> Grid<'a> {
        Grid::new(plate, self.patch, [&self.samples[0], &self.samples[1]])
    }

    /// Returns ∫|u − r|² and ∫|r|², where `reference` gives r on a line from its index and its states.
    fn compare(
        &self,
        plate: Plate,
        reference: impl Fn(usize, &[State]) -> Result<Vec<Kinematics>> + Sync,
    ) -> Result<[DVec4; 2]> {
        let grid = self.grid(plate);
        let integrate = |(j, across): (usize, &f64)| {
            let states = line(&grid, j);
            let mut sums = [DVec4::ZERO; 2];
            for (i, wanted) in reference(j, &states)?.into_iter().enumerate() {
                let area = self.weights[0][i] * across * states[i].det.abs();
                sums[0] += area * Kinematics::of(&states[i]).minus(wanted).squares();
                sums[1] += area * wanted.squares();
            }
            Ok(sums)
        };
        total(parallel::map(self.weights[1].iter().enumerate(), integrate))
    }
}

fn line(grid: &Grid, j: usize) -> Vec<State> {
    let mut states = Vec::new();
    grid.line(j, |_, state| states.push(state));
    states
}

fn exact_kinematics(exact: &Exact, states: &[State]) -> Result<Vec<Kinematics>> {
    let points: Vec<_> = states.iter().map(|state| state.point).collect();
    let w = exact.w.differentiate(&points, if exact.theta.is_some() { 1 } else { 2 })?;
    let thin = w.iter().map(|w| Kinematics {
        w: w.value,
        slope: w.gradient,
        theta: w.gradient,
        theta_gradient: w.hessian(),
    });
    let Some([x, y]) = &exact.theta else { return Ok(thin.collect()) };
    let theta = x.differentiate(&points, 1)?.into_iter().zip(y.differentiate(&points, 1)?);
    let thick = thin.zip(theta).map(|(thin, (x, y))| Kinematics {
        theta: DVec2::new(x.value, y.value),
        theta_gradient: DMat2::from_cols(x.gradient, y.gradient).transpose(),
        ..thin
    });
    Ok(thick.collect())
}

/// Adds in order, so that neither the sum nor the first error depends on the threads.
fn total(parts: impl IntoIterator<Item = Result<[DVec4; 2]>>) -> Result<[DVec4; 2]> {
    parts.into_iter().try_fold([DVec4::ZERO; 2], |[a, b], part| part.map(|[c, d]| [a + c, b + d]))
}

/// Returns the relative norms, or the absolute ones where the reference is zero.
fn relative(parts: impl Iterator<Item = Result<[DVec4; 2]>>) -> Result<Norms<f64>> {
    let [gap, size] = total(parts)?;
    let squares = DVec4::select(size.cmpeq(DVec4::ZERO), gap, gap / size);
    if !(squares.is_finite() && size.is_finite()) {
        return Err(Error::input("the error norms are too large for floating-point numbers")
            .help("check the units of the load, the material and the exact solution"));
    }
    Ok(Norms::from_fn(|norm| squares[norm as usize].sqrt()))
}
