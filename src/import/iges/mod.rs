//! IGES files, up to version 5.3.

mod syntax;
mod curves;
mod surfaces;
mod faces;
#[cfg(test)]
mod tests;

use glam::{DAffine3, DVec3};

use super::brep::{Model, Wire, missing_end};
use super::raw::Content;
use crate::domain::sort_by_keys;
use crate::error::{Result, Warning};
use syntax::{Entity, File};

pub(super) use syntax::has_header;

/// What an entity adds to the model. Owners come before what they may own.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Role {
    Instance,
    Solid,
    Shell,
    Face,
    Surface,
    Wire,
}

fn role(entity: Entity) -> Option<Role> {
    Some(match (entity.kind(), entity.form()) {
        (408 | 412 | 414 | 430 | 184, _) => Role::Instance,
        (186 | 150..=168 | 180, _) => Role::Solid,
        (514, _) => Role::Shell,
        (143 | 144 | 510, _) | (402, 9) => Role::Face,
        _ if surfaces::is_surface(entity) => Role::Surface,
        _ if curves::is_curve(entity) => Role::Wire,
        _ => return None,
    })
}

fn is_group(entity: Entity) -> bool {
    matches!((entity.kind(), entity.form()), (402, 1 | 7 | 14 | 15))
}

/// Reads a file, of which the user may have chosen a `part`.
pub(super) fn parse(
    text: &str,
    part: Option<usize>,
    warnings: &mut Vec<Warning>,
) -> Result<Content> {
    let file = File::parse(text)?;
    warnings.extend(file.lacks_end.then(|| missing_end("its Terminate line")));
    let model = Model::shown(|with_hidden| model(&file, with_hidden), warnings)?;
    model.into_drawing(part, warnings).map(Content::Drawing)
}

fn model(file: &File, with_hidden: bool) -> Result<Model> {
    file.entities().for_each(Entity::release);
    // The members of a subfigure appear only where it is placed.
    for subfigure in file.entities().filter(|entity| entity.kind() == 308) {
        for group in subfigure.children(3, 4)?.into_iter().filter(|&member| is_group(member)) {
            group.children(1, 2)?;
        }
    }
    let mut found: Vec<_> = file.entities().filter_map(|e| Some((role(e)?, e))).collect();
    // A composite curve claims its pieces before they can appear on their own.
    sort_by_keys(&mut found, |&(role, e)| [role as u8, u8::from(e.kind() != 102)].map(f64::from));
    let uncertainty = file.resolution / file.scale;
    let mut model = Model { unit: file.unit.clone(), uncertainty, ..Model::default() };
    let map = DAffine3::from_scale(DVec3::splat(file.scale.recip()));
    for (role, entity) in found {
        if !entity.is_used() && (role < Role::Surface || !entity.is_dependent()) {
            add(&mut model, entity, Placing { map, with_hidden, is_dashed: false })?;
        }
    }
    // Curved faces swallow the errors of their bounds, but must not swallow this one.
    file.budget.spend(0, 0)?;
    Ok(model)
}

/// What the members of a subfigure take from the instances that place it.
#[derive(Clone, Copy)]
struct Placing {
    map: DAffine3,
    with_hidden: bool,
    is_dashed: bool,
}

/// Adds an entity to the model, unless its status says that it is no part of it.
fn add(model: &mut Model, entity: Entity, placing: Placing) -> Result<()> {
    let is_hidden = entity.is_blanked() && !placing.with_hidden;
    if role(entity).is_none()
        || !(entity.is_outside_model() || entity.is_construction() || is_hidden)
    {
        return add_shown(model, entity, placing);
    }
    if entity.is_construction() {
        model.construction.push(entity.place());
    } else if !entity.is_outside_model() {
        model.hidden.push(entity.place());
    }
    // Reading it claims its pieces, which would else appear on their own.
    drop(add_shown(&mut Model::default(), entity, placing));
    Ok(())
}

fn add_shown(model: &mut Model, entity: Entity, placing: Placing) -> Result<()> {
    let map = placing.map;
    let faces = || faces::read(entity).map(|all| all.into_iter().map(|face| face.mapped(map)));
    match (role(entity), entity.kind()) {
        (_, 408) => {
            let scale = entity.number(5).ok().filter(|&scale| scale != 0.0).unwrap_or(1.0);
            let own = DAffine3::from_translation(entity.point(2)?)
                * DAffine3::from_scale(DVec3::splat(scale));
            let subfigure = entity.child(1)?;
            let map = map * curves::transform(entity)? * own * curves::transform(subfigure)?;
            let is_dashed = placing.is_dashed || entity.is_dashed();
            for member in subfigure.children(3, 4)? {
                add(model, member, Placing { map, is_dashed, ..placing })?;
            }
        }
        _ if is_group(entity) => {
            for member in entity.children(1, 2)? {
                add(model, member, placing)?;
            }
        }
        (_, 186) => model.solids.push(faces()?.collect()),
        (Some(Role::Instance | Role::Solid), _) => {
            return Err(entity.unread("a plate").help("export the plate as trimmed surfaces"));
        }
        (_, 108) if entity.form() < 0 => return Err(entity.error("this hole belongs to no plane")),
        (Some(Role::Wire), _) => {
            let mut wire =
                Wire::read(|slack| Ok(curves::mapped(curves::read_with(entity, slack)?, map)));
            wire.is_dashed = placing.is_dashed || has_dashes(entity).unwrap_or(false);
            wire.layer = entity.level().map(|level| level.to_string().into());
            model.wires.push(wire);
        }
        (Some(_), _) => model.faces.extend(faces()?),
        (None, _) => {}
    }
    Ok(())
}

/// Returns whether a curve is drawn dashed, or some piece of it is.
fn has_dashes(curve: Entity) -> Result<bool> {
    let mut is_dashed = curve.is_dashed();
    if curve.kind() == 102 && !curve.imposes_font() {
        for piece in curve.children(1, 2)? {
            is_dashed |= has_dashes(piece)?;
        }
    }
    Ok(is_dashed)
}
