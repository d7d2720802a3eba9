//! What further knots add to the splines of a chain, as profiles that are orthogonal to those splines.
//!
//! A profile vanishes at both ends, so it moves no other chain. Each comes in three [`Kind`]s, and each
//! kind is orthogonal in the energy that it has in a beam.

use faer::Mat;
use ndarray::Array2;
use pulp::Simd;

use super::small::{diagonalise, dot, factor, orthonormal, product, to_columns, to_vectors};
use crate::simd::{LANES, Wide, add_product, add_scaled};
use crate::spline::{Knots, Sample, Samples, gauss};

/// What a profile z(x) does, times a spline g(y) along the chain.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// w = z g and θ = ∇w.
    Bending,
    /// w = z g and θ = 0.
    Shear,
    /// w = 0 and θ_y = z g, as in an edge layer.
    Twist,
}

/// The derivatives of the profiles that an energy takes: each a kind and an order.
pub(super) const SHAPES: [(Kind, usize); 7] = [
    (Kind::Bending, 0),
    (Kind::Bending, 1),
    (Kind::Bending, 2),
    (Kind::Shear, 0),
    (Kind::Shear, 1),
    (Kind::Twist, 0),
    (Kind::Twist, 1),
];

/// The number of families of splines that an energy takes: three orders of the B-splines, and two of the edge splines.
pub(super) const FAMILIES: usize = 5;

/// The splines of a chain on the richer mesh, and their profiles.
pub(super) struct Profiles {
    pub(super) spans: Vec<Span>,
    /// The first edge spline at 0, and the last at 1.
    pub(super) ends: [f64; 2],
    /// Eight profiles at a time, by rising wave number.
    pub(super) groups: Vec<Group>,
    /// At each end, the least ∫ v² of the solution's splines with v = 1 there: the thinnest layer that they make.
    pub(super) reach: [f64; 2],
}

pub(super) struct Span {
    /// The first spline that lives on it.
    pub(super) first: usize,
    /// For each pair of living splines, the integral of the product of each two families.
    pub(super) products: Array2<[[f64; FAMILIES]; FAMILIES]>,
}

pub(super) struct Group {
    /// For each kind, the coefficient of each B-spline.
    pub(super) coefficients: [Vec<Wide>; 3],
    /// For each span, the integral of the product of each two [`SHAPES`].
    pub(super) products: Vec<[[Wide; 7]; 7]>,
    /// The projections onto the edge splines of the bending profile, of the twist and of the first one's slope.
    pub(super) on_edges: Vec<[Wide; 3]>,
    /// The integrals of those products over the whole chain.
    pub(super) totals: [[Wide; 7]; 7],
}

impl Profiles {
    /// Returns the profiles that `rich` adds to `own`, unless round-off spoils them. `decay` is the length of an edge
    /// layer in the chain's parameter; Kirchhoff–Love has none.
    pub(super) fn new(own: &Knots, rich: &Knots, decay: Option<f64>) -> Option<Self> {
        let (p, count, rule) = (rich.degree(), rich.count(), gauss(rich.degree() + 1));
        let of_span = |[a, b]: [f64; 2]| {
            rule.iter().map(move |&(x, w)| (Sample::at(a + x * (b - a)), w * (b - a)))
        };
        let (at, weights): (Vec<_>, Vec<_>) = rich.spans().flat_map(of_span).unzip();
        let (basis, edges) = (Samples::basis(rich, &at, 3), Samples::edge_basis(rich, &at, 2));
        let spans = spans(&basis, &edges, &weights);
        let whole = |x: usize, y: usize| {
            let mut sum = Array2::zeros((count, count));
            for Span { first, products } in &spans {
                products
                    .indexed_iter()
                    .for_each(|((j, l), all)| sum[[first + j, first + l]] += all[x][y]);
            }
            sum
        };
        let (mass, slopes, bends, jumps) =
            (whole(0, 0), whole(1, 1), whole(2, 2), jumps(own, rich));
        let mut kinds =
            [profiles(&jumps, 2, [&bends, &bends, &slopes, &slopes])?, Vec::new(), Vec::new()];
        if let Some(decay) = decay {
            let (layer, is_wide) = (&slopes * decay.powi(2) + &mass, decay * (p * p) as f64 > 1.0);
            kinds[1] = profiles(&jumps, 1, [&slopes, &slopes, &mass, &mass])?;
            kinds[2] = profiles(
                &jumps,
                1,
                [&layer, &slopes, &mass, if is_wide { &mass } else { &slopes }],
            )?;
        }
        let inner = count - 1;
        let (edge_mass, mixed) = (factor(&whole(3, 3), 0..inner)?, whole(3, 0));
        let projections = [0, 2].map(|kind| {
            let works = Vec::from_iter(kinds[kind].iter().map(|z| product(&mixed, z)));
            let mut columns = to_columns(&works, 0..inner);
            edge_mass.forward(columns.as_mut());
            edge_mass.backward(columns.as_mut());
            to_vectors(&columns)
        });
        let group = |first: usize| {
            let lanes = |all: &[Vec<f64>], i: usize| {
                Wide(std::array::from_fn(|lane| all.get(first + lane).map_or(0.0, |z| z[i])))
            };
            let coefficients =
                kinds.each_ref().map(|all| Vec::from_iter((0..count).map(|i| lanes(all, i))));
            let on_edge = |i: usize| {
                [
                    lanes(&projections[0], i),
                    lanes(&projections[1], i),
                    coefficients[0][i + 1] - coefficients[0][i],
                ]
            };
            let (on_edges, (products, totals)) =
                ((0..inner).map(on_edge).collect(), products(&coefficients, &basis, &weights));
            Group { coefficients, products, on_edges, totals }
        };
        let [first, last] = [rich.values()[p + 1], 1.0 - rich.values()[count - 1]];
        Some(Self {
            groups: (0..jumps.len()).step_by(LANES).map(group).collect(),
            ends: [first, last].map(|span| p as f64 / span),
            reach: reach(&mass, &jumps)?,
            spans,
        })
    }
}

fn spans(basis: &Samples, edges: &Samples, weights: &[f64]) -> Vec<Span> {
    let width = basis.width();
    let span = |start: usize| {
        let mut products = Array2::from_elem((width, width), [[0.0; FAMILIES]; FAMILIES]);
        for q in start..start + width {
            let families = |j: usize| {
                let edge = |order| edges.row(q, order).get(j).copied().unwrap_or(0.0);
                [basis.row(q, 0)[j], basis.row(q, 1)[j], basis.row(q, 2)[j], edge(0), edge(1)]
            };
            let all: Vec<_> = (0..width).map(families).collect();
            for (left, mut row) in all.iter().zip(products.outer_iter_mut()) {
                let left = left.map(|value| value * weights[q]);
                for (right, sums) in all.iter().zip(&mut row) {
                    (0..FAMILIES)
                        .for_each(|x| (0..FAMILIES).for_each(|y| sums[x][y] += left[x] * right[y]));
                }
            }
        }
        Span { first: basis.first(start), products }
    };
    (0..weights.len()).step_by(width).map(span).collect()
}

/// Returns each spline's jumps of the highest derivatives at the further knots. Just the own splines have none.
fn jumps(own: &Knots, rich: &Knots) -> Vec<Vec<f64>> {
    let (p, mut jumps, mut values) = (rich.degree(), Vec::new(), vec![0.0; rich.degree() + 1]);
    for (t, times) in rich.inner() {
        let (known, after) =
            (own.values().iter().filter(|&&knot| knot == t).count(), rich.first_at(t));
        for order in p + 1 - times..=p - known {
            let mut jump = vec![0.0; rich.count()];
            for (first, sign) in [(after - times, -1.0), (after, 1.0)] {
                rich.basis(first, t, order, &mut values);
                jump[first..]
                    .iter_mut()
                    .zip(&values)
                    .for_each(|(jump, value)| *jump += sign * value);
            }
            jumps.push(jump);
        }
    }
    jumps
}

/// Returns the splines without their `held` first and last coefficients that are orthogonal in `energy` to all
/// without jumps, and to each other in `other` too. They rise in the quotient of `high` and `low`.
fn profiles(
    jumps: &[Vec<f64>],
    held: usize,
    [energy, high, low, other]: [&Array2<f64>; 4],
) -> Option<Vec<Vec<f64>>> {
    let free = held..(energy.nrows() - held).max(held);
    let (factor, mut whitened) = (factor(energy, free.clone())?, to_columns(jumps, free.clone()));
    factor.forward(whitened.as_mut());
    let mut columns = to_columns(&orthonormal(to_vectors(&whitened)), 0..free.len());
    factor.backward(columns.as_mut());
    let mut profiles = to_vectors(&columns);
    for profile in &mut profiles {
        profile.splice(0..0, vec![0.0; held]);
        profile.resize(energy.nrows(), 0.0);
    }
    diagonalise(&mut profiles, other);
    // The bits of a positive float are in its order.
    profiles
        .sort_by_cached_key(|z| (dot(z, &product(high, z)) / dot(z, &product(low, z))).to_bits());
    Some(profiles)
}

/// Returns 1 / (M⁻¹)₀₀ on the splines without jumps, at each end.
fn reach(mass: &Array2<f64>, jumps: &[Vec<f64>]) -> Option<[f64; 2]> {
    let n = mass.nrows();
    let (factor, mut whitened) = (factor(mass, 0..n)?, to_columns(jumps, 0..n));
    let mut units = Mat::from_fn(n, 2, |i, end| f64::from(i == end * (n - 1)));
    factor.forward(whitened.as_mut());
    factor.forward(units.as_mut());
    let added = orthonormal(to_vectors(&whitened));
    Some([0, 1].map(|end| {
        let unit = units.col_as_slice(end);
        1.0 / (dot(unit, unit) - added.iter().map(|z| dot(z, unit).powi(2)).sum::<f64>())
    }))
}

/// Returns the integrals of the products of [`SHAPES`] on each span, and their sum.
#[pulp::with_simd(products = pulp::Arch::new())]
#[inline(always)]
fn products_with<S: Simd>(
    simd: S,
    coefficients: &[Vec<Wide>; 3],
    basis: &Samples,
    weights: &[f64],
) -> (Vec<[[Wide; 7]; 7]>, [[Wide; 7]; 7]) {
    let (width, mut totals) = (basis.width(), [[Wide::ZERO; 7]; 7]);
    let mut products = vec![totals; weights.len() / width];
    for (q, &weight) in weights.iter().enumerate() {
        let mut values = [Wide::ZERO; 7];
        for (value, (kind, order)) in values.iter_mut().zip(SHAPES) {
            for (z, &spline) in
                coefficients[kind as usize][basis.first(q)..].iter().zip(basis.row(q, order))
            {
                add_scaled(simd, &mut value.0, &z.0, spline);
            }
        }
        for (sums, left) in products[q / width].iter_mut().zip(values) {
            let left = left * weight.into();
            for (sum, right) in sums.iter_mut().zip(&values) {
                add_product(simd, &mut sum.0, &left.0, &right.0);
            }
        }
    }
    for (x, y) in (0..49).map(|n| (n / 7, n % 7)) {
        totals[x][y] = products.iter().fold(Wide::ZERO, |sum, span| sum + span[x][y]);
    }
    (products, totals)
}
