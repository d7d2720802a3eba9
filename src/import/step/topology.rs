//! Solids, shells, faces and edges.

use super::geometry;
use super::geometry::{Angles, Curve, point};
use super::syntax::Entity;
use crate::error::Result;
use crate::import::brep::{Face, curve};
use crate::import::raw::RawCurve;

/// What an item of a representation adds to the model.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Role {
    Solid,
    Sheet,
    Set,
    /// A face, which is often only a pointer to a face of a solid, for a note or a tolerance.
    Face,
    Wire,
}

pub(super) fn role(item: Entity) -> Option<Role> {
    Some(match item.kind() {
        _ if item.is("MANIFOLD_SOLID_BREP") => Role::Solid,
        "BREP_WITH_VOIDS" | "FACETED_BREP" => Role::Solid,
        // These cannot be read, which must not go unsaid.
        "EXTRUDED_AREA_SOLID"
        | "EXTRUDED_FACE_SOLID"
        | "REVOLVED_AREA_SOLID"
        | "REVOLVED_FACE_SOLID"
        | "CSG_SOLID"
        | "SOLID_REPLICA" => Role::Solid,
        "SHELL_BASED_SURFACE_MODEL" | "FACE_BASED_SURFACE_MODEL" => Role::Sheet,
        "CURVE_BOUNDED_SURFACE" | "RECTANGULAR_TRIMMED_SURFACE" => Role::Sheet,
        "GEOMETRIC_SET" | "GEOMETRIC_CURVE_SET" => Role::Set,
        "EDGE_BASED_WIREFRAME_MODEL" | "CONNECTED_EDGE_SET" => Role::Set,
        "ADVANCED_FACE" | "FACE_SURFACE" | "OPEN_SHELL" | "CLOSED_SHELL" => Role::Face,
        "CIRCLE" | "ELLIPSE" | "POLYLINE" => Role::Wire,
        _ if item
            .any_kind(|kind| kind.ends_with("_CURVE") || kind.starts_with("B_SPLINE_CURVE")) =>
        {
            Role::Wire
        }
        _ => return None,
    })
}

/// Returns the shells of a surface model, and any other item as it is.
pub(super) fn shells(item: Entity) -> Result<Vec<Entity>> {
    match item.kind().ends_with("_BASED_SURFACE_MODEL") {
        true => item.get(1).entities(),
        false => Ok(vec![item]),
    }
}

/// Returns the faces of a solid, a shell or a face.
pub(super) fn faces(entity: Entity, angles: Angles) -> Result<Vec<Face>> {
    let children = match entity.kind() {
        _ if entity.is("MANIFOLD_SOLID_BREP") || entity.is("FACETED_BREP") => {
            let mut shells = vec![entity.of("MANIFOLD_SOLID_BREP", 1, 0).entity()?];
            if entity.is("BREP_WITH_VOIDS") {
                shells.extend(entity.of("BREP_WITH_VOIDS", 2, 0).entities()?);
            }
            shells
        }
        "BREP_WITH_VOIDS" => [vec![entity.get(1).entity()?], entity.get(2).entities()?].concat(),
        "OPEN_SHELL" | "CLOSED_SHELL" | "CONNECTED_FACE_SET" => entity.get(1).entities()?,
        "ORIENTED_CLOSED_SHELL" | "ORIENTED_OPEN_SHELL" | "ORIENTED_FACE" => {
            vec![entity.get(2).entity()?]
        }
        "ADVANCED_FACE" | "FACE_SURFACE" => {
            let surface = geometry::surface(entity.get(2).entity()?, angles)?;
            let loops = entity.get(1).each(|b| {
                let ring = b.entity()?.get(1).entity()?;
                curve::closed(|slack| bound(ring, angles.with_slack(slack)))
            });
            return Ok(vec![Face { place: entity.place(), surface, loops }]);
        }
        "CURVE_BOUNDED_SURFACE" if !entity.get(3).flag()? => {
            let surface = geometry::surface(entity, angles)?;
            let loops = entity.get(2).each(|b| {
                curve::closed(|slack| geometry::whole(b.entity()?, angles.with_slack(slack)))
            });
            return Ok(vec![Face { place: entity.place(), surface, loops }]);
        }
        _ => return Err(entity.unread("a solid or a face").help("export the model as a B-rep")),
    };
    let each = children.into_iter().map(|child| faces(child, angles));
    Ok(each.collect::<Result<Vec<_>>>()?.into_iter().flatten().collect())
}

fn bound(entity: Entity, angles: Angles) -> Result<Vec<RawCurve>> {
    match entity.kind() {
        "EDGE_LOOP" => match entity.get(1).each(|one| edge(one.entity()?, angles))?.concat() {
            chain if chain.is_empty() => Err(entity.error("the loop has no edges")),
            chain => Ok(chain),
        },
        "POLY_LOOP" => {
            let mut corners = entity.get(1).each(point)?;
            corners.extend(corners.first().copied());
            Ok(curve::polyline(&corners).into_iter().map(|side| side.at(entity.place())).collect())
        }
        "VERTEX_LOOP" => Ok(Vec::new()),
        _ => Err(entity.unread("a loop")),
    }
}

/// Returns the curves of an edge, in its sense.
pub(super) fn edge(entity: Entity, angles: Angles) -> Result<Vec<RawCurve>> {
    match entity.kind() {
        "ORIENTED_EDGE" => {
            let mut chain = edge(entity.get(3).entity()?, angles)?;
            if !entity.get(4).flag()? {
                curve::reverse(&mut chain);
            }
            Ok(chain)
        }
        "EDGE_CURVE" => {
            let ends = [point(entity.get(1))?, point(entity.get(2))?];
            let basis = Curve::read(entity.get(3).entity()?, angles)?;
            let chain = basis.between(ends, entity.get(4).flag()?, angles.slack)?;
            Ok(chain.into_iter().map(|piece| piece.at(entity.place())).collect())
        }
        _ => Err(entity.unread("an edge")),
    }
}
