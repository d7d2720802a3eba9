//! DXF drawings, text and binary, from R12 onward: the curves of model space, with blocks expanded.

mod escapes;
mod groups;
mod lines;
mod sections;
mod spline;
mod curves;
mod hatch;
mod clip;
mod mark;
mod unit;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use glam::{DAffine3, DVec3};

use super::raw::{Content, Guide, Notes, RawCurve, RawDrawing, Topic};
use super::text::quote;
use crate::error::{Error, Result, Warning};
use clip::Clip;
use groups::Record;
use lines::ANNOTATIONS;
use sections::{Layer, Sections};

pub(super) use lines::has_header;
pub(super) use unit::UNIT_CONFLICT;

/// The deepest nesting of blocks. Drawings need under ten, and the expansion recurses.
const MAX_DEPTH: usize = 64;

/// The most entities and segments once blocks are expanded: far more than can be solved.
const MAX_ENTITIES: usize = 1_000_000;

/// The most groups in those entities, since one spline can be of any length.
const MAX_GROUPS: usize = 20_000_000;

/// The flags of a block that refers to another file.
const EXTERNAL: i64 = 4 | 8;

/// Returns the text of a file, given what its `bytes` are without regard to its code page.
pub(super) fn in_code_page(text: String, bytes: &[u8]) -> Result<String> {
    if text.is_ascii() { Ok(text) } else { escapes::decoded(bytes, escapes::code_page(bytes)) }
}

pub(super) fn parse(text: &str, warnings: &mut Vec<Warning>) -> Result<Content> {
    read(&lines::records(text, warnings)?, warnings)
}

pub(super) fn parse_binary(bytes: &[u8], warnings: &mut Vec<Warning>) -> Result<Content> {
    read(&groups::from_binary(bytes, warnings)?, warnings)
}

fn read(records: &[Record], warnings: &mut Vec<Warning>) -> Result<Content> {
    let file = Sections::new(records)?;
    let mut walk = Walk::default();
    let map = DAffine3::IDENTITY;
    let model =
        Scope { file: &file, map, layer: "0".into(), dashed: false, mark: None, blocks: &[] };
    walk.entities(&file.entities, &model)?;
    let Walk { mut drawing, notes, .. } = walk;
    if drawing.curves.is_empty() {
        let causes: String = notes.warnings().map(|note| format!("; {}", note.message)).collect();
        return Err(Error::input(format!("the drawing has no curves in model space{causes}"))
            .help("draw the outline with lines, arcs, circles, ellipses, polylines or splines"));
    }
    warnings.extend(notes.warnings());
    drawing.unit = unit::read(&file, warnings);
    Ok(Content::Drawing(drawing))
}

/// Where entities stand: in model space, or in one copy of a block.
struct Scope<'a> {
    file: &'a Sections<'a>,
    /// The map to world coordinates.
    map: DAffine3,
    /// What layer 0 means here.
    layer: Arc<str>,
    /// Whether the line type BYBLOCK is dashed here.
    dashed: bool,
    /// The mark of the innermost insert that has one.
    mark: Option<&'a Arc<str>>,
    /// The blocks that are being expanded, outermost first.
    blocks: &'a [&'a str],
}

impl Scope<'_> {
    /// Returns whether an entity on `layer` is drawn with gaps.
    fn is_dashed(&self, record: &Record, layer: Option<&Layer>) -> bool {
        let own = record.name(6).filter(|name| !name.eq_ignore_ascii_case("BYLAYER"));
        match own.as_ref().or_else(|| layer?.line_type.as_ref()) {
            Some(name) if name.eq_ignore_ascii_case("BYBLOCK") => self.dashed,
            name => name.is_some_and(|name| self.file.is_dashed(name)),
        }
    }
}

#[derive(Default)]
struct Walk {
    drawing: RawDrawing,
    notes: Notes,
    entities: usize,
    groups: usize,
}

impl Walk {
    fn entities(&mut self, entities: &[&[Record]], scope: &Scope) -> Result<()> {
        entities.iter().try_for_each(|entity| {
            self.entity(entity, scope).map_err(|error| error.within(entity[0].place()))
        })
    }

    fn entity(&mut self, entity: &[Record], scope: &Scope) -> Result<()> {
        let record = &entity[0];
        self.count(entity.len(), entity.iter().map(|record| record.groups.len()).sum())?;
        let kind = record.kind.as_str();
        let on_paper = record.integer(67)? == 1;
        if on_paper {
            return Ok(());
        }
        let name = record.name(8).filter(|name| name != "0");
        let name = name.map_or_else(|| scope.layer.clone(), Arc::from);
        let entry = scope.file.layers.get(&name.to_uppercase());
        let layer = entry.map_or(name, |entry| entry.name.as_str().into());

        // Dimensions keep their anchors on this layer, which never plots.
        let is_defpoints = layer.eq_ignore_ascii_case("DEFPOINTS");
        // An insert on a layer that is only off still shows what its block has on other layers.
        let is_hidden = entry.is_some_and(|entry| entry.frozen || (entry.off && kind != "INSERT"));
        let is_invisible = match record.integer(60) {
            Err(_) if ANNOTATIONS.contains(&kind) => true,
            flag => flag? == 1,
        };
        let place = record.place();

        if ANNOTATIONS.contains(&kind) {
            if !is_hidden && !is_invisible {
                self.add_text(record, scope);
            }
        } else if kind == "HATCH" {
            // A hatch seldom matters, so a fault in it does not end the reading.
            match hatch::boundary(record) {
                _ if is_hidden || is_invisible => {}
                Ok(curves) => self.add(curves, Some(Guide::Hatch), &place, &layer, scope),
                Err(_) => self.notes.add(Topic::Unread, kind, &place),
            }
        } else if is_hidden {
            self.notes.add(Topic::HiddenLayer, &layer, &place);
        } else if is_invisible {
            self.notes.add(Topic::Invisible, kind, &place);
        } else if kind == "INSERT" {
            entity[1..].iter().for_each(|attribute| self.add_text(attribute, scope));
            let (own, dashed) = (mark::of(&entity[1..]), scope.is_dashed(record, entry));
            let mark = own.as_ref().or(scope.mark);
            self.insert(record, &Scope { layer, dashed, mark, ..*scope })?;
        } else if kind == "POINT" {
            if !is_defpoints {
                let point = scope.map.transform_point3(record.point(10)?);
                let marked = scope.mark.map(|mark| (point, layer.clone(), mark.clone()));
                self.drawing.marked_points.extend(marked);
                self.drawing.points.push((point, Some(layer)));
            }
        } else if let Some(curves) = curves::read(entity)? {
            self.count(curves.len().saturating_sub(entity.len()), 0)?;
            self.note_shape(entity, &layer, &place)?;
            let unplotted = is_defpoints || entry.is_some_and(|entry| !entry.plots);
            let guide = match scope.is_dashed(record, entry) {
                true => Some(Guide::Dashed),
                false => unplotted.then_some(Guide::Unplotted),
            };
            self.add(curves, guide, &place, &layer, scope);
        } else {
            self.notes.add(Topic::Unread, kind, &place);
        }
        Ok(())
    }

    fn add(
        &mut self,
        curves: Vec<RawCurve>,
        guide: Option<Guide>,
        place: &str,
        layer: &Arc<str>,
        scope: &Scope,
    ) {
        self.drawing.curves.extend(curves.into_iter().map(|curve| {
            let curve = curve.mapped(|point| scope.map.transform_point3(point));
            RawCurve { guide, mark: scope.mark.cloned(), ..curve.at(place).on(layer.clone()) }
        }));
    }

    /// Keeps the place of an annotation, if it is a text or a dimension. A fault in it does no harm.
    fn add_text(&mut self, record: &Record, scope: &Scope) {
        let at = match record.kind.as_str() {
            "TEXT" | "MTEXT" | "ATTRIB" | "ACAD_TABLE" => record.point(10),
            kind if kind.ends_with("DIMENSION") => record.point(11).or_else(|_| record.point(10)),
            _ => return,
        };
        self.drawing.texts.extend(at.map(|at| scope.map.transform_point3(at)));
    }

    /// Notes a curve that may not look, in the drawing, like the edge that it is taken for.
    fn note_shape(&mut self, entity: &[Record], layer: &str, place: &str) -> Result<()> {
        let record = &entity[0];
        if curves::is_sliver(record)? {
            self.notes.add(Topic::Sliver, layer, place);
        }
        let groups = entity.iter().flat_map(|record| &record.groups);
        let mut widths = groups.filter(|group| matches!(group.code, 40 | 41 | 43));
        if record.kind.ends_with("POLYLINE") && widths.any(|w| w.real().is_ok_and(|w| w > 0.0)) {
            self.notes.add(Topic::Wide, layer, place);
        }
        Ok(())
    }

    /// Expands a block. The `scope` has the layer and the line type of the insert.
    fn insert(&mut self, record: &Record, scope: &Scope) -> Result<()> {
        let name = record.name(2).unwrap_or_default();
        let fault = |what: &str| Error::input(format!("the block {} {what}", quote(&name)));
        let found = scope.file.blocks.get_key_value(&name.to_uppercase());
        let (key, block) = found.ok_or_else(|| fault("is inserted, but not defined"))?;
        if scope.blocks.contains(&key.as_str()) {
            return Err(fault("inserts itself"));
        }
        if scope.blocks.len() == MAX_DEPTH {
            return Err(fault(&format!("nests deeper than the limit of {MAX_DEPTH}")));
        }
        if block.head.integer(70)? & EXTERNAL != 0 && block.entities.is_empty() {
            self.notes.add(Topic::External, &name, &record.place());
            return Ok(());
        }

        let scale = [record.real_or(41, 1.0)?, record.real_or(42, 1.0)?, record.real_or(43, 1.0)?];
        if scale[..2].contains(&0.0) {
            return Err(fault("is inserted with a scale of 0"));
        }
        let shape = DAffine3::from_scale(scale.into())
            * DAffine3::from_translation(-block.head.point_or(10, DVec3::ZERO)?);
        let position = scope.map
            * DAffine3::from_mat3(curves::frame(record)?)
            * DAffine3::from_translation(record.point_or(10, DVec3::ZERO)?)
            * DAffine3::from_rotation_z(record.real_or(50, 0.0)?.to_radians());

        // An array turns with the insert, but is not scaled.
        let pitch = DVec3::new(record.real_or(44, 0.0)?, record.real_or(45, 0.0)?, 0.0);
        let [columns, rows] = [(record.integer(70)?, pitch.x), (record.integer(71)?, pitch.y)]
            .map(|(count, pitch)| if pitch == 0.0 { 1 } else { count.max(1) as usize });
        self.count(columns.saturating_mul(rows) - 1, 0)?;
        let blocks = [scope.blocks, &[key.as_str()]].concat();
        let before = [self.drawing.curves.len(), self.drawing.points.len()];
        for (row, column) in (0..rows).flat_map(|row| (0..columns).map(move |column| (row, column)))
        {
            let offset = pitch * DVec3::new(column as f64, row as f64, 0.0);
            let map = position * DAffine3::from_translation(offset) * shape;
            let copy = Scope { map, layer: scope.layer.clone(), blocks: &blocks, ..*scope };
            self.entities(&block.entities, &copy)?;
        }
        match Clip::of(record, scope.file)? {
            Clip::Inside(corners)
                if clip::apply(&corners, position * shape, &mut self.drawing, before) =>
            {
                self.notes.add(Topic::Clipped, &name, &record.place());
            }
            Clip::Inverted => self.notes.add(Topic::InvertedClip, &name, &record.place()),
            _ => {}
        }
        Ok(())
    }

    fn count(&mut self, entities: usize, groups: usize) -> Result<()> {
        self.entities = self.entities.saturating_add(entities);
        self.groups += groups;
        if self.entities <= MAX_ENTITIES && self.groups <= MAX_GROUPS {
            return Ok(());
        }
        Err(Error::input(format!(
            "with its blocks expanded, the drawing is past the limit of {MAX_ENTITIES} entities \
             or {MAX_GROUPS} groups"
        ))
        .help("save only the plate's outline"))
    }
}
