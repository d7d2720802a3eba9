//! STEP files (ISO 10303-21) of the application protocols 203, 214 and 242.

mod syntax;
mod geometry;
mod topology;
mod assembly;
mod styles;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod body_tests;
#[cfg(test)]
mod wire_tests;

use std::collections::HashSet;

use super::brep::{Model, Wire, missing_end};
use super::raw::{Content, LengthUnit, RawCurve};
use crate::domain::sort_by_keys;
use crate::error::{Result, Warning};
use assembly::Assembly;
use geometry::Angles;
use styles::{Style, Styles};
use syntax::{END, Entity, File, unescaped};
use topology::Role;

/// Reads a file, of which the user may have chosen a `part`.
pub(super) fn parse(
    text: &str,
    part: Option<usize>,
    warnings: &mut Vec<Warning>,
) -> Result<Content> {
    // Line breaks mean nothing, and some writers put them inside numbers and names.
    let joined;
    let file = match File::parse(text) {
        Ok(file) => file,
        Err(error) => {
            joined = text.replace(['\r', '\n'], "");
            File::parse(&joined).map_err(|_| error)?
        }
    };
    warnings.extend(file.lacks_end.then(|| missing_end(END)));
    let model = Model::shown(|with_hidden| model(&file, with_hidden), warnings)?;
    model.into_drawing(part, warnings).map(Content::Drawing)
}

/// An item of a representation.
struct Item<'a> {
    entity: Entity<'a>,
    role: Role,
    shape: Entity<'a>,
    style: Style<'a>,
}

/// Returns the items that add to the model, by their roles. Those that are skipped are noted in it.
fn items<'a>(file: &'a File, with_hidden: bool, model: &mut Model) -> Result<Vec<Item<'a>>> {
    let (styles, mut found, mut seen) = (Styles::read(file), Vec::new(), HashSet::new());
    for &entity in &styles.construction {
        if topology::role(entity).is_some() && seen.insert(entity.id) {
            model.construction.push(entity.place());
        }
    }
    for shape in file.entities().filter(|&entity| assembly::is_shape(entity)) {
        let outer = styles.of(shape, Style::default());
        let mut open: Vec<_> = assembly::items(shape)?.into_iter().map(|e| (e, outer)).collect();
        while let Some((item, outer)) = open.pop() {
            let style = styles.of(item, outer);
            match topology::role(item).filter(|_| seen.insert(item.id)) {
                Some(Role::Set) => {
                    open.extend(item.get(1).entities()?.into_iter().map(|e| (e, style)))
                }
                Some(role) => {
                    found.extend(topology::shells(item)?.into_iter().map(|entity| Item {
                        entity,
                        role,
                        shape,
                        style: styles.of(entity, style),
                    }))
                }
                None => {}
            }
        }
    }
    sort_by_keys(&mut found, |item| [f64::from(item.role as u8), item.entity.id as f64]);
    if found.first().is_some_and(|first| first.role != Role::Face) {
        found.retain(|item| item.role != Role::Face);
    }
    let hidden = found.extract_if(.., |item| item.style.is_hidden && !with_hidden);
    model.hidden.extend(hidden.map(|item| item.entity.place()));
    Ok(found)
}

fn model(file: &File, with_hidden: bool) -> Result<Model> {
    let mut model = Model::default();
    let items = items(file, with_hidden, &mut model)?;
    let Some(first) = items.first() else { return Ok(model) };
    let metres = assembly::unit(first.shape, "LENGTH_UNIT")?;
    let assembly = Assembly::read(file, metres)?;
    model.unit = metres.map(LengthUnit::from_metres);
    for Item { entity, role, shape, style } in items {
        let angles = Angles::new(assembly::unit(shape, "PLANE_ANGLE_UNIT")?.unwrap_or(1.0));
        let uncertainty = assembly::uncertainty(shape).unwrap_or(0.0) * assembly.scale(shape)?;
        model.uncertainty = model.uncertainty.max(uncertainty);
        for map in assembly.uses(shape)? {
            if role == Role::Wire {
                let place = |curve: RawCurve| curve.mapped(|p| map.transform_point3(p));
                let mut wire = Wire::read(|slack| {
                    Ok(chain(entity, angles.with_slack(slack))?.into_iter().map(place).collect())
                });
                (wire.is_dashed, wire.layer) =
                    (style.is_dashed, style.layer.map(|name| unescaped(name).into()));
                model.wires.push(wire);
                continue;
            }
            let faces = topology::faces(entity, angles)?.into_iter().map(|face| face.mapped(map));
            if role == Role::Solid || entity.kind().ends_with("CLOSED_SHELL") {
                model.solids.push(faces.collect());
            } else {
                model.faces.extend(faces);
            }
        }
    }
    // Curved faces swallow the errors of their bounds, but must not swallow this one.
    file.budget.spend(0, 0)?;
    Ok(model)
}

fn chain(item: Entity, angles: Angles) -> Result<Vec<RawCurve>> {
    if item.is("EDGE_CURVE") { topology::edge(item, angles) } else { geometry::whole(item, angles) }
}
