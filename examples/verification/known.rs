//! Plates whose compliance is known. The root of its relative error is the error in the energy norm.

use std::f64::consts::PI;

use glam::{DMat3, DVec3};

use crate::Result;
use crate::plate::{POISSON, Plate, SQUARE, bending, rhombus, shear_flexibility};

const L_SHAPE: &str = "outline = [[-1, -1], [0, -1], [0, 0], [1, 0], [1, 1], [-1, 1]]";

pub(crate) struct Known {
    pub(crate) name: String,
    pub(crate) plate: Plate,
    compliance: f64,
}

/// What a solution says of itself, and what is so.
pub(crate) struct Outcome {
    pub(crate) unknowns: usize,
    pub(crate) solves: usize,
    pub(crate) estimate: f64,
    pub(crate) error: f64,
}

impl Known {
    /// `plate` is this one with a mesh or a tolerance.
    pub(crate) fn judge(&self, plate: &Plate) -> Result<Outcome> {
        let summary =
            plate.with("mesh.estimate", true).with("solver.tolerance", "1e-10").solve()?;
        let case = &summary.cases[0];
        Ok(Outcome {
            unknowns: summary.unknowns,
            solves: summary.solves,
            estimate: case.estimated_error.ok_or("no estimate")?,
            error: (case.compliance / self.compliance - 1.0).abs().sqrt(),
        })
    }

    pub(crate) fn to_tolerance(&self, tolerance: f64) -> Result<Outcome> {
        self.judge(&self.plate.with("mesh.tolerance", format!("{tolerance:e}")))
    }
}

/// Closed forms, for any thickness.
pub(crate) fn smooth(t: f64) -> [Known; 3] {
    let disk = Known {
        name: "clamped disk".into(),
        plate: Plate::new("shape = 'disk', radius = 1", "clamped", t),
        compliance: PI * (1.0 / 192.0 + shear_flexibility(t) / 8.0) / bending(t),
    };
    [disk, levy("free", t), levy("soft-simple", t)]
}

/// Lévy's square under sin πx, `simple` at x = 0 and 1, with a layer along the other two edges.
///
/// θ = ∇φ + rot ψ and w = φ − ε Δφ, with ε = D/S. From the middle line, Dφ = (a⁻⁴ + A cosh ay +
/// B y sinh ay) sin ax and Dψ = C sinh my cos ax, where a = π and m² = a² + 2 / ((1 − ν) ε).
fn levy(kind: &str, t: f64) -> Known {
    let (a, y, nu, eps) = (PI, 0.5, POISSON, shear_flexibility(t));
    let m = (a * a + 2.0 / ((1.0 - nu) * eps)).sqrt();
    let (cosh, sinh, even) = ((a * y).cosh(), (a * y).sinh(), a.powi(-4) + eps / (a * a));
    // The factors of A, B and C on the edge, with the last scaled by sinh my.
    let f = DVec3::new(cosh, y * sinh, 0.0);
    let slope = DVec3::new(a * sinh, sinh + a * y * cosh, 0.0);
    let laplacian = DVec3::new(0.0, 2.0 * a * cosh, 0.0);
    let moment = laplacian + (1.0 - nu) * (a * a * f + DVec3::Z * (a * m / (m * y).tanh()));
    let twist = 2.0 * a * slope + DVec3::Z * (m * m + a * a);
    let (third, value) = match kind {
        "free" => (DVec3::new(0.0, 2.0 * a * a * sinh, a / eps), 0.0),
        _ => (f - eps * laplacian, -even),
    };
    let conditions = DMat3::from_cols(moment, twist, third).transpose();
    let c = conditions.inverse() * DVec3::new(nu / (a * a), 0.0, value);
    let mean = even * y + c.x * sinh / a + c.y * (y * cosh / a - sinh / (a * a) - 2.0 * eps * sinh);
    let supports = format!(
        "[{{ on = 'boundary', kind = '{kind}' }}, {{ on = [{{ x = 0 }}, {{ x = 1 }}], kind = 'simple' }}]"
    );
    Known {
        name: format!("Lévy square, two edges `{kind}`"),
        plate: Plate::new(SQUARE, kind, t)
            .with("support", supports)
            .with("load", "[{ pressure = 'sin(pi*x)' }]"),
        compliance: mean / bending(t),
    }
}

/// At t = 0.01, by NGSolve on graded meshes of high order, to seven digits or more. Each comes in
/// Kirchhoff–Love and then in Reissner–Mindlin.
pub(crate) fn singular() -> Vec<Known> {
    let (t, holed) = (
        0.01,
        "outline = [[-1, -1], [1, -1], [1, 1], [-1, 1]], holes = [{ circle = [0, 0, 0.5] }]",
    );
    let clamped = |geometry, on: &str| {
        Plate::new(geometry, "free", t)
            .with("support", format!("[{{ on = {on}, kind = 'clamped' }}]"))
    };
    let plates = [
        ("clamped L-shape", Plate::new(L_SHAPE, "clamped", t), [0.3578570072, 0.3594910096]),
        ("`simple` L-shape", Plate::new(L_SHAPE, "simple", t), [1.24007013325, 1.3265718]),
        (
            "Morley's rhombus",
            Plate::new(&rhombus(30.0), "soft-simple", t),
            [0.0070475047112, 0.007299205372],
        ),
        ("square cantilever", clamped(SQUARE, "{ x = 0 }"), [5.11302919845, 5.11617012124]),
        ("holed square", clamped(holed, "'outer'"), [0.824671200996, 0.825514655978]),
    ];
    // The references are for D = 0.01.
    let known = |name, plate, compliance: f64| Known {
        name,
        plate,
        compliance: compliance * 0.01 / bending(t),
    };
    let both = |(name, plate, [thin, thick]): (&str, Plate, [f64; 2])| {
        [
            known(format!("{name}, K–L"), plate.kirchhoff_love(), thin),
            known(format!("{name}, R–M"), plate, thick),
        ]
    };
    plates.into_iter().flat_map(both).collect()
}
