//! Units, and where an assembly puts each representation.

use std::collections::{HashMap, HashSet};

use glam::{DAffine3, DVec3};

use super::geometry::placement;
use super::syntax::{Attribute, Entity, File};
use crate::error::Result;

pub(super) fn is_shape(entity: Entity) -> bool {
    entity.any_kind(|kind| {
        kind.ends_with("SHAPE_REPRESENTATION") && kind != "CONTEXT_DEPENDENT_SHAPE_REPRESENTATION"
    })
}

pub(super) fn items(shape: Entity) -> Result<Vec<Entity>> {
    shape.of("REPRESENTATION", 0, 1).entities()
}

/// Returns the size in SI of the unit of this `kind` in the context of a representation.
pub(super) fn unit(shape: Entity, kind: &str) -> Result<Option<f64>> {
    const CONTEXT: &str = "GLOBAL_UNIT_ASSIGNED_CONTEXT";
    let context = shape.of("REPRESENTATION", 0, 2).entity()?;
    if !context.is(CONTEXT) {
        return Ok(None);
    }
    let units = context.of(CONTEXT, 2, 0).entities()?;
    units.into_iter().find(|unit| unit.is(kind)).map(size).transpose()
}

/// Returns the distance within which a representation takes two points for one, in its own unit.
pub(super) fn uncertainty(shape: Entity) -> Option<f64> {
    const CONTEXT: &str = "GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT";
    let context = shape.of("REPRESENTATION", 0, 2).entity().ok().filter(|c| c.is(CONTEXT))?;
    let metres = unit(shape, "LENGTH_UNIT").ok()??;
    context.of(CONTEXT, 2, 0).entities().ok()?.into_iter().find_map(|measure| {
        let [value, unit] = [0, 1].map(|i| measure.of("MEASURE_WITH_UNIT", 0, i));
        let unit = unit.entity().ok().filter(|unit| unit.is("LENGTH_UNIT"))?;
        Some(value.number().ok()? * size(unit).ok()? / metres)
    })
}

fn size(unit: Entity) -> Result<f64> {
    if unit.is("CONVERSION_BASED_UNIT") {
        let measure = unit.of("CONVERSION_BASED_UNIT", 1, 1).entity()?;
        let [factor, base] = [0, 1].map(|i| measure.of("MEASURE_WITH_UNIT", 0, i));
        let size = factor.number()? * size(base.entity()?)?;
        let valid = size.is_normal() && size > 0.0;
        return if valid { Ok(size) } else { Err(unit.error("the unit has no positive size")) };
    }
    Ok(match (unit.is("SI_UNIT"), unit.of("SI_UNIT", 1, 0).word()) {
        (true, None) => 1.0,
        (true, Some("KILO")) => 1e3,
        (true, Some("DECI")) => 1e-1,
        (true, Some("CENTI")) => 1e-2,
        (true, Some("MILLI")) => 1e-3,
        (true, Some("MICRO")) => 1e-6,
        (true, Some("NANO")) => 1e-9,
        _ => return Err(unit.unread("a unit")),
    })
}

pub(super) struct Assembly<'a> {
    file: &'a File<'a>,
    /// The length of the model's unit, in metres.
    metres: Option<f64>,
    /// The representations that share a frame point, in steps, to one of them.
    same: HashMap<u64, u64>,
    /// The ways from each frame into its parents.
    parents: HashMap<u64, Vec<Use>>,
}

/// One way in which a representation is placed.
#[derive(Clone)]
pub(super) struct Use {
    /// The frame that it leads into, and the map into that.
    frame: u64,
    pub(super) map: DAffine3,
    /// The numbers of the entities that a style may name it by: its representations, relationships,
    /// mapped items and occurrences.
    pub(super) names: Vec<u64>,
}

impl<'a> Assembly<'a> {
    pub(super) fn read(file: &'a File<'a>, metres: Option<f64>) -> Result<Self> {
        const RELATION: &str = "REPRESENTATION_RELATIONSHIP";
        const PLACED: &str = "REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION";
        let mut this = Self { file, metres, same: HashMap::new(), parents: HashMap::new() };
        let (components, mut occurrences) = (components(file), occurrences(file));
        let mut links = Vec::new();
        for entity in file.entities() {
            if entity.is(PLACED) || entity.is("SHAPE_REPRESENTATION_RELATIONSHIP") {
                let [a, b] = [2, 3].map(|i| entity.of(RELATION, 0, i).entity());
                let (a, b) = (a?, b?);
                if entity.is(PLACED) {
                    let map = entity.of(PLACED, 4, 0).entity()?;
                    if !map.is("ITEM_DEFINED_TRANSFORMATION") {
                        return Err(map.unread("the placement of a component"));
                    }
                    let mut sides = [(a, map.get(2)), (b, map.get(3))];
                    // Some writers name the assembly first.
                    if components.contains(&(entity.id, b.id)) {
                        sides.reverse();
                    }
                    links.push((entity.id, sides));
                } else if this.frame(a.id) != this.frame(b.id) {
                    let (a, b) = (this.frame(a.id), this.frame(b.id));
                    this.same.insert(a.max(b), a.min(b));
                }
            } else if is_shape(entity) {
                for item in items(entity)?.into_iter().filter(|item| item.is("MAPPED_ITEM")) {
                    let source = item.of("MAPPED_ITEM", 1, 0).entity()?;
                    let target = item.of("MAPPED_ITEM", 1, 1);
                    let child = (source.get(1).entity()?, source.get(0));
                    links.push((item.id, [child, (entity, target)]));
                }
            }
        }
        for (id, [child, parent]) in links {
            let map = this.axes(parent)? * this.axes(child)?.inverse();
            let mut names = occurrences.remove(&id).unwrap_or_default();
            names.extend([id, child.0.id, parent.0.id]);
            let frame = this.frame(parent.0.id);
            let known = this.parents.entry(this.frame(child.0.id)).or_default();
            // A file may state one placement both as a relationship and as a mapped item.
            match known.iter_mut().find(|link| (link.frame, link.map) == (frame, map)) {
                Some(link) => link.names.extend(names),
                None => known.push(Use { frame, map, names }),
            }
        }
        Ok(this)
    }

    fn frame(&self, mut shape: u64) -> u64 {
        while let Some(&next) = self.same.get(&shape) {
            shape = next;
        }
        shape
    }

    /// Returns the factor from the unit of a representation to that of the model.
    pub(super) fn scale(&self, shape: Entity) -> Result<f64> {
        Ok(unit(shape, "LENGTH_UNIT")?.zip(self.metres).map_or(1.0, |(own, model)| own / model))
    }

    fn axes(&self, (shape, axes): (Entity, Attribute)) -> Result<DAffine3> {
        let mut map = placement(axes)?;
        map.translation *= self.scale(shape)?;
        Ok(map)
    }

    /// Returns all that the uses of representations are named by.
    pub(super) fn names(&self) -> HashSet<u64> {
        self.parents.values().flatten().flat_map(|link| link.names.iter().copied()).collect()
    }

    /// Returns each use of a representation in the model.
    pub(super) fn uses(&self, shape: Entity) -> Result<Vec<Use>> {
        let map = DAffine3::from_scale(DVec3::splat(self.scale(shape)?));
        let own = Use { frame: self.frame(shape.id), map, names: Vec::new() };
        let (mut open, mut uses) = (vec![(own, 0)], Vec::new());
        while let Some((own, depth)) = open.pop() {
            let parents = self.parents.get(&own.frame).map_or(&[][..], Vec::as_slice);
            self.file
                .budget
                .spend(1 + parents.len(), depth)
                .map_err(|e| e.within(shape.place()))?;
            for Use { frame, map, names } in parents.iter().rev() {
                let names = [&own.names[..], names].concat();
                open.push((Use { frame: *frame, map: *map * own.map, names }, depth + 1));
            }
            if parents.is_empty() {
                uses.push(own);
            }
        }
        Ok(uses)
    }
}

/// Returns the entities that stand for the occurrence which each placed relationship belongs to.
fn occurrences(file: &File) -> HashMap<u64, Vec<u64>> {
    let mut shapes: HashMap<u64, Vec<u64>> = HashMap::new();
    for entity in file.entities().filter(|entity| entity.is("SHAPE_DEFINITION_REPRESENTATION")) {
        if let Some(definition) = entity.get(0).id() {
            shapes.entry(definition).or_default().extend(entity.get(1).id());
        }
    }
    let uses = file.entities().filter(|entity| entity.is("CONTEXT_DEPENDENT_SHAPE_REPRESENTATION"));
    let names = uses.filter_map(|entity| {
        let definition = entity.get(1).entity().ok()?;
        let mut names = shapes.get(&definition.id).cloned().unwrap_or_default();
        names.extend([entity.id, definition.id].into_iter().chain(definition.get(2).id()));
        Some((entity.get(0).id()?, names))
    });
    names.collect()
}

/// Returns pairs of a placed relationship and a representation of the product that it places.
fn components(file: &File) -> HashSet<(u64, u64)> {
    let definition = |shape: Attribute<'_>| shape.entity().ok()?.get(2).id();
    let mut shapes: HashMap<u64, Vec<u64>> = HashMap::new();
    for entity in file.entities().filter(|entity| entity.is("SHAPE_DEFINITION_REPRESENTATION")) {
        if let Some(product) = definition(entity.get(0)) {
            shapes.entry(product).or_default().extend(entity.get(1).id());
        }
    }
    let uses = file.entities().filter(|entity| entity.is("CONTEXT_DEPENDENT_SHAPE_REPRESENTATION"));
    let pairs = uses.filter_map(|entity| {
        let occurrence = entity.get(1).entity().ok()?.get(2).entity().ok()?;
        let (relation, shapes) = (entity.get(0).id()?, shapes.get(&occurrence.get(4).id()?)?);
        Some(shapes.iter().map(move |&shape| (relation, shape)))
    });
    pairs.flatten().collect()
}
