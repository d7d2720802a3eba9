//! How a file presents its items: hidden, as construction, dashed, and on which layer.

use std::collections::{HashMap, HashSet};

use super::assembly;
use super::syntax::{Attribute, Entity, File};
use super::topology::{self, Role};

const LAYER: &str = "PRESENTATION_LAYER_ASSIGNMENT";
const IN_CONTEXT: &str = "CONTEXT_DEPENDENT_OVER_RIDING_STYLED_ITEM";

/// What the file says of items and representations, by their numbers.
#[derive(Default)]
pub(super) struct Styles<'a> {
    hidden: HashSet<u64>,
    /// The items that are hidden only in some instances of an assembly, by their numbers. Each list
    /// names the steps of the way to one instance.
    hidden_in: HashMap<u64, Vec<Vec<u64>>>,
    /// The instances that are hidden as a whole.
    instances: Vec<u64>,
    /// The places of the hidden faces, and whether each is hidden in every instance.
    pub(super) faces: HashMap<String, bool>,
    /// The items of constructive geometry, in the order of the file.
    pub(super) construction: Vec<Entity<'a>>,
    dashed: HashMap<u64, bool>,
    layers: HashMap<u64, &'a str>,
}

/// The style of an item, which the members of a set inherit.
#[derive(Clone, Copy, Default)]
pub(super) struct Style<'a> {
    pub(super) is_hidden: bool,
    pub(super) is_dashed: bool,
    pub(super) layer: Option<&'a str>,
}

impl<'a> Styles<'a> {
    /// Reads the styles. Faults in them are passed over, because they change no shape.
    pub(super) fn read(file: &'a File<'a>) -> Self {
        let mut this = Self::default();
        for entity in file.entities() {
            match entity.kind() {
                // Its subtypes hide an item in one view only.
                "INVISIBILITY" => {
                    for target in listed(entity.get(0)) {
                        let items =
                            if target.is(LAYER) { listed(target.get(2)) } else { vec![target] };
                        items.into_iter().for_each(|item| this.hide(item));
                    }
                }
                LAYER => {
                    let name = entity.get(0).word().filter(|name| !name.trim().is_empty());
                    let items = listed(entity.get(2)).into_iter().map(item_of);
                    this.layers.extend(items.filter_map(|item| Some((item, name?))));
                }
                "CONSTRUCTIVE_GEOMETRY_REPRESENTATION" => {
                    this.construction.extend(assembly::items(entity).unwrap_or_default());
                }
                _ if is_styled(entity) => {
                    let assignments = listed(entity.of("STYLED_ITEM", 1, 0));
                    let styles = assignments.into_iter().flat_map(|one| listed(one.get(0)));
                    for style in styles.filter(|style| style.is("CURVE_STYLE")) {
                        *this.dashed.entry(item_of(entity)).or_default() |= has_gaps(style.get(1));
                    }
                }
                _ => {}
            }
        }
        this
    }

    /// Hides what a target of `INVISIBILITY` styles, or else the target itself.
    fn hide(&mut self, target: Entity<'a>) {
        let styled = target.of("STYLED_ITEM", 1, 1).entity().ok().filter(|_| is_styled(target));
        let (item, mut way) = (styled.unwrap_or(target), Vec::new());
        if target.is(IN_CONTEXT) {
            way.extend(listed(target.of(IN_CONTEXT, 4, 0)).iter().map(|step| step.id));
        } else if styled.is_some() {
            let styles = listed(target.of("STYLED_ITEM", 1, 0));
            let by_context = styles.iter().find(|style| style.is("PRESENTATION_STYLE_BY_CONTEXT"));
            way.extend(by_context.and_then(|style| style.get(1).id()));
            // Some writers style the axes that place the instance.
            if !way.is_empty() && item.is("AXIS2_PLACEMENT_3D") {
                return self.instances.extend(way);
            }
        }
        let faces = if item.kind().ends_with("_SHELL") { listed(item.get(1)) } else { vec![item] };
        for face in faces.into_iter().filter(|face| topology::role(*face) == Some(Role::Face)) {
            *self.faces.entry(face.place()).or_default() |= way.is_empty();
        }
        if way.is_empty() {
            self.hidden.insert(item.id);
        } else {
            self.hidden_in.entry(item.id).or_default().push(way);
        }
    }

    /// Returns whether one use of an item is hidden. `owners` are the item and all that hold it, and
    /// `names` are those of the use. A step that is not `known` to the assembly holds for every use.
    pub(super) fn hides(&self, owners: &[u64], names: &[u64], known: &HashSet<u64>) -> bool {
        let leads_here =
            |way: &Vec<u64>| way.iter().all(|id| names.contains(id) || !known.contains(id));
        let mut ways = owners.iter().chain(names).filter_map(|id| self.hidden_in.get(id)).flatten();
        names.iter().any(|id| self.hidden.contains(id))
            || ways.any(leads_here)
            || self.instances.iter().any(|id| names.contains(id))
    }

    /// Returns the style of an entity whose owner has the style `outer`.
    pub(super) fn of(&self, entity: Entity, outer: Style<'a>) -> Style<'a> {
        Style {
            is_hidden: outer.is_hidden || self.hidden.contains(&entity.id),
            is_dashed: self.dashed.get(&entity.id).copied().unwrap_or(outer.is_dashed),
            layer: self.layers.get(&entity.id).copied().or(outer.layer),
        }
    }
}

/// Returns the entities in a list that may hold other values too.
fn listed(list: Attribute) -> Vec<Entity> {
    list.each(|one| Ok(one.entity().ok())).into_iter().flatten().flatten().collect()
}

fn is_styled(entity: Entity) -> bool {
    const KINDS: [&str; 4] =
        ["STYLED_ITEM", "OVER_RIDING_STYLED_ITEM", IN_CONTEXT, "ANNOTATION_CURVE_OCCURRENCE"];
    entity.any_kind(|kind| KINDS.contains(&kind))
}

/// Returns the number of the item that an entity styles, or else its own.
fn item_of(entity: Entity) -> u64 {
    entity.of("STYLED_ITEM", 1, 1).id().filter(|_| is_styled(entity)).unwrap_or(entity.id)
}

/// Returns whether a font breaks its line.
fn has_gaps(font: Attribute) -> bool {
    let Ok(font) = font.entity() else { return false };
    match font.kind() {
        "CURVE_STYLE_FONT_AND_SCALING" => has_gaps(font.get(1)),
        "CURVE_STYLE_FONT" => listed(font.get(1))
            .iter()
            .any(|pattern| pattern.get(1).number().is_ok_and(|gap| gap > 0.0)),
        _ => font.get(0).word().is_some_and(|name| {
            !["", "continuous", "solid"].iter().any(|plain| name.eq_ignore_ascii_case(plain))
        }),
    }
}
