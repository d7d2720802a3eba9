//! DXF drawings, text and binary, from R12 onward: the curves of model space, with blocks expanded.

mod groups;
mod sections;
mod spline;
mod curves;
mod notes;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use glam::{DAffine3, DVec3};

use super::raw::{Content, LengthUnit, RawDrawing};
use super::text::quote;
use crate::error::{Error, Result, Warning};
use groups::Record;
use notes::{Notes, Topic};
use sections::{Layer, Sections};

pub(super) use groups::has_header;

/// The deepest nesting of blocks. Drawings need under ten, and the expansion recurses.
const MAX_DEPTH: usize = 64;

/// The most entities and segments once blocks are expanded: far more than can be solved.
const MAX_ENTITIES: usize = 1_000_000;

/// The most groups in those entities, since one spline can be of any length.
const MAX_GROUPS: usize = 20_000_000;

/// The flags of a block that refers to another file.
const EXTERNAL: i64 = 4 | 8;

/// Entities that describe a drawing and bound nothing.
#[rustfmt::skip]
const ANNOTATIONS: [&str; 20] = [
    "TEXT", "MTEXT", "RTEXT", "ARCALIGNEDTEXT", "ATTDEF", "ATTRIB", "DIMENSION", "ARC_DIMENSION",
    "LARGE_RADIAL_DIMENSION", "LEADER", "MLEADER", "MULTILEADER", "TOLERANCE", "ACAD_TABLE", "HATCH",
    "VIEWPORT", "WIPEOUT", "IMAGE", "OLE2FRAME", "LIGHT",
];

/// Parts of the names of line types that mark centre lines and hidden edges.
const DASHED: [&str; 5] = ["CENTER", "DASH", "DOT", "HIDDEN", "PHANTOM"];

/// The length in metres for each `$INSUNITS` from 1.
#[rustfmt::skip]
const METRES: [f64; 21] = [
    0.0254, 0.3048, 1609.344, 1e-3, 1e-2, 1.0, 1e3, 2.54e-8, 2.54e-5, 0.9144, 1e-10, 1e-9, 1e-6, 0.1,
    10.0, 100.0, 1e9, 1.495_978_707e11, 9.460_730_472_580_8e15, 3.085_677_581_491_367e16,
    1200.0 / 3937.0,
];

pub(super) fn parse(text: &str, warnings: &mut Vec<Warning>) -> Result<Content> {
    read(&groups::from_text(text)?, warnings)
}

pub(super) fn parse_binary(bytes: &[u8], warnings: &mut Vec<Warning>) -> Result<Content> {
    read(&groups::from_binary(bytes)?, warnings)
}

fn read(records: &[Record], warnings: &mut Vec<Warning>) -> Result<Content> {
    let file = Sections::new(records)?;
    let mut walk = Walk::default();
    let model = Scope { file: &file, map: DAffine3::IDENTITY, layer: "0".into(), blocks: &[] };
    walk.entities(&file.entities, &model)?;
    let Walk { mut drawing, notes, .. } = walk;
    if drawing.curves.is_empty() {
        let causes: String = notes.warnings().map(|note| format!("; {}", note.message)).collect();
        return Err(Error::input(format!("the drawing has no curves in model space{causes}"))
            .help("draw the outline with lines, arcs, circles, ellipses, polylines or splines"));
    }
    warnings.extend(notes.warnings());
    let unit = (1..).zip(METRES).find(|&(code, _)| code == file.unit);
    drawing.unit = unit.map(|(_, metres)| LengthUnit::from_metres(metres));
    Ok(Content::Drawing(drawing))
}

/// Where entities stand: in model space, or in one copy of a block.
struct Scope<'a> {
    file: &'a Sections<'a>,
    /// The map to world coordinates.
    map: DAffine3,
    /// What layer 0 means here.
    layer: Arc<str>,
    /// The blocks that are being expanded, outermost first.
    blocks: &'a [&'a str],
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
        if on_paper || ANNOTATIONS.contains(&kind) {
            return Ok(());
        }
        let name = record.name(8).filter(|name| name != "0");
        let name = name.map_or_else(|| scope.layer.clone(), Arc::from);
        let entry = scope.file.layers.get(&name.to_uppercase());
        let layer = entry.map_or(name, |entry| entry.name.as_str().into());

        // An insert on a layer that is only off still shows what its block has on other layers.
        if entry.is_some_and(|entry| entry.frozen || (entry.off && kind != "INSERT")) {
            self.notes.add(Topic::HiddenLayer, &layer, record);
        } else if record.integer(60)? == 1 {
            self.notes.add(Topic::Invisible, kind, record);
        } else if kind == "INSERT" {
            self.insert(record, layer, scope)?;
        } else if kind == "POINT" {
            // Dimensions keep their anchors on this layer.
            if !layer.eq_ignore_ascii_case("DEFPOINTS") {
                let point = scope.map.transform_point3(record.point(10)?);
                self.drawing.points.push((point, Some(layer)));
            }
        } else if let Some(curves) = curves::read(entity)? {
            self.count(curves.len().saturating_sub(entity.len()), 0)?;
            self.note_style(entity, &layer, entry);
            let place = record.place();
            self.drawing.curves.extend(curves.into_iter().map(|curve| {
                curve.mapped(|point| scope.map.transform_point3(point)).at(&place).on(layer.clone())
            }));
        } else {
            self.notes.add(Topic::Unread, kind, record);
        }
        Ok(())
    }

    /// Notes a curve that does not look, in the drawing, like the edge that it is taken for.
    fn note_style(&mut self, entity: &[Record], layer: &str, entry: Option<&Layer>) {
        let record = &entity[0];
        let own = record.name(6).filter(|name| !name.eq_ignore_ascii_case("BYLAYER"));
        let line_type = own.or_else(|| entry?.line_type.clone()).unwrap_or_default().to_uppercase();
        if DASHED.iter().any(|part| line_type.contains(part)) {
            self.notes.add(Topic::Dashed, layer, record);
        }
        let groups = entity.iter().flat_map(|record| &record.groups);
        let mut widths = groups.filter(|group| matches!(group.code, 40 | 41 | 43));
        if record.kind.ends_with("POLYLINE") && widths.any(|w| w.real().is_ok_and(|w| w > 0.0)) {
            self.notes.add(Topic::Wide, layer, record);
        }
    }

    fn insert(&mut self, record: &Record, layer: Arc<str>, scope: &Scope) -> Result<()> {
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
            self.notes.add(Topic::External, &name, record);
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
        for (row, column) in (0..rows).flat_map(|row| (0..columns).map(move |column| (row, column)))
        {
            let offset = pitch * DVec3::new(column as f64, row as f64, 0.0);
            let map = position * DAffine3::from_translation(offset) * shape;
            let copy = Scope { file: scope.file, map, layer: layer.clone(), blocks: &blocks };
            self.entities(&block.entities, &copy)?;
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
