//! `[material]`: what the plate is made of.

use glam::{DMat2, DMat3, DVec2, DVec3};

use super::document::{Item, Table};
use super::plate::Theory;
use super::units::Dimension;
use crate::error::Result;

pub(super) const KEYS: &[&str] = &[
    "name",
    "young",
    "poisson",
    "density",
    "shear_factor",
    "e1",
    "e2",
    "nu12",
    "g12",
    "g13",
    "g23",
    "angle",
    "bending",
    "shear",
];

const ISOTROPIC: &[&str] = &["name", "young", "poisson", "density", "shear_factor"];
const ORTHOTROPIC: &[&str] =
    &["e1", "e2", "nu12", "g12", "g13", "g23", "angle", "density", "shear_factor"];
const GIVEN: &[&str] = &["bending", "shear", "angle", "density"];

/// Typical handbook values of E in Pa, ν, and the density in kg/m³.
const NAMED: &[(&str, [f64; 3])] = &[
    ("steel", [210e9, 0.3, 7850.0]),
    ("stainless-steel", [200e9, 0.3, 7900.0]),
    ("aluminium", [70e9, 0.33, 2700.0]),
    ("aluminum", [70e9, 0.33, 2700.0]),
    ("titanium", [114e9, 0.34, 4430.0]),
    ("copper", [117e9, 0.34, 8940.0]),
    ("glass", [70e9, 0.23, 2500.0]),
    ("concrete", [33e9, 0.2, 2500.0]),
];

/// Reissner's κ, from a parabolic shear stress over the thickness.
const SHEAR_FACTOR: f64 = 5.0 / 6.0;

/// Mirrored entries may differ by this share of the diagonal, as they do in a printed matrix.
const ASYMMETRY: f64 = 1e-5;

/// A matrix with a unit diagonal and a minor below this is singular but for round-off.
const SINGULAR: f64 = 1e-12;

/// The stiffness of the cross-section at a point.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stiffness {
    /// C, on (εxx, εyy, 2εxy).
    pub(crate) bending: DMat3,
    /// S, on ∇w − θ.
    pub(crate) shear: DMat2,
}

impl Stiffness {
    /// The same in all directions, but for round-off.
    pub(crate) fn is_isotropic(self) -> bool {
        let (d, coupling, s) = (self.bending.x_axis.x, self.bending.x_axis.y, self.shear.x_axis.x);
        let like = DMat3::from_cols_array(&[
            d,
            coupling,
            0.0,
            coupling,
            d,
            0.0,
            0.0,
            0.0,
            0.5 * (d - coupling),
        ]);
        self.bending.abs_diff_eq(like, 1e-12 * d)
            && self.shear.abs_diff_eq(DMat2::IDENTITY * s, 1e-12 * s)
    }

    /// In the plate's axes, given in axes turned counter-clockwise by `degrees`: TᵀCT and RSRᵀ,
    /// where T takes strains to the turned axes.
    fn turned(self, degrees: f64) -> Self {
        let (s, c) = degrees.to_radians().sin_cos();
        let t = DMat3::from_cols_array_2d(&[
            [c * c, s * s, -2.0 * s * c],
            [s * s, c * c, 2.0 * s * c],
            [s * c, -s * c, c * c - s * s],
        ]);
        let r = DMat2::from_cols_array(&[c, s, -s, c]);
        let (bending, shear) = (t.transpose() * self.bending * t, r * self.shear * r.transpose());
        // Symmetric to the last bit.
        Self {
            bending: (bending + bending.transpose()) * 0.5,
            shear: (shear + shear.transpose()) * 0.5,
        }
    }
}

/// How the stiffness follows from the thickness.
#[derive(Clone, Copy, Debug)]
enum Law {
    /// The same all through; it holds the plane-stress matrix and κG.
    Solid(Stiffness),
    /// A whole cross-section.
    Given(Stiffness),
    /// One that has no shear stiffness, which Kirchhoff–Love does without.
    BendingOnly(DMat3),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Material {
    law: Law,
    pub(super) density: Option<f64>,
}

impl Material {
    /// From a table, or from a bare name.
    pub(super) fn read(item: &Item<'_>, theory: Theory) -> Result<Self> {
        if item.as_text().is_some() {
            let [young, poisson, density] = item.keyword(NAMED)?;
            return Ok(Self {
                law: isotropic(young, poisson, SHEAR_FACTOR),
                density: Some(density),
            });
        }
        let table = item.table(KEYS)?;
        let named = table.optional("name", |name| name.keyword(NAMED))?;
        let has_any = |keys: &[&str]| keys.iter().any(|key| table.get(key).is_some());
        let kappa = table.optional("shear_factor", Item::positive)?.unwrap_or(SHEAR_FACTOR);
        let angle = table.optional("angle", Item::degrees)?.unwrap_or(0.0);
        let law = if named.is_none() && has_any(&["bending", "shear"]) {
            given(&table, theory, angle)?
        } else if named.is_none() && has_any(&["e1", "e2", "nu12", "g12"]) {
            Law::Solid(orthotropic(&table, theory, kappa)?.turned(angle))
        } else {
            table.only(ISOTROPIC, "an isotropic material")?;
            let constant =
                |key, k: usize, read: fn(&Item<'_>) -> Result<f64>| match (table.get(key), named) {
                    (None, Some(values)) => Ok(values[k]),
                    _ => read(table.require(key)?),
                };
            isotropic(constant("young", 0, modulus)?, constant("poisson", 1, poisson)?, kappa)
        };
        let density = table.optional("density", |d| d.positive_quantity(Dimension::DENSITY))?;
        Ok(Self { law, density: density.or(named.map(|values| values[2])) })
    }

    /// Of a solid: C = t³/12 times the plane-stress matrix, and S = κGt.
    pub(super) fn stiffness(&self, thickness: f64) -> Stiffness {
        match self.law {
            Law::Solid(Stiffness { bending, shear }) => Stiffness {
                bending: bending * (thickness.powi(3) / 12.0),
                shear: shear * thickness,
            },
            Law::Given(stiffness) => stiffness,
            // That of a solid which twists alike, so that the plate can be judged thick or thin.
            Law::BendingOnly(bending) => {
                let shear = 12.0 * SHEAR_FACTOR * bending.z_axis.z / (thickness * thickness);
                Stiffness { bending, shear: DMat2::IDENTITY * shear }
            }
        }
    }

    /// Whether it is the same all through the thickness.
    pub(super) fn is_solid(&self) -> bool {
        matches!(self.law, Law::Solid(_))
    }
}

fn modulus(item: &Item<'_>) -> Result<f64> {
    item.positive_quantity(Dimension::PRESSURE)
}

fn poisson(item: &Item<'_>) -> Result<f64> {
    item.number_if("above −1 and at most 0.5", |nu| -1.0 < nu && nu <= 0.5)
}

/// E/(1 − ν²) [1 ν 0; ν 1 0; 0 0 (1 − ν)/2], and G = E / 2(1 + ν).
fn isotropic(young: f64, nu: f64, kappa: f64) -> Law {
    let columns = [[1.0, nu, 0.0], [nu, 1.0, 0.0], [0.0, 0.0, (1.0 - nu) / 2.0]];
    Law::Solid(Stiffness {
        bending: DMat3::from_cols_array_2d(&columns) * (young / (1.0 - nu * nu)),
        shear: DMat2::IDENTITY * (kappa * young / (2.0 * (1.0 + nu))),
    })
}

/// [E₁ ν₁₂E₂; ν₁₂E₂ E₂] / (1 − ν₁₂²E₂/E₁) beside G₁₂, and κ diag(G₁₃, G₂₃), in the material's axes.
fn orthotropic(table: &Table<'_>, theory: Theory, kappa: f64) -> Result<Stiffness> {
    table.only(ORTHOTROPIC, "an orthotropic material")?;
    let required = |key| modulus(table.require(key)?);
    let (e1, e2, g12) = (required("e1")?, required("e2")?, required("g12")?);
    let limit = (e1 / e2).sqrt();
    let wanted = format!("below √(e1/e2) = {limit:.4} in size");
    let nu = table.require("nu12")?.number_if(&wanted, |nu| nu.abs() < limit)?;
    let transverse = |key| match (table.get(key), theory) {
        (None, Theory::KirchhoffLove) => Ok(g12),
        _ => required(key),
    };
    let [q11, q22] = [e1, e2].map(|e| e / (1.0 - nu * nu * e2 / e1));
    let columns = [[q11, nu * q22, 0.0], [nu * q22, q22, 0.0], [0.0, 0.0, g12]];
    Ok(Stiffness {
        bending: DMat3::from_cols_array_2d(&columns),
        shear: DMat2::from_diagonal(kappa * DVec2::new(transverse("g13")?, transverse("g23")?)),
    })
}

fn given(table: &Table<'_>, theory: Theory, angle: f64) -> Result<Law> {
    table.only(GIVEN, "stiffness matrices")?;
    let bending = matrix(table.require("bending")?, 3, Dimension::MOMENT)?;
    if table.get("shear").is_none() && theory == Theory::KirchhoffLove {
        let stiffness = Stiffness { bending, shear: DMat2::ZERO };
        return Ok(Law::BendingOnly(stiffness.turned(angle).bending));
    }
    let shear = DMat2::from_mat3(matrix(table.require("shear")?, 2, Dimension::FORCE_PER_LENGTH)?);
    Ok(Law::Given(Stiffness { bending, shear }.turned(angle)))
}

/// A symmetric positive definite matrix of `size` rows, in the corner of the identity.
fn matrix(item: &Item<'_>, size: usize, dimension: Dimension) -> Result<DMat3> {
    let rows: Vec<_> = item.each().iter().map(Item::each).collect();
    if rows.len() != size || rows.iter().any(|row| row.len() != size) {
        return Err(item.must_be(&format!("a list of {size} rows of {size} numbers")));
    }
    let mut m = DMat3::IDENTITY.to_cols_array_2d();
    for (row, entries) in m.iter_mut().zip(&rows) {
        for (value, entry) in row.iter_mut().zip(entries) {
            *value = entry.quantity(dimension)?;
        }
    }
    let scale = DMat3::from_diagonal(DVec3::new(m[0][0], m[1][1], m[2][2]).powf(-0.5));
    let m = DMat3::from_cols_array_2d(&m);
    let (name, unit) = (item.name(), scale * m * scale);
    for (i, j) in [(0, 1), (0, 2), (1, 2)] {
        if (unit.col(i)[j] - unit.col(j)[i]).abs() > ASYMMETRY {
            let (i, j) = (i + 1, j + 1);
            let message = format!("`{name}` is not symmetric: entries {i},{j} and {j},{i} differ");
            return Err(item.error(message));
        }
    }
    // Sylvester's criterion. A diagonal entry that is not positive has left a NaN.
    let minors = [DMat2::from_mat3(unit).determinant(), unit.determinant()];
    if !minors.iter().all(|&minor| minor > SINGULAR) {
        return Err(item
            .error(format!("`{name}` is not positive definite"))
            .help("the plate would give way to some deformation without any load"));
    }
    Ok(m)
}
