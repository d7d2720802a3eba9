//! IGES files, up to version 5.3.

mod syntax;
mod curves;
mod surfaces;
mod faces;
#[cfg(test)]
mod tests;

use glam::{DAffine3, DVec3};

use super::brep::Model;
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

pub(super) fn parse(text: &str, warnings: &mut Vec<Warning>) -> Result<Content> {
    let file = File::parse(text)?;
    // The members of a subfigure appear only where it is placed.
    for subfigure in file.entities().filter(|entity| entity.kind() == 308) {
        for group in subfigure.children(3, 4)?.into_iter().filter(|&member| is_group(member)) {
            group.children(1, 2)?;
        }
    }
    let mut found: Vec<_> = file.entities().filter_map(|e| Some((role(e)?, e))).collect();
    sort_by_keys(&mut found, |&(role, _)| [role as u8].map(f64::from));
    let mut model = Model { unit: file.unit.clone(), ..Model::default() };
    let map = DAffine3::from_scale(DVec3::splat(file.scale.recip()));
    for (role, entity) in found {
        if !entity.is_used() && (role < Role::Surface || entity.stands_alone()) {
            add(&mut model, entity, map)?;
        }
    }
    // Curved faces swallow the errors of their bounds, but must not swallow this one.
    file.budget.spend(0, 0)?;
    model.into_drawing(warnings).map(Content::Drawing)
}

fn add(model: &mut Model, entity: Entity, map: DAffine3) -> Result<()> {
    let faces = || faces::read(entity).map(|all| all.into_iter().map(|face| face.mapped(map)));
    match (role(entity), entity.kind()) {
        (_, 408) => {
            let scale = entity.number(5).ok().filter(|&scale| scale != 0.0).unwrap_or(1.0);
            let own = DAffine3::from_translation(entity.point(2)?)
                * DAffine3::from_scale(DVec3::splat(scale));
            let subfigure = entity.child(1)?;
            let map = map * curves::transform(entity)? * own * curves::transform(subfigure)?;
            for member in subfigure.children(3, 4)? {
                add(model, member, map)?;
            }
        }
        _ if is_group(entity) => {
            for member in entity.children(1, 2)? {
                add(model, member, map)?;
            }
        }
        (_, 186) => model.solids.push(faces()?.collect()),
        (Some(Role::Instance | Role::Solid), _) => {
            return Err(entity.unread("a plate").help("export the plate as trimmed surfaces"));
        }
        (_, 108) if entity.form() < 0 => return Err(entity.error("this hole belongs to no plane")),
        (Some(Role::Wire), _) => {
            model.wires.push(curves::read(entity).map(|chain| curves::mapped(chain, map)));
        }
        (Some(_), _) => model.faces.extend(faces()?),
        (None, _) => {}
    }
    Ok(())
}
