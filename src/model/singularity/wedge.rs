//! The exponents λ of the fields r^λ f(φ) that sectors round a point admit without any load.
//!
//! Rotations follow Kolosov and Muskhelishvili in both models: with potentials P ∝ z^λ and Q,
//! 2μθ = κP − Q, and the moment that has passed through a ray is κ′P + Q, turned by a right angle.
//! Plane elasticity has κ = (3 − ν)/(1 + ν) and κ′ = 1; Kirchhoff–Love has κ = −1 and
//! κ′ = −(3 + ν)/(1 − ν).

use std::f64::consts::PI;

use faer::c64;

use super::roots::{SMOOTH, least_exponent};
use crate::model::Holds;

/// A part of the plate between two rays, all of one isotropic section.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Sector {
    pub(super) angle: f64,
    /// μ = D(1 − ν)/2 and S, each relative to that of the first sector.
    pub(super) twisting: f64,
    pub(super) shear: f64,
    pub(super) poisson: f64,
    /// What is held on its first ray and on its last, counter-clockwise.
    pub(super) holds: [Holds; 2],
    /// The plate goes on beyond the last ray, into the next sector; after the last, the first.
    pub(super) joined: bool,
}

/// Returns whether the sectors are those of an ordinary point: of the plate, or of a line or an edge.
pub(super) fn is_smooth(sectors: &[Sector]) -> bool {
    let is_straight = |s: &Sector| is_multiple(s.angle, PI) && s.holds[0] == s.holds[1];
    match sectors {
        [whole] if whole.joined => whole.holds[0] == Holds::NOTHING,
        _ => sectors.iter().all(|sector| is_straight(sector) && sector.angle < 1.5 * PI),
    }
}

/// Returns whether a force at the tip makes the moments grow like log r. A free corner carries it by a
/// uniform twist instead, also when cut in half by a line of symmetry.
pub(super) fn force_has_logarithm(sectors: &[Sector]) -> bool {
    match sectors {
        [only] if !only.joined => match only.holds.map(|holds| holds.normal) {
            [false, false] => is_multiple(only.angle, PI),
            [true, true] => true,
            _ => is_multiple(2.0 * only.angle, PI),
        },
        _ => true,
    }
}

/// Compares but for round-off: angles near to a right one have been made right.
fn is_multiple(angle: f64, unit: f64) -> bool {
    (angle / unit - (angle / unit).round()).abs() < 1e-9
}

/// Returns the least exponent of θ = ∇w in Kirchhoff–Love.
pub(super) fn thin_exponent(sectors: &[Sector]) -> f64 {
    let constants = |nu: f64| [-1.0, -(3.0 + nu) / (1.0 - nu)];
    exponent(sectors, |holds| [holds.deflection, holds.normal], |s, l| turn(s, l, constants))
}

/// Returns the least exponent of θ in Reissner–Mindlin.
pub(super) fn rotation_exponent(sectors: &[Sector]) -> f64 {
    let constants = |nu: f64| [(3.0 - nu) / (1.0 + nu), 1.0];
    exponent(sectors, |holds| [holds.tangential, holds.normal], |s, l| turn(s, l, constants))
}

/// Returns the least exponent of w in Reissner–Mindlin, which is harmonic to first order.
pub(super) fn deflection_exponent(sectors: &[Sector]) -> f64 {
    let transfer = |sector: &Sector, exponent: c64| {
        let (sin, cos) = sin_cos(exponent * sector.angle);
        [[cos, -sin * sector.shear], [sin / sector.shear, cos]]
    };
    exponent(sectors, |holds| [holds.deflection], transfer)
}

fn sin_cos(z: c64) -> (c64, c64) {
    let ((sin, cos), growth) = (z.re.sin_cos(), z.im.exp());
    let (sinh, cosh) = (0.5 * (growth - growth.recip()), 0.5 * (growth + growth.recip()));
    (c64::new(sin * cosh, cos * sinh), c64::new(cos * cosh, -sin * sinh))
}

/// Returns the columns of the matrix that takes θr, θφ and the moments that work on them across a sector.
///
/// In polar components, with R a rotation and K the mirror in the ray: P ↦ R((λ − 1)α) P and
/// Q ↦ R(−(λ + 1)α) Q + 2λ sin α R(π/2 − λα) K P.
fn turn(sector: &Sector, exponent: c64, constants: impl Fn(f64) -> [f64; 2]) -> [[c64; 4]; 4] {
    let [kappa, dual] = constants(sector.poisson);
    let ((sin, cos), (s, c)) = (sin_cos(exponent * sector.angle), sector.angle.sin_cos());
    let rotate = |cos: c64, sin: c64, [x, y]: [f64; 2]| [cos * x - sin * y, sin * x + cos * y];
    let (mu, coupling) = (sector.twisting, exponent * (2.0 * s));
    std::array::from_fn(|column| {
        let [ur, uf, gf, gr] = std::array::from_fn(|k| f64::from(k == column));
        let p = [(mu * ur + gr) / (kappa + dual), (mu * uf + gf) / (kappa + dual)];
        let q = [gr - dual * p[0], gf - dual * p[1]];
        let own = rotate(cos * c - sin * s, -(sin * c + cos * s), q);
        let driven = rotate(sin, cos, [p[0], -p[1]]);
        let q = [own[0] + coupling * driven[0], own[1] + coupling * driven[1]];
        let p = rotate(cos * c + sin * s, sin * c - cos * s, p);
        let ([ur, uf], [gr, gf]) =
            ([0, 1].map(|k| (p[k] * kappa - q[k]) / mu), [0, 1].map(|k| p[k] * dual + q[k]));
        [ur, uf, gf, gr]
    })
}

/// The state on a ray is `M` motions and then their forces, `N` numbers in all. On each ray a motion
/// is held; or else it and its force go on into the next sector; or, on an edge, its force is zero.
fn exponent<const M: usize, const N: usize>(
    sectors: &[Sector],
    held: impl Fn(Holds) -> [bool; M],
    transfer: impl Fn(&Sector, c64) -> [[c64; N]; N],
) -> f64 {
    // What a ray holds wholly it also parts, and the parts are quicker to solve one by one.
    let parts = |sector: &Sector| !sector.joined || held(sector.holds[1]) == [true; M];
    let mut sectors = sectors.to_vec();
    let first = sectors.iter().position(parts).map_or(0, |last| last + 1);
    sectors.rotate_left(first);
    let of_part = |part: &[Sector]| {
        let size = N * part.len();
        least_exponent(|exponent| {
            let mut matrix = vec![c64::ZERO; size * size];
            for (k, sector) in part.iter().enumerate() {
                let (columns, next) = (transfer(sector, exponent), (k + 1) % part.len());
                let (before, after) = (held(sector.holds[1]), held(part[next].holds[0]));
                for (r, row) in matrix.chunks_mut(size).skip(N * k).take(N).enumerate() {
                    let m = r % M;
                    let zero = |is_held: bool| Some(if is_held { m } else { M + m });
                    let (own, other) = match (parts(sector) || before[m], r < M) {
                        (false, _) => (Some(r), Some(r)),
                        (true, true) => (zero(before[m]), None),
                        (true, false) => (None, zero(after[m])),
                    };
                    if let Some(own) = own {
                        (0..N).for_each(|j| row[N * k + j] = columns[j][own]);
                    }
                    if let Some(other) = other {
                        row[N * next + other] -= 1.0;
                    }
                }
            }
            determinant(&mut matrix, size)
        })
    };
    sectors.split_inclusive(parts).map(of_part).fold(SMOOTH, f64::min)
}

/// Eliminates in place, which on so few rows takes a fraction of a library's set-up.
fn determinant(matrix: &mut [c64], size: usize) -> c64 {
    let mut product = c64::ONE;
    for k in 0..size {
        let weight = |row: usize| matrix[row * size + k].l1_norm();
        let best =
            (k..size).fold(k, |best, row| if weight(row) > weight(best) { row } else { best });
        if best != k {
            (k..size).for_each(|j| matrix.swap(k * size + j, best * size + j));
            product = -product;
        }
        let (pivot, below) = matrix[k * size..].split_at_mut(size);
        product *= pivot[k];
        for row in below.chunks_mut(size).filter(|row| row[k] != c64::ZERO) {
            let factor = row[k] / pivot[k];
            (k + 1..size).for_each(|j| row[j] -= factor * pivot[j]);
        }
    }
    product
}
