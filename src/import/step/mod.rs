//! STEP files (ISO 10303-21) of the application protocols 203, 214 and 242.

mod syntax;
mod geometry;
mod topology;
mod assembly;
#[cfg(test)]
mod tests;

use std::collections::HashSet;

use super::brep::Model;
use super::raw::{Content, LengthUnit, RawCurve};
use crate::domain::sort_by_keys;
use crate::error::{Result, Warning};
use assembly::Assembly;
use syntax::{Entity, File};
use topology::Role;

pub(super) fn parse(text: &str, warnings: &mut Vec<Warning>) -> Result<Content> {
    // Line breaks mean nothing, and some writers put them inside numbers and names.
    let joined;
    let file = match File::parse(text) {
        Ok(file) => file,
        Err(error) => {
            joined = text.replace(['\r', '\n'], "");
            File::parse(&joined).map_err(|_| error)?
        }
    };
    model(&file)?.into_drawing(warnings).map(Content::Drawing)
}

fn model(file: &File) -> Result<Model> {
    let (mut found, mut seen) = (Vec::new(), HashSet::new());
    for shape in file.entities().filter(|&entity| assembly::is_shape(entity)) {
        let mut open = assembly::items(shape)?;
        while let Some(item) = open.pop() {
            match topology::role(item).filter(|_| seen.insert(item.id)) {
                Some(Role::Set) => open.extend(item.get(1).entities()?),
                Some(role) => found.push((role, item, shape)),
                None => {}
            }
        }
    }
    sort_by_keys(&mut found, |&(role, item, _)| [f64::from(role as u8), item.id as f64]);
    let Some(&(leading, _, first)) = found.first() else { return Ok(Model::default()) };
    let metres = assembly::unit(first, "LENGTH_UNIT")?;
    let assembly = Assembly::read(file, metres)?;
    let mut model = Model { unit: metres.map(LengthUnit::from_metres), ..Model::default() };
    for (role, item, shape) in found {
        if role == Role::Face && leading != Role::Face {
            continue;
        }
        let radians = assembly::unit(shape, "PLANE_ANGLE_UNIT")?.unwrap_or(1.0);
        for map in assembly.uses(shape)? {
            if role == Role::Wire {
                let place = |curve: RawCurve| curve.mapped(|p| map.transform_point3(p));
                let chain = wire(item, radians).map(|chain| chain.into_iter().map(place).collect());
                model.wires.push(chain);
                continue;
            }
            let faces = topology::faces(item, radians)?.into_iter().map(|face| face.mapped(map));
            match role {
                Role::Solid => model.solids.push(faces.collect()),
                _ => model.faces.extend(faces),
            }
        }
    }
    // Curved faces swallow the errors of their bounds, but must not swallow this one.
    file.budget.spend(0, 0)?;
    Ok(model)
}

fn wire(item: Entity, radians: f64) -> Result<Vec<RawCurve>> {
    if item.is("EDGE_CURVE") {
        topology::edge(item, radians)
    } else {
        geometry::whole(item, radians)
    }
}
