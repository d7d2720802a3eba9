//! `[material]`: what the plate is made of.

use glam::{DMat2, DMat3};

use super::document::{Item, Table};
use crate::error::Result;

pub(super) const KEYS: &[&str] = &["young", "poisson", "density", "shear_factor"];

/// Reissner's κ, from a parabolic shear stress over the thickness.
const SHEAR_FACTOR: f64 = 5.0 / 6.0;

/// An isotropic material.
#[derive(Clone, Copy, Debug)]
pub(super) struct Material {
    young: f64,
    poisson: f64,
    shear_factor: f64,
    pub(super) density: f64,
}

impl Material {
    pub(super) fn read(root: &Table<'_>) -> Result<Self> {
        let table = root.require("material")?.table(KEYS)?;
        let young = table.require("young")?.positive()?;
        let possible = |poisson| -1.0 < poisson && poisson <= 0.5;
        let poisson = table.require("poisson")?.number_if("above −1 and at most 0.5", possible)?;
        let shear_factor = table.optional("shear_factor", Item::positive)?.unwrap_or(SHEAR_FACTOR);
        let density = table.optional("density", Item::positive)?.unwrap_or(0.0);
        Ok(Self { young, poisson, shear_factor, density })
    }

    /// Stress from (εxx, εyy, 2εxy): E/(1 − ν²) [1 ν 0; ν 1 0; 0 0 (1 − ν)/2].
    pub(super) fn plane_stress(&self) -> DMat3 {
        let nu = self.poisson;
        let columns = [[1.0, nu, 0.0], [nu, 1.0, 0.0], [0.0, 0.0, (1.0 - nu) / 2.0]];
        DMat3::from_cols_array_2d(&columns) * (self.young / (1.0 - nu * nu))
    }

    /// κG, with G = E / 2(1 + ν).
    pub(super) fn transverse_shear(&self) -> DMat2 {
        DMat2::IDENTITY * (self.shear_factor * self.young / (2.0 * (1.0 + self.poisson)))
    }
}
