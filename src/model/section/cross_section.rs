//! The cross-section that thickness and material make, and `[[zone]]`, which changes it in a region.

use std::ops::RangeInclusive;

use glam::DVec2;

use super::material::{Material, Stiffness};
use crate::domain::Domain;
use crate::error::Result;
use crate::model::Theory;
use crate::model::formula::Formula;
use crate::model::geometry::places::Placed;
use crate::model::geometry::site;
use crate::spec::{Dimension, Entry, Item, Spec, Value, Zone, get, require};
use crate::spline::{Patch, Sample, gauss};

/// This suits any system of units, and products of such stiffnesses still fit a double.
const STIFFNESS_RANGE: RangeInclusive<f64> = 1e-100..=1e100;

/// The steps across a patch of the grid on which the least thickness is sought, and across each
/// window that then closes in on it. A window is two steps of the one before, so a quarter as wide.
const STEPS: [usize; 9] = [48, 8, 8, 8, 8, 8, 8, 8, 8];

/// A thickness below this share of the greatest on its patch is zero but for the search's grid.
const VANISHING: f64 = 1e-6;

/// Gauss points along a knot span for the mass: exact to round-off on a quarter of a circle.
const MASS_POINTS: usize = 12;

#[derive(Clone, Debug)]
enum Thickness {
    Uniform(f64),
    Varying(Formula),
}

/// What a patch is made of.
#[derive(Clone, Debug)]
struct Build {
    thickness: Thickness,
    material: Material,
    /// The stiffness, if the thickness does not vary.
    uniform: Option<Stiffness>,
}

/// Thickness and material over the plate.
#[derive(Clone, Debug)]
pub(crate) struct Section {
    /// The build of each patch.
    builds: Vec<Build>,
}

impl Section {
    /// Checks the thickness and the material of the plate and its zones. `solid` is the thickness
    /// that the geometry file gives, if any.
    pub(in crate::model) fn read(
        root: &Item<'_, Spec>,
        theory: Theory,
        solid: Option<f64>,
        domain: &Domain,
        zones: &[Placed<'_, Zone>],
    ) -> Result<Self> {
        let given =
            root.section("plate", &root.value.plate).and_then(|plate| require!(plate.thickness));
        // Each thickness keeps its entry, for messages.
        let thickness = match (given, solid) {
            (Ok(item), _) => (Thickness::read(&item)?, item.entry),
            (_, Some(solid)) => (Thickness::Uniform(solid), root.part("geometry", &()).entry),
            (Err(error), None) => {
                return Err(error.help(
                    "the geometry has no thickness: give plate.thickness, or pass --thickness",
                ));
            }
        };
        let mut thicknesses = vec![thickness];
        let material = root.section("material", &root.value.material).map_err(|error| {
            error.help("give its `name`, or `young` and `poisson`; or pass --material")
        })?;
        let mut materials = vec![Material::read(&material, theory)?];
        // For each patch: its thickness, its material, and whether the thickness came later.
        let mut chosen = vec![(0, 0, false); domain.patches().len()];
        for (zone, sites) in zones {
            let patches = &site::patches(sites);
            let (thickness, material) = (get!(zone.thickness), get!(zone.material));
            if thickness.is_none() && material.is_none() {
                return Err(zone.error("a zone needs a `thickness`, a `material`, or both"));
            }
            if let Some(item) = thickness {
                thicknesses.push((Thickness::read(&item)?, item.entry));
                for &patch in patches {
                    chosen[patch] = (thicknesses.len() - 1, chosen[patch].1, true);
                }
            }
            if let Some(item) = material {
                materials.push(Material::read(&item, theory)?);
                for &patch in patches {
                    chosen[patch] = (chosen[patch].0, materials.len() - 1, false);
                }
            }
        }
        let build = |(patch, (t, m, later)): (&Patch, (usize, usize, bool))| {
            let ((thickness, item), material) = (&thicknesses[t], materials[m]);
            if !material.is_solid() && (later || matches!(thickness, Thickness::Varying(_))) {
                return Err(item
                    .error("the thickness changes, but `bending` and `shear` do not follow it")
                    .help("give each zone a constant thickness and matrices of its own"));
            }
            for t in thickness.range(patch, item)? {
                check(material.stiffness(t), item)?;
            }
            let uniform = match thickness {
                Thickness::Uniform(t) => Some(material.stiffness(*t)),
                Thickness::Varying(_) => None,
            };
            Ok(Build { thickness: thickness.clone(), material, uniform })
        };
        Ok(Self { builds: domain.patches().iter().zip(chosen).map(build).collect::<Result<_>>()? })
    }

    /// Returns the section of a plate whose patches are parts of the given ones.
    pub(in crate::model) fn of_parents(&self, parents: impl Iterator<Item = usize>) -> Self {
        Self { builds: parents.map(|parent| self.builds[parent].clone()).collect() }
    }

    /// Returns the stiffness at a point of a patch.
    pub(crate) fn stiffness(&self, patch: usize, point: DVec2) -> Stiffness {
        let Build { uniform, material, .. } = &self.builds[patch];
        uniform.unwrap_or_else(|| material.stiffness(self.thickness(patch, point)))
    }

    /// Returns the stiffness of a patch, if it is the same all over it.
    pub(crate) fn uniform_on(&self, patch: usize) -> Option<Stiffness> {
        self.builds[patch].uniform
    }

    pub(crate) fn thickness(&self, patch: usize, point: DVec2) -> f64 {
        match &self.builds[patch].thickness {
            Thickness::Uniform(thickness) => *thickness,
            Thickness::Varying(formula) => formula.unchecked(point),
        }
    }

    /// Returns the formula of a patch's thickness, unless that is a number.
    pub(super) fn formula(&self, patch: usize) -> Option<&Formula> {
        match &self.builds[patch].thickness {
            Thickness::Uniform(_) => None,
            Thickness::Varying(formula) => Some(formula),
        }
    }

    pub(crate) fn has_one_thickness(&self) -> bool {
        let first = self.thickness(0, DVec2::ZERO);
        self.builds
            .iter()
            .all(|build| matches!(build.thickness, Thickness::Uniform(t) if t == first))
    }

    /// Returns the least thickness, unless it varies over some patch.
    pub(crate) fn least_thickness(&self) -> Option<f64> {
        self.builds.iter().try_fold(f64::INFINITY, |least, build| match build.thickness {
            Thickness::Uniform(thickness) => Some(thickness.min(least)),
            Thickness::Varying(_) => None,
        })
    }

    /// Returns whether every part of the plate has a density.
    pub(crate) fn has_density(&self) -> bool {
        self.builds.iter().all(|build| build.material.density.is_some())
    }

    /// Returns whether a patch is of one material through its thickness, so that 6M/t² is its stress. Not
    /// so where the stiffness matrices are given directly.
    pub(crate) fn has_stress(&self, patch: usize) -> bool {
        self.builds[patch].material.is_solid()
    }

    /// Returns the mass per area, or zero if no density is given.
    pub(crate) fn mass(&self, patch: usize, point: DVec2) -> f64 {
        self.builds[patch].material.density.map_or(0.0, |rho| rho * self.thickness(patch, point))
    }

    /// Returns ∫ ρt over the plate, if it has a density.
    pub(crate) fn total_mass(&self, domain: &Domain) -> Option<f64> {
        // Only the patches that differ from the first need an integral.
        let even = |k: usize| self.builds[k].uniform.map(|_| self.mass(k, DVec2::ZERO));
        let usual = even(0).unwrap_or(0.0);
        let excess = |(k, patch): (usize, &Patch)| -> f64 {
            match even(k) {
                Some(mass) if mass == usual => return 0.0,
                Some(mass) => return (mass - usual) * domain.moments(&[k], DVec2::ZERO).z,
                None => {}
            }
            let [(u, du), (v, dv)] = [0, 1].map(|d| -> (Vec<_>, Vec<_>) {
                let nodes = |[a, b]: [f64; 2]| {
                    let rule = gauss(MASS_POINTS).iter();
                    rule.map(move |(x, w)| (Sample::at(a + x * (b - a)), w * (b - a)))
                };
                patch.knots()[d].spans().flat_map(nodes).unzip()
            });
            let jets = patch.grid::<2>([&u, &v]);
            let terms = jets.indexed_iter().map(|((j, i), jet)| {
                (self.mass(k, jet.point()) - usual)
                    * jet.jacobian().determinant().abs()
                    * du[i]
                    * dv[j]
            });
            terms.sum()
        };
        self.has_density().then(|| {
            usual * domain.area() + domain.patches().iter().enumerate().map(excess).sum::<f64>()
        })
    }
}

impl Thickness {
    fn read(item: &Item<'_, Value>) -> Result<Self> {
        let formula = Formula::read(item, Dimension::LENGTH)?;
        match formula.constant() {
            Some(thickness) if thickness > 0.0 => Ok(Self::Uniform(thickness)),
            Some(_) => Err(item.must_be("positive")),
            None => Ok(Self::Varying(formula)),
        }
    }

    /// Returns the least and about the greatest thickness on a patch, which must be positive.
    fn range(&self, patch: &Patch, item: &Entry<'_>) -> Result<[f64; 2]> {
        let formula = match self {
            Self::Uniform(thickness) => return Ok([*thickness; 2]),
            Self::Varying(formula) => formula,
        };
        let (mut least, mut most) = ((f64::INFINITY, [0.5; 2], DVec2::ZERO), 0.0_f64);
        let mut reach = 0.5;
        for steps in STEPS {
            let step = 2.0 * reach / steps as f64;
            let [u, v] = least.1.map(|middle| -> Vec<_> {
                let at = |k| Sample::at((middle - reach + k as f64 * step).clamp(0.0, 1.0));
                (0..=steps).map(at).collect()
            });
            for ((j, i), jet) in patch.grid::<2>([&u, &v]).indexed_iter() {
                let thickness = formula.at(jet.point())?;
                most = most.max(thickness);
                if thickness < least.0 {
                    least = (thickness, [u[i].t, v[j].t], jet.point());
                }
            }
            reach = step;
        }
        if least.0 <= VANISHING * most {
            let [t, x, y] = [least.0, least.2.x, least.2.y].map(|l| (l / item.drawn_unit()) as f32);
            let t = if t > 0.0 { 0.0 } else { t };
            let message = format!("`thickness` must be positive, but falls to {t} at ({x}, {y})");
            return Err(item.error(message));
        }
        Ok([least.0, most])
    }
}

fn check(Stiffness { bending, shear }: Stiffness, item: &Entry<'_>) -> Result<()> {
    let bending = [0, 1, 2].map(|k| ("bending", bending.col(k)[k]));
    let mut all = bending.into_iter().chain([0, 1].map(|k| ("shear", shear.col(k)[k])));
    let Some((name, value)) = all.find(|(_, value)| !STIFFNESS_RANGE.contains(value)) else {
        return Ok(());
    };
    let (low, high) = STIFFNESS_RANGE.into_inner();
    let message = format!(
        "thickness and material give a {name} stiffness of {value:.1e}, \
         past the limits of {low:e} and {high:e}"
    );
    Err(item.error(message).help("check the exponents, or choose other units"))
}
