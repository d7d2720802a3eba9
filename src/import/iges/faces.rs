//! Trimmed surfaces, and the faces of B-rep solids.

use super::curves::{mapped, transform};
use super::syntax::Entity;
use super::{curves, surfaces};
use crate::error::Result;
use crate::import::brep::{Face, curve};
use crate::import::raw::RawCurve;

/// Returns the faces of a solid, a shell, a face or a bare surface.
pub(super) fn read(entity: Entity) -> Result<Vec<Face>> {
    let face = |surface: Entity, loops| {
        Ok::<_, crate::Error>(Face {
            place: entity.place(),
            surface: surfaces::shape(surface)?,
            loops,
        })
    };
    let gather = |indices: &mut dyn Iterator<Item = usize>| {
        let each = indices.map(|index| read(entity.child(index)?));
        each.collect::<Result<Vec<_>>>().map(|faces| faces.concat())
    };
    let faces = match entity.kind() {
        186 => gather(&mut [1].into_iter().chain((0..entity.count(3)?).map(|i| 4 + 2 * i)))?,
        514 => gather(&mut (0..entity.count(1)?).map(|i| 2 + 2 * i))?,
        510 | 143 | 144 => {
            let surface = entity.child(if entity.kind() == 143 { 2 } else { 1 })?;
            vec![face(surface, loops(entity, surface))?]
        }
        // A bounded plane, followed by its holes.
        402 => {
            let planes = [vec![entity.child(3)?], entity.children(2, 4)?].concat();
            vec![face(planes[0], planes.iter().copied().map(surfaces::border).collect())?]
        }
        _ => return Ok(vec![face(entity, surfaces::border(entity).map(|border| vec![border]))?]),
    };
    let map = transform(entity)?;
    Ok(faces.into_iter().map(|face| face.mapped(map)).collect())
}

fn loops(face: Entity, surface: Entity) -> Result<Vec<Vec<RawCurve>>> {
    let (mut bounds, has_outer) = match face.kind() {
        143 => (face.children(3, 4)?, true),
        144 => (face.children(3, 5)?, face.number(2)? != 0.0),
        _ => (face.children(2, 4)?, true),
    };
    let mut loops = Vec::new();
    if face.kind() == 144 {
        match if has_outer { Some(face.child(4)?) } else { face.optional(4)? } {
            Some(outer) => bounds.insert(0, outer),
            None => loops.push(surfaces::border(surface)?),
        }
    }
    for entity in bounds {
        loops.push(curve::closed(|slack| bound(entity, surface, slack))?);
    }
    Ok(loops)
}

fn bound(entity: Entity, surface: Entity, slack: f64) -> Result<Vec<RawCurve>> {
    let chain = match entity.kind() {
        141 => {
            let (mut chain, mut at) = (Vec::new(), 5);
            for _ in 0..entity.count(4)? {
                let mut pieces = curves::read_with(entity.child(at)?, slack)?;
                if entity.number(at + 1)? == 2.0 {
                    curve::reverse(&mut pieces);
                }
                chain.append(&mut pieces);
                at += 3 + entity.children(at + 2, at + 3)?.len();
            }
            chain
        }
        142 => match (entity.optional(3)?, entity.optional(4)?) {
            (_, Some(in_space)) => curves::read_with(in_space, slack)?,
            (Some(on_surface), _) => {
                mapped(curves::read_with(on_surface, slack)?, surfaces::chart(surface)?)
            }
            _ => Vec::new(),
        },
        508 => return edges(entity, slack),
        _ => return curves::read_with(entity, slack),
    };
    if chain.is_empty() {
        return Err(entity.error("the trim has no curve"));
    }
    Ok(mapped(chain, transform(entity)?))
}

fn edges(entity: Entity, slack: f64) -> Result<Vec<RawCurve>> {
    let (mut chain, mut at) = (Vec::new(), 2);
    for _ in 0..entity.count(1)? {
        let is_vertex = entity.number(at)? == 1.0;
        if !is_vertex {
            let list = entity.child(at + 1)?;
            let first = item(list, entity.number(at + 2)?, 5)?;
            let vertex = |at: usize| {
                let vertices = list.child(at)?;
                vertices.point(item(vertices, list.number(at + 1)?, 3)?)
            };
            let whole = curves::read_with(list.child(first)?, slack)?;
            let mut pieces =
                curve::between(&whole, [vertex(first + 1)?, vertex(first + 3)?], slack);
            if entity.number(at + 3)? == 0.0 {
                curve::reverse(&mut pieces);
            }
            chain.append(&mut pieces);
        }
        at += 5 + 2 * entity.count(at + 4)?;
    }
    Ok(chain)
}

/// Returns the first parameter of an item in a list of edges or vertices.
fn item(list: Entity, number: f64, width: usize) -> Result<usize> {
    if !(1.0..=list.count(1)? as f64).contains(&number) {
        return Err(list.error(format!("the list has no item {number}")));
    }
    Ok(2 + width * (number as usize - 1))
}
