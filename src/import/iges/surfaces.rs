//! Surfaces: their shape, their own border, and the map from their parameters.

use glam::{DAffine3, DVec3};

use super::curves;
use super::curves::transform;
use super::syntax::Entity;
use crate::error::Result;
use crate::import::brep::{Surface, TOLERANCE, curve};
use crate::import::raw::RawCurve;

pub(super) fn is_surface(entity: Entity) -> bool {
    // A plane of form 0 has no end, and only serves as a reference.
    matches!(entity.kind(), 114 | 118 | 120 | 122 | 128 | 140)
        || entity.kind() == 108 && entity.form() != 0
}

fn hull(entity: Entity) -> Result<Vec<DVec3>> {
    Ok(curves::read(entity)?.into_iter().flat_map(|piece| piece.points).collect())
}

/// Returns the start of the first piece and the end of the last.
fn ends(entity: Entity) -> Result<[DVec3; 2]> {
    match &hull(entity)?[..] {
        [first, .., last] => Ok([*first, *last]),
        _ => Err(entity.error("the curve is empty")),
    }
}

pub(super) fn shape(entity: Entity) -> Result<Surface> {
    let surface = match entity.kind() {
        108 => Surface::Flat(entity.point(1).unwrap_or_default()),
        190 => {
            Surface::Flat(entity.child(2).and_then(|normal| normal.point(1)).unwrap_or_default())
        }
        118 => {
            let mut rails = [hull(entity.child(1)?)?, hull(entity.child(2)?)?];
            if entity.number(3)? != 0.0 {
                rails[1].reverse();
            }
            Surface::of_net(&rails)
        }
        120 => {
            let [a, b] = ends(entity.child(1)?)?;
            Surface::revolved(&hull(entity.child(2)?)?, a, b - a)
        }
        122 => {
            let profile = entity.child(1)?;
            Surface::extruded(hull(profile)?, entity.point(2)? - ends(profile)?[0])
        }
        128 => Surface::of_net(
            &Net::read(entity)?.rows.into_iter().map(|r| r.points).collect::<Vec<_>>(),
        ),
        140 => shape(entity.child(5)?)?,
        192 => Surface::Swept(entity.child(2)?.point(1)?),
        194 => Surface::Curved("conical"),
        196 => Surface::Curved("spherical"),
        198 => Surface::Curved("toroidal"),
        _ => return Err(entity.unread("a surface")),
    };
    Ok(surface.mapped(transform(entity)?))
}

/// Returns the border of a surface that nothing trims.
pub(super) fn border(entity: Entity) -> Result<Vec<RawCurve>> {
    let band = |mut near: Vec<RawCurve>, mut far: Vec<RawCurve>| {
        curve::reverse(&mut far);
        let link = |from: &[RawCurve], to: &[RawCurve]| {
            Some(RawCurve::line(curve::ends(from.last()?)[1], curve::ends(to.first()?)[0]))
        };
        let (out, home) = (link(&near, &far), link(&far, &near));
        near.extend(out.into_iter().chain(far).chain(home));
        near
    };
    let chain = match entity.kind() {
        108 => curve::closed(|slack| curves::read_with(entity.child(5)?, slack))?,
        118 => {
            let mut far = curves::read(entity.child(2)?)?;
            if entity.number(3)? != 0.0 {
                curve::reverse(&mut far);
            }
            band(curves::read(entity.child(1)?)?, far)
        }
        122 => {
            let near = curves::read(entity.child(1)?)?;
            let step = entity.point(2)? - ends(entity.child(1)?)?[0];
            band(near.clone(), curves::mapped(near, DAffine3::from_translation(step)))
        }
        128 => Net::read(entity)?.border(),
        _ => return Err(entity.unread("a face without trimming curves")),
    };
    let placed = chain.into_iter().map(|piece| piece.at(entity.place())).collect();
    Ok(curves::mapped(placed, transform(entity)?))
}

/// Returns the map from (u, v) to space, if it is affine: only then does it keep a trimming curve exact.
pub(super) fn chart(entity: Entity) -> Result<DAffine3> {
    let map = match (entity.kind(), entity.form()) {
        (128, _) => Net::read(entity)?.affine(),
        (190, 1) => {
            let [origin, normal, x] = [1, 2, 3].map(|i| entity.child(i)?.point(1));
            let normal = normal?.normalize_or_zero();
            let x = x?.reject_from_normalized(normal).try_normalize();
            x.zip(Some(origin?))
                .map(|(x, at)| DAffine3::from_cols(x, normal.cross(x), DVec3::ZERO, at))
        }
        _ => None,
    };
    let map = map.ok_or_else(|| {
        entity
            .error("a trim is given only in the parameters of this surface, which distort it")
            .help("export with 3D (model space) trimming curves, or as STEP")
    })?;
    Ok(transform(entity)? * map)
}

/// A spline surface, as its curves of control points along u and along v.
struct Net {
    rows: Vec<RawCurve>,
    columns: Vec<RawCurve>,
    ranges: [[f64; 2]; 2],
}

impl Net {
    fn read(entity: Entity) -> Result<Self> {
        let (m, n) = (entity.count(1)? + 1, entity.count(2)? + 1);
        let (p, q) = (entity.count(3)?, entity.count(4)?);
        let u = entity.numbers(10, m + p + 1)?;
        let v = entity.numbers(10 + u.len(), n + q + 1)?;
        let at = 10 + u.len() + v.len();
        let range = entity.numbers(at + 4 * m * n, 4)?;
        let weights = entity.numbers(at, m * n)?;
        let line = |degree, knots: &[f64], indices: Vec<usize>| {
            let points = indices.iter().map(|i| entity.point(at + m * n + 3 * i));
            let weights = indices.iter().map(|&i| weights[i]).collect();
            curve::spline(degree, knots.to_vec(), points.collect::<Result<_>>()?, weights)
                .map_err(|error| error.within(entity.place()))
        };
        let rows = (0..n).map(|j| line(p, &u, (0..m).map(|i| i + m * j).collect()));
        let columns = (0..m).map(|i| line(q, &v, (0..n).map(|j| i + m * j).collect()));
        Ok(Self {
            rows: rows.collect::<Result<_>>()?,
            columns: columns.collect::<Result<_>>()?,
            ranges: [[range[0], range[1]], [range[2], range[3]]],
        })
    }

    fn border(&self) -> Vec<RawCurve> {
        let [u, v] = self.ranges;
        let side = |across: &[RawCurve], at: f64, along: &RawCurve, range| {
            let (points, weights) = across.iter().map(|c| curve::weighted_point(c, at)).unzip();
            curve::trimmed(&RawCurve { points, weights, ..along.clone() }, range)
        };
        let [south, north] = v.map(|at| side(&self.columns, at, &self.rows[0], u));
        let [west, east] = u.map(|at| side(&self.rows, at, &self.columns[0], v));
        let mut back: Vec<_> = west.into_iter().chain(north).collect();
        curve::reverse(&mut back);
        south.into_iter().chain(east).chain(back).collect()
    }

    /// Returns the map of the surface if it is affine. An affine surface has equal weights, and its
    /// control points at the Greville abscissae.
    fn affine(&self) -> Option<DAffine3> {
        let greville = |c: &RawCurve| -> Vec<f64> {
            let inner = &c.knots[1..c.knots.len() - 1];
            inner.windows(c.degree).map(|k| k.iter().sum::<f64>() / c.degree as f64).collect()
        };
        let (row, column) = (&self.rows[0], &self.columns[0]);
        let (u, v) = (greville(row), greville(column));
        let span = |c: &RawCurve| c.points[c.points.len() - 1] - c.points[0];
        let (x, y) = (span(row) / (u[u.len() - 1] - u[0]), span(column) / (v[v.len() - 1] - v[0]));
        let map = DAffine3::from_cols(x, y, DVec3::ZERO, row.points[0] - x * u[0] - y * v[0]);
        let gap = TOLERANCE * span(row).length().min(span(column).length());
        let fits = self.rows.iter().zip(&v).all(|(own, &v)| {
            let in_place = |(p, &u): (&DVec3, &f64)| {
                p.distance(map.transform_point3(DVec3::new(u, v, 0.0))) <= gap
            };
            own.points.iter().zip(&u).all(in_place)
                && own.weights.iter().all(|&w| w == row.weights[0])
        });
        fits.then_some(map)
    }
}
