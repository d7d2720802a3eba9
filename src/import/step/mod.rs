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

use super::brep::{Face, Model, Wire, missing_end};
use super::raw::{Content, LengthUnit, RawCurve};
use crate::domain::{digits, sort_by_keys};
use crate::error::{Result, Warning};
use assembly::{Assembly, Use};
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
    /// The number of the surface model that holds it, or else its own.
    owner: u64,
    style: Style<'a>,
}

/// Returns the items that add to the model, by their roles. Those that are skipped are noted in it.
fn items<'a>(
    file: &'a File,
    styles: &Styles<'a>,
    with_hidden: bool,
    model: &mut Model,
) -> Result<Vec<Item<'a>>> {
    let (mut found, mut seen) = (Vec::new(), HashSet::new());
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
                Some(role) => found.extend(topology::shells(item)?.into_iter().map(|entity| {
                    Item { entity, role, shape, owner: item.id, style: styles.of(entity, style) }
                })),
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
    let styles = Styles::read(file);
    let items = items(file, &styles, with_hidden, &mut model)?;
    let Some(first) = items.first() else { return Ok(model) };
    let metres = assembly::unit(first.shape, "LENGTH_UNIT")?;
    let assembly = Assembly::read(file, metres)?;
    model.unit = metres.map(LengthUnit::from_metres);
    let known = assembly.names();
    for Item { entity, role, shape, owner, style } in items {
        let angles = Angles::new(assembly::unit(shape, "PLANE_ANGLE_UNIT")?.unwrap_or(1.0));
        let uncertainty = assembly::uncertainty(shape).unwrap_or(0.0) * assembly.scale(shape)?;
        model.uncertainty = model.uncertainty.max(uncertainty);
        for Use { map, names, .. } in assembly.uses(shape)? {
            if !with_hidden && styles.hides(&[entity.id, owner, shape.id], &names, &known) {
                let at =
                    map.translation.to_array().map(|x| digits(x + 0.0, 6).to_string()).join(", ");
                model.hidden.push(format!("{} as placed at ({at})", entity.place()));
                continue;
            }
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
            let mut faces = Vec::from_iter(faces);
            let is_solid = role == Role::Solid || entity.kind().ends_with("CLOSED_SHELL");
            if !with_hidden {
                drop_hidden(&mut faces, is_solid, &styles, &mut model);
            }
            if !is_solid {
                model.faces.extend(faces);
            } else if !faces.is_empty() {
                model.solids.push(faces);
            }
        }
    }
    // Curved faces swallow the errors of their bounds, but must not swallow this one.
    file.budget.spend(0, 0)?;
    Ok(model)
}

/// Takes out the hidden faces of a body, and notes them. A solid keeps them unless it shows none.
fn drop_hidden(faces: &mut Vec<Face>, is_solid: bool, styles: &Styles, model: &mut Model) {
    let is_hidden = |face: &Face| styles.faces.get(&face.place) == Some(&true);
    if !is_solid || faces.iter().all(is_hidden) {
        model.hidden.extend(faces.extract_if(.., |face| is_hidden(face)).map(|face| face.place));
    }
    let kept = faces.iter().filter(|face| styles.faces.contains_key(&face.place));
    model.hidden_bounds.extend(kept.map(|face| face.place.clone()));
}

fn chain(item: Entity, angles: Angles) -> Result<Vec<RawCurve>> {
    if item.is("EDGE_CURVE") { topology::edge(item, angles) } else { geometry::whole(item, angles) }
}
