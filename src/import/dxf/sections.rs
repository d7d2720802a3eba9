//! The parts of a DXF file that bear on its geometry: unit, layers, blocks and entities.

use std::collections::HashMap;

use super::groups::Record;
use crate::error::{Error, Result};
use crate::import::text::quote;

/// The contents of a file. Layers and blocks are kept by their names in capitals: DXF ignores letter case.
#[derive(Default)]
pub(super) struct Sections<'a> {
    /// The value of `$INSUNITS`; 0 is none.
    pub(super) unit: i64,
    pub(super) layers: HashMap<String, Layer>,
    pub(super) blocks: HashMap<String, Block<'a>>,
    pub(super) entities: Vec<&'a [Record<'a>]>,
}

pub(super) struct Layer {
    /// The name as the table spells it.
    pub(super) name: String,
    pub(super) frozen: bool,
    pub(super) off: bool,
    pub(super) line_type: Option<String>,
}

pub(super) struct Block<'a> {
    pub(super) head: &'a Record<'a>,
    pub(super) entities: Vec<&'a [Record<'a>]>,
}

impl<'a> Sections<'a> {
    pub(super) fn new(records: &'a [Record<'a>]) -> Result<Self> {
        let mut file = Self::default();
        for section in records.chunk_by(|_, next| next.kind != "SECTION") {
            let (head, body) = (&section[0], &section[1..]);
            if head.kind != "SECTION" {
                return Err(Error::input("a DXF file starts with a SECTION").within(head.place()));
            }
            match head.name(2).unwrap_or_default().to_uppercase().as_str() {
                "HEADER" => {
                    let unit = head.groups.windows(2).find(|pair| pair[0].text() == "$INSUNITS");
                    file.unit = unit.map_or(Ok(0.0), |pair| pair[1].real())? as i64;
                }
                "TABLES" => file.add_layers(body)?,
                "BLOCKS" => file.add_blocks(body)?,
                "ENTITIES" => file.entities.extend(entities(body)),
                _ => {}
            }
        }
        Ok(file)
    }

    fn add_layers(&mut self, records: &[Record]) -> Result<()> {
        for record in records.iter().filter(|record| record.kind == "LAYER") {
            let Some(name) = record.name(2) else { continue };
            // A negative colour switches a layer off.
            let (frozen, off) = (record.integer(70)? & 1 != 0, record.integer(62)? < 0);
            let line_type = record.name(6);
            self.layers.insert(name.to_uppercase(), Layer { name, frozen, off, line_type });
        }
        Ok(())
    }

    fn add_blocks(&mut self, records: &'a [Record<'a>]) -> Result<()> {
        for block in records.chunk_by(|_, next| next.kind != "BLOCK") {
            let (head, body) = (&block[0], &block[1..]);
            let Some(name) = head.name(2).filter(|_| head.kind == "BLOCK") else { continue };
            let block = Block { head, entities: entities(body).collect() };
            let earlier = self.blocks.insert(name.to_uppercase(), block);
            // Programs repeat their own blocks, such as *Paper_Space.
            if earlier.is_some_and(|block| !block.entities.is_empty()) && !name.starts_with('*') {
                let message = format!("the block {} is defined twice", quote(&name));
                return Err(Error::input(message).within(head.place()));
            }
        }
        Ok(())
    }
}

/// Returns each entity's record, followed by those of its vertices.
fn entities<'a>(records: &'a [Record<'a>]) -> impl Iterator<Item = &'a [Record<'a>]> {
    records
        .chunk_by(|last, next| {
            next.kind == "VERTEX" && matches!(&*last.kind, "POLYLINE" | "VERTEX")
        })
        .filter(|entity| !matches!(&*entity[0].kind, "SEQEND" | "ENDBLK" | "ENDSEC"))
}
