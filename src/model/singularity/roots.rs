//! The least root of a wedge's determinant.

use faer::c64;

/// Exponents from here on count as smooth: even third derivatives are bounded.
pub(super) const SMOOTH: f64 = 2.0;

/// Roots this near to 1 or 2 belong to polynomials. A turn that is too slight to be a corner moves
/// a root about as far.
const WHOLE: f64 = 1e-3;

/// Roots below this belong to rigid motions. The flattest corner has three times as much.
const RIGID: f64 = 1e-4;

/// The search ends after this many roots beyond |λ| = [`REACH`], since they come only roughly in order.
const STRAYS: usize = 2;

/// Roots with a real part below [`SMOOTH`] have an imaginary part below 1.5.
const REACH: f64 = 2.5;

/// There are fewer roots within reach: a full turn has about ten.
const MOST_ROOTS: usize = 24;

/// So many suffice for the linear convergence to a fourfold root.
const MOST_STEPS: usize = 80;

/// Returns the least real part of a root of `determinant` that is not a whole number, or [`SMOOTH`].
///
/// The determinant is even or odd. So the roots are sought in s = λ², where they all lie to the
/// right of the start, and are met one by one as those found are divided out.
pub(super) fn least_exponent(determinant: impl Fn(c64) -> c64) -> f64 {
    let trial = c64::new(0.3, 0.2);
    let is_odd = (determinant(-trial) / determinant(trial)).re < 0.0;
    let (mut found, mut strays, mut least) = (Vec::<c64>::new(), 0, SMOOTH);
    while found.len() < MOST_ROOTS && strays < STRAYS {
        let s = nearest_root(|s| {
            let exponent = s.sqrt();
            let known: c64 = found.iter().map(|root| s - root).product();
            determinant(exponent) / if is_odd { known * exponent } else { known }
        });
        let exponent = s.sqrt();
        let whole = exponent.re.round();
        if (exponent - whole).norm() > if whole == 0.0 { RIGID } else { WHOLE } {
            least = least.min(exponent.re);
        }
        strays += usize::from(exponent.re > least && exponent.norm() > REACH.min(least + 1.5));
        found.push(s);
    }
    least
}

/// Returns a root of `f` by Ostrowski's step (Σ (s − root)⁻²)^(−1/2), which from the left of real roots
/// never passes the first. The derivatives are central differences.
fn nearest_root(f: impl Fn(c64) -> c64) -> c64 {
    let (mut s, mut h) = (c64::new(-0.05, 0.01), 1e-3);
    for _ in 0..MOST_STEPS {
        let [left, middle, right] = [s - h, s, s + h].map(&f);
        let slope = (right - left) / (2.0 * h);
        let (newton, bend) = (middle / slope, (right - 2.0 * middle + left) / (h * h * slope));
        let step = -newton / (1.0 - newton * bend).sqrt();
        if !step.is_finite() {
            break;
        }
        // The sum may nearly cancel between complex roots.
        let length = step.norm().min(4.0 + s.norm());
        if length <= 1e-5 * s.norm() + 1e-3 * RIGID * RIGID {
            return s + step;
        }
        (s, h) = (s + step * (length / step.norm()), 1e-3 * length);
    }
    s
}
