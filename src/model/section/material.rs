//! `[material]`: what the plate is made of.

use glam::{DMat2, DMat3, DVec2, DVec3};

use crate::error::Result;
use crate::model::Theory;
use crate::spec::{self, Dimension, Item, List, MaterialName, Value, optional, require};

const ISOTROPIC: &[&str] = &["name", "young", "poisson", "density", "shear_factor"];
const ORTHOTROPIC: &[&str] =
    &["e1", "e2", "nu12", "g12", "g13", "g23", "angle", "density", "shear_factor"];
const GIVEN: &[&str] = &["bending", "shear", "angle", "density"];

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
    /// Returns whether it is the same in all directions, but for round-off.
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

    /// Takes a stiffness to the plate's axes from axes turned counter-clockwise by `degrees`. This gives
    /// TᵀCT and RSRᵀ, where T takes strains to the turned axes.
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
pub(in crate::model) struct Material {
    law: Law,
    pub(in crate::model) density: Option<f64>,
}

impl Material {
    pub(in crate::model) fn read(table: &Item<'_, spec::Material>, theory: Theory) -> Result<Self> {
        let spec::Material { name, bending, shear, e1, e2, nu12, g12, .. } = table.value;
        let named = name.map(typical);
        let kappa = optional!(table.shear_factor, |item| item.number_if("positive", &|k| k > 0.0))?;
        let kappa = kappa.unwrap_or(SHEAR_FACTOR);
        let angle = optional!(table.angle, |angle| angle.degrees())?.unwrap_or(0.0);
        let law = if named.is_none() && (bending.is_some() || shear.is_some()) {
            given(table, theory, angle)?
        } else if named.is_none() && [e1, e2, nu12, g12].iter().any(|key| key.is_some()) {
            Law::Solid(orthotropic(table, theory, kappa)?.turned(angle))
        } else {
            table.only(ISOTROPIC, "an isotropic material")?;
            let young = match (require!(table.young), named) {
                (Err(_), Some([young, ..])) => young,
                (item, _) => modulus(item)?,
            };
            let poisson = match (require!(table.poisson), named) {
                (Err(_), Some([_, poisson, _])) => poisson,
                (item, _) => {
                    item?.number_if("above −1 and at most 0.5", &|nu| -1.0 < nu && nu <= 0.5)?
                }
            };
            isotropic(young, poisson, kappa)
        };
        let density = optional!(table.density, |item| item.positive_quantity(Dimension::DENSITY))?;
        Ok(Self { law, density: density.or(named.map(|values| values[2])) })
    }

    /// Returns the stiffness at a thickness. In a solid, C = t³/12 times the plane-stress matrix, and S = κGt.
    pub(in crate::model) fn stiffness(&self, thickness: f64) -> Stiffness {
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

    /// Returns whether it is the same all through the thickness.
    pub(in crate::model) fn is_solid(&self) -> bool {
        matches!(self.law, Law::Solid(_))
    }
}

/// Returns typical handbook values of E in Pa, ν, and the density in kg/m³.
fn typical(name: MaterialName) -> [f64; 3] {
    match name {
        MaterialName::Steel => [210e9, 0.3, 7850.0],
        MaterialName::StainlessSteel => [200e9, 0.3, 7900.0],
        MaterialName::Aluminium | MaterialName::Aluminum => [70e9, 0.33, 2700.0],
        MaterialName::Titanium => [114e9, 0.34, 4430.0],
        MaterialName::Copper => [117e9, 0.34, 8940.0],
        MaterialName::Glass => [70e9, 0.23, 2500.0],
        MaterialName::Concrete => [33e9, 0.2, 2500.0],
    }
}

fn modulus(item: Result<Item<'_, Value>>) -> Result<f64> {
    item?.positive_quantity(Dimension::PRESSURE)
}

/// Returns E/(1 − ν²) [1 ν 0; ν 1 0; 0 0 (1 − ν)/2], and G = E / 2(1 + ν).
fn isotropic(young: f64, nu: f64, kappa: f64) -> Law {
    let columns = [[1.0, nu, 0.0], [nu, 1.0, 0.0], [0.0, 0.0, (1.0 - nu) / 2.0]];
    Law::Solid(Stiffness {
        bending: DMat3::from_cols_array_2d(&columns) * (young / (1.0 - nu * nu)),
        shear: DMat2::IDENTITY * (kappa * young / (2.0 * (1.0 + nu))),
    })
}

/// Returns [E₁ ν₁₂E₂; ν₁₂E₂ E₂] / (1 − ν₁₂²E₂/E₁) beside G₁₂, and κ diag(G₁₃, G₂₃), in the material's axes.
fn orthotropic(table: &Item<'_, spec::Material>, theory: Theory, kappa: f64) -> Result<Stiffness> {
    table.only(ORTHOTROPIC, "an orthotropic material")?;
    let (e1, e2) = (modulus(require!(table.e1))?, modulus(require!(table.e2))?);
    let g12 = modulus(require!(table.g12))?;
    let limit = (e1 / e2).sqrt();
    let wanted = format!("below √(e1/e2) = {limit:.4} in size");
    let nu = require!(table.nu12)?.number_if(&wanted, &|nu| nu.abs() < limit)?;
    let transverse = |item| match (item, theory) {
        (Err(_), Theory::KirchhoffLove) => Ok(g12),
        (item, _) => modulus(item),
    };
    let (g13, g23) = (transverse(require!(table.g13))?, transverse(require!(table.g23))?);
    let [q11, q22] = [e1, e2].map(|e| e / (1.0 - nu * nu * e2 / e1));
    let columns = [[q11, nu * q22, 0.0], [nu * q22, q22, 0.0], [0.0, 0.0, g12]];
    Ok(Stiffness {
        bending: DMat3::from_cols_array_2d(&columns),
        shear: DMat2::from_diagonal(kappa * DVec2::new(g13, g23)),
    })
}

fn given(table: &Item<'_, spec::Material>, theory: Theory, angle: f64) -> Result<Law> {
    table.only(GIVEN, "stiffness matrices")?;
    let bending = matrix(&require!(table.bending)?, 3, Dimension::MOMENT)?;
    if table.value.shear.is_none() && theory == Theory::KirchhoffLove {
        let stiffness = Stiffness { bending, shear: DMat2::ZERO };
        return Ok(Law::BendingOnly(stiffness.turned(angle).bending));
    }
    let shear = DMat2::from_mat3(matrix(&require!(table.shear)?, 2, Dimension::FORCE_PER_LENGTH)?);
    Ok(Law::Given(Stiffness { bending, shear }.turned(angle)))
}

/// Reads a symmetric positive definite matrix of `size` rows into the corner of the identity.
fn matrix(item: &Item<'_, List<List<Value>>>, size: usize, dimension: Dimension) -> Result<DMat3> {
    let rows: Vec<_> = item.items().iter().map(Item::items).collect();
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
