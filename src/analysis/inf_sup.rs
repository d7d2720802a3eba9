//! The numerical inf-sup test: does the pair W, Θ stay stable as the mesh is refined?

use std::sync::Arc;

use faer::linalg::triangular_solve::solve_lower_triangular_in_place;
use faer::{Mat, Par};
use glam::{DMat2, DVec2};

use crate::error::{Error, Result};
use crate::model::{Problem, SupportKind, Theory};
use crate::space::{Constraints, Mesh, Space, Unknowns};
use crate::spline::{Jet, Knots, Sample, Samples, Side, gauss};

/// The eigenproblem is dense: this many unknowns take half a gigabyte and some seconds.
const MOST_UNKNOWNS: usize = 4000;

/// Gauss points beyond the p + 1 that are exact on a parallelogram.
const SURPLUS_POINTS: usize = 2;

/// Returns the discrete inf-sup constant β of the shear constraint, on the mesh of a problem.
///
/// β² is the least eigenvalue of
///
/// ‖γ‖²/A + ‖rot γ‖² = λ (‖∇w‖²/A + ‖∇θ‖²),  γ = θ − ∇w,
///
/// beyond the zeros that belong to θ = ∇w. The area A makes it free of units. A pair of spaces
/// does not lock if β stays away from zero as the mesh is refined. Model, thickness, material and
/// loads play no part.
///
/// # Errors
/// [`ErrorKind::Input`](crate::ErrorKind) unless the plate is one patch, each of its sides is
/// `clamped` or `simple`, and it has at most 4000 unknowns.
pub fn inf_sup(problem: &Problem) -> Result<f64> {
    let run = || {
        let [thick, thin] = unknowns(problem)?;
        let pencil = Pencil::new(problem, thick.space(), thick.free(), covariant(&thick));
        // Each Kirchhoff–Love unknown gives one field without shear. Counting them, where a
        // threshold would do, cannot mistake a tiny constant for a zero.
        pencil?.constant(thin.free_count())
    };
    run().map_err(|error| error.within_file(&problem.source))
}

/// Returns the unknowns of Reissner–Mindlin, then those of Kirchhoff–Love.
fn unknowns(problem: &Problem) -> Result<[Unknowns; 2]> {
    let patches = problem.model.domain.patches().len();
    if patches > 1 {
        return Err(Error::input(format!("the inf-sup test takes one patch, not {patches}")));
    }
    let hard = problem
        .model
        .supports
        .iter()
        .filter(|support| matches!(support.kind, SupportKind::Clamped | SupportKind::Simple));
    let held: Vec<_> = hard.flat_map(|support| support.site.sides()).map(|at| at.side).collect();
    if !Side::ALL.iter().all(|side| held.contains(side)) {
        return Err(Error::input("the inf-sup test needs a hard support on all four sides")
            .help("use kind = \"clamped\" or \"simple\""));
    }
    let mesh = Mesh::new(&problem.model.domain, &problem.mesh)?;
    let space = Arc::new(Space::new(&problem.model, &mesh));
    Ok([Theory::ReissnerMindlin, Theory::KirchhoffLove].map(|theory| {
        let constraints = Constraints::new(&space, &problem.model, theory);
        Unknowns::new(space.clone(), theory, constraints, |_| false)
    }))
}

/// A Gauss point.
struct QuadraturePoint {
    /// Its number among the samples along u and v.
    at: [usize; 2],
    jet: Jet<3>,
    /// DF⁻¹
    inverse: DMat2,
}

/// A basis function of W or Θ at a point.
#[derive(Clone, Copy)]
struct Shape {
    entry: usize,
    /// ∇w
    slope: DVec2,
    theta: DVec2,
    /// ∇θ, whose columns are ∂θ/∂x and ∂θ/∂y.
    curvature: DMat2,
}

/// Calls `visit` with the place in the net, the value and the parametric gradient of each
/// product of splines that lives at a point.
fn products(
    [u, v]: [&Samples; 2],
    [a, b]: [usize; 2],
    mut visit: impl FnMut([usize; 2], f64, DVec2),
) {
    let ([nu, du], [nv, dv]) = ([u.row(a, 0), u.row(a, 1)], [v.row(b, 0), v.row(b, 1)]);
    for j in 0..v.width() {
        for i in 0..u.width() {
            let gradient = DVec2::new(du[i] * nv[j], nu[i] * dv[j]);
            visit([u.first(a) + i, v.first(b) + j], nu[i] * nv[j], gradient);
        }
    }
}

/// Returns the basis of Θ: θ = DF⁻ᵀ θ̂ and ∇θ = DF⁻ᵀ (∂ᵦθ̂ₐ − θ·∂ₐ∂ᵦF) DF⁻¹.
fn covariant(unknowns: &Unknowns) -> impl Fn(&QuadraturePoint, &mut Vec<Shape>) {
    let (space, net) = (unknowns.space(), &unknowns.space().nets()[0]);
    let [u, v] = [0, 1].map(|d| net.factors(d, &rule(&net.knots[d]).0, 2));
    move |&QuadraturePoint { at, jet, inverse }, shapes| {
        for (d, axis) in DVec2::AXES.into_iter().enumerate() {
            products([&u[d], &v[d]], at, |place, value, gradient| {
                let theta = inverse.transpose() * axis * value;
                let [uu, uv, vv] = [jet.d[2][0], jet.d[1][1], jet.d[0][2]].map(|f| f.dot(theta));
                let parametric = DMat2::from_cols(axis * gradient.x, axis * gradient.y)
                    - DMat2::from_cols_array(&[uu, uv, uv, vv]);
                shapes.push(Shape {
                    entry: space.vertex_count() + net.slot(d, place),
                    slope: DVec2::ZERO,
                    theta,
                    curvature: inverse.transpose() * parametric * inverse,
                });
            });
        }
    }
}

/// Returns the Gauss points and weights, span by span.
fn rule(knots: &Knots) -> (Vec<Sample>, Vec<f64>) {
    let nodes = gauss(knots.degree() + 1 + SURPLUS_POINTS);
    let of_span = |[a, b]: [f64; 2]| {
        nodes.iter().map(move |&(x, weight)| (Sample::at(a + x * (b - a)), weight * (b - a)))
    };
    knots.spans().flat_map(of_span).unzip()
}

/// The two sides of the eigenproblem.
struct Pencil {
    shear: Mat<f64>,
    norm: Mat<f64>,
}

impl Pencil {
    /// Integrates both sides. `free` tells of each entry, the vertices first, whether it is an unknown.
    fn new(
        problem: &Problem,
        space: &Space,
        free: &[bool],
        rotations: impl Fn(&QuadraturePoint, &mut Vec<Shape>),
    ) -> Result<Self> {
        let mut n = 0;
        let mut number = |&free: &bool| {
            n += usize::from(free);
            free.then(|| n - 1)
        };
        let rows: Vec<_> = free.iter().map(&mut number).collect();
        if n > MOST_UNKNOWNS {
            return Err(Error::input(format!(
                "the inf-sup test takes at most {MOST_UNKNOWNS} unknowns, and the mesh has {n}"
            ))
            .help("ask for a coarser mesh"));
        }
        let (net, length) = (&space.nets()[0], problem.model.domain.area().sqrt());
        let [(u, du), (v, dv)] = [0, 1].map(|d| rule(&net.knots[d]));
        let jets = problem.model.domain.patches()[0].grid::<3>([&u, &v]);
        let basis = [Samples::basis(&net.knots[0], &u, 2), Samples::basis(&net.knots[1], &v, 2)];
        let q = space.degree() + 1 + SURPLUS_POINTS;

        let mut pencil = Self { shear: Mat::zeros(n, n), norm: Mat::zeros(n, n) };
        for element in ndarray::indices((u.len() / q, v.len() / q)) {
            let mut points = Vec::new();
            for (a, b) in ndarray::indices((q, q)) {
                let at = [element.0 * q + a, element.1 * q + b];
                let jet = jets[[at[1], at[0]]];
                let (inverse, mut shapes) = (jet.jacobian().inverse(), Vec::new());
                products([&basis[0], &basis[1]], at, |place, _, gradient| {
                    let (entry, slope) = (net.vertex(place), inverse.transpose() * gradient);
                    shapes.push(Shape { entry, slope, theta: DVec2::ZERO, curvature: DMat2::ZERO });
                });
                rotations(&QuadraturePoint { at, jet, inverse }, &mut shapes);
                shapes.retain(|shape| free[shape.entry]);
                points.push((du[at[0]] * dv[at[1]] * jet.jacobian().determinant().abs(), shapes));
            }
            let rows: Vec<_> = points[0].1.iter().filter_map(|shape| rows[shape.entry]).collect();
            add_squares(&mut pencil.shear, &rows, &points, |shape| {
                let gamma = (shape.theta - shape.slope) / length;
                [gamma.x, gamma.y, shape.curvature.y_axis.x - shape.curvature.x_axis.y]
            });
            add_squares(&mut pencil.norm, &rows, &points, |shape| {
                let (slope, [a, b, c, d]) = (shape.slope / length, shape.curvature.to_cols_array());
                [slope.x, slope.y, a, b, c, d]
            });
        }
        Ok(pencil)
    }

    /// Returns the root of the least eigenvalue after the first `zeros`.
    fn constant(mut self, zeros: usize) -> Result<f64> {
        let failed = || Error::unsolvable("the eigenproblem of the inf-sup test broke down");
        let factor = self.norm.llt(faer::Side::Lower).map_err(|_| failed())?;
        // With norm = LLᵀ, the eigenvalues are those of L⁻¹ shear L⁻ᵀ.
        solve_lower_triangular_in_place(factor.L(), self.shear.as_mut(), Par::Seq);
        solve_lower_triangular_in_place(factor.L(), self.shear.as_mut().transpose_mut(), Par::Seq);
        let values =
            self.shear.self_adjoint_eigenvalues(faer::Side::Lower).map_err(|_| failed())?;
        values.get(zeros).map(|value| value.max(0.0).sqrt()).ok_or_else(|| {
            Error::input("the mesh has no field with shear to test").help("ask for a finer mesh")
        })
    }
}

/// Adds one element's part of ∫ terms(φᵢ)·terms(φⱼ).
fn add_squares<const N: usize>(
    matrix: &mut Mat<f64>,
    rows: &[usize],
    points: &[(f64, Vec<Shape>)],
    terms: impl Fn(&Shape) -> [f64; N],
) {
    let mut table = Mat::<f64>::zeros(N * points.len(), rows.len());
    for (k, (weight, shapes)) in points.iter().enumerate() {
        for (i, shape) in shapes.iter().enumerate() {
            let column = &mut table.col_as_slice_mut(i)[N * k..][..N];
            column.copy_from_slice(&terms(shape).map(|term| term * weight.sqrt()));
        }
    }
    let local = table.transpose() * &table;
    for (j, i) in ndarray::indices((rows.len(), rows.len())) {
        matrix[(rows[i], rows[j])] += local[(i, j)];
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SQUARE: &str = "shape = 'rectangle', width = 1, height = 1";

    fn plate(geometry: &str, kind: &str, degree: usize, subdivide: usize) -> Problem {
        Problem::from_toml(&format!(
            "geometry = {{ {geometry} }}
             plate = {{ thickness = 0.01 }}
             material = {{ young = 1, poisson = 0.3 }}
             support = [{{ on = 'boundary', kind = '{kind}' }}]
             load = [{{ pressure = 1 }}]
             mesh = {{ degree = {degree}, subdivide = {subdivide} }}"
        ))
        .unwrap()
    }

    /// Returns β with θx and θy in the space of w, on a clamped square. There θ = ∇w makes w one
    /// polynomial, which below degree 4 is zero: no eigenvalue is skipped.
    fn equal_order(degree: usize, subdivide: usize) -> f64 {
        let problem = plate(SQUARE, "clamped", degree, subdivide);
        let [unknowns, _] = unknowns(&problem).unwrap();
        let (space, net) = (unknowns.space(), &unknowns.space().nets()[0]);
        let [u, v] = net.knots.each_ref().map(|knots| Samples::basis(knots, &rule(knots).0, 2));
        let unmapped = |point: &QuadraturePoint, shapes: &mut Vec<Shape>| {
            for (d, axis) in DVec2::AXES.into_iter().enumerate() {
                products([&u, &v], point.at, |place, value, gradient| {
                    let gradient = point.inverse.transpose() * gradient;
                    shapes.push(Shape {
                        entry: (d + 1) * space.vertex_count() + net.vertex(place),
                        slope: DVec2::ZERO,
                        theta: axis * value,
                        curvature: DMat2::from_cols(axis * gradient.x, axis * gradient.y),
                    });
                });
            }
        };
        let free = unknowns.free()[..space.vertex_count()].repeat(3);
        Pencil::new(&problem, space, &free, unmapped).unwrap().constant(0).unwrap()
    }

    #[test]
    fn the_constant_falls_with_h_for_equal_order_rotations() {
        println!("| equal-order rotations | 4×4 | 8×8 | 16×16 |\n|---|---|---|---|");
        for degree in [2, 3] {
            let [a, b, c] = [4, 8, 16].map(|subdivide| equal_order(degree, subdivide));
            println!("| square, p = {degree} | {a:.1e} | {b:.1e} | {c:.1e} |");
            assert!(0.0 < c && c < 0.6 * b && b < 0.6 * a, "{a} {b} {c}");
        }
    }

    #[test]
    fn the_zeros_are_the_kirchhoff_love_fields_on_a_curved_map() {
        for kind in ["clamped", "simple"] {
            let problem = plate("shape = 'sector', inner = 1, outer = 2, angle = 90", kind, 3, 4);
            let [thick, thin] = unknowns(&problem).unwrap();
            let pencil = || Pencil::new(&problem, thick.space(), thick.free(), covariant(&thick));
            let [last_zero, beta] =
                [1, 0].map(|back| pencil().unwrap().constant(thin.free_count() - back).unwrap());
            assert!(last_zero < 1e-6 && beta > 0.1, "{kind}: {last_zero} {beta}");
        }
    }

    #[test]
    fn the_constant_is_free_of_units() {
        let large = "shape = 'rectangle', width = 1000, height = 1000";
        let [a, b] = [SQUARE, large].map(|shape| inf_sup(&plate(shape, "clamped", 3, 4)).unwrap());
        assert!((a - b).abs() < 1e-9, "{a} {b}");
    }

    #[test]
    fn what_the_test_does_not_cover_is_refused() {
        for (problem, cause) in [
            (plate("shape = 'disk', radius = 1", "clamped", 3, 2), "one patch, not 5"),
            (plate(SQUARE, "soft-simple", 3, 2), "hard support"),
            (plate(SQUARE, "clamped", 3, 64), "at most 4000"),
        ] {
            let message = inf_sup(&problem).unwrap_err().to_string();
            assert!(message.contains(cause), "{message}");
        }
    }
}
