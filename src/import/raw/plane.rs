//! The plane that points in space lie in, and coordinates within it.

use glam::{DVec2, DVec3};

use crate::error::{Error, Result, Warning};

/// How far a point may lie from the plane, relative to the plate: files carry as few as six digits.
const FLATNESS: f64 = 1e-5;

/// A pair of orthonormal axes in a plane. The origin is the point of the plane nearest to the file's origin.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Plane {
    x: DVec3,
    y: DVec3,
}

impl Plane {
    /// Any plane z = constant.
    pub(super) const LEVEL: Self = Self { x: DVec3::X, y: DVec3::Y };

    /// Returns the plane through finite `points`. A tilted one is warned of, since it changes coordinates.
    pub(crate) fn through(points: &[DVec3], warnings: &mut Vec<Warning>) -> Result<Self> {
        let Some(&first) = points.first() else { return Ok(Self::LEVEL) };
        // The offset from the first point that is largest by some measure.
        let farthest = |measure: &dyn Fn(DVec3) -> f64| {
            let offsets = points.iter().map(|&point| point - first);
            offsets.max_by(|&a, &b| measure(a).total_cmp(&measure(b))).unwrap_or_default()
        };
        let long = farthest(&|offset| offset.length());
        let tolerance = FLATNESS * long.length();
        if points.iter().all(|point| (point.z - first.z).abs() <= tolerance) {
            return Ok(Self::LEVEL);
        }

        let along = long.normalize_or_zero();
        let wide = farthest(&|offset| along.cross(offset).length());
        let normal = along.cross(wide).try_normalize();
        let normal = normal.ok_or_else(|| Error::input("all control points lie on one line"))?;
        let worst = farthest(&|offset| offset.dot(normal).abs());
        let distance = worst.dot(normal).abs();
        if distance > tolerance {
            return Err(Error::input(format!(
                "the surface is not flat: the control point {} is {distance:.3e} off the plane \
                 through {}, {} and {}",
                show(first + worst),
                show(first),
                show(first + long),
                show(first + wide),
            ))
            .help("splate solves flat plates, not shells; give the flat mid-surface"));
        }

        let plane = Self::across(normal);
        let message = format!(
            "the plate does not lie in a plane z = constant; places and results use its own axes, \
             x along {} and y along {}, with loads normal to it",
            show(plane.x),
            show(plane.y),
        );
        warnings.push(Warning::new("tilted-plane", message));
        Ok(plane)
    }

    /// Returns axes that depend on the plane alone, not on the order of the points: x is the file's x
    /// projected, and y rises. Upright planes are seen from −y, or else from +x.
    fn across(normal: DVec3) -> Self {
        let facing = [normal.z, -normal.y, normal.x].into_iter().find(|c| c.abs() > FLATNESS);
        let normal = normal * facing.map_or(1.0, f64::signum);
        // The projection of x is too short to trust where the plane is nearly square to it.
        let guide = if normal.x.abs() < 0.99 { DVec3::X } else { DVec3::Y };
        let x = guide.reject_from_normalized(normal).normalize();
        Self { x, y: normal.cross(x) }
    }

    pub(crate) fn project(&self, point: DVec3) -> DVec2 {
        DVec2::new(point.dot(self.x), point.dot(self.y))
    }
}

/// Returns a point to about six digits of its largest coordinate, without the noise of round-off.
pub(super) fn show(point: DVec3) -> String {
    let unit = 10f64
        .powf(point.abs().max_element().max(f64::from(f32::MIN_POSITIVE)).log10().floor() - 6.0);
    let [x, y, z] = point.to_array().map(|c| ((c / unit).round() * unit) as f32 + 0.0);
    format!("({x}, {y}, {z})")
}

#[cfg(test)]
mod tests {
    use glam::DQuat;

    use super::*;

    const CORNERS: [DVec3; 4] =
        [DVec3::ZERO, DVec3::new(3., 0., 0.), DVec3::new(0., 1., 0.), DVec3::new(2., 2., 0.)];

    #[test]
    fn a_level_plane_keeps_x_and_y() {
        let (points, mut warnings) = (CORNERS.map(|p| p + 7.0), Vec::new());
        let plane = Plane::through(&points, &mut warnings).unwrap();
        assert_eq!(points.map(|p| plane.project(p)), points.map(DVec3::truncate));
        assert!(warnings.is_empty());
    }

    #[test]
    fn a_tilted_plane_keeps_distances_at_any_scale() {
        let quarter = std::f64::consts::FRAC_PI_2;
        for turn in [DVec3::X * quarter, DVec3::Y * quarter, DVec3::new(0.3, -2.0, 1.0)] {
            for scale in [1e-9, 1.0, 1e9] {
                let points = CORNERS.map(|p| (DQuat::from_scaled_axis(turn) * p + 50.0) * scale);
                let mut warnings = Vec::new();
                let plane = Plane::through(&points, &mut warnings).unwrap();
                assert_eq!(warnings[0].code, "tilted-plane");
                for (a, b) in (0..4).flat_map(|a| (0..a).map(move |b| (a, b))) {
                    let flat = plane.project(points[a]).distance(plane.project(points[b]));
                    assert!((flat / scale - CORNERS[a].distance(CORNERS[b])).abs() < 1e-12);
                }
            }
        }
    }

    #[test]
    fn a_warped_surface_is_refused_at_any_scale() {
        for scale in [1e-9, 1.0, 1e9] {
            let mut points = CORNERS.map(|p| p * scale);
            points[2].z = 1e-3 * scale;
            let error = Plane::through(&points, &mut Vec::new()).unwrap_err();
            assert!(error.to_string().contains("not flat"));
        }
    }
}
