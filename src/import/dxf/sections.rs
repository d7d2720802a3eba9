//! The parts of a DXF file that bear on its geometry: units, line types, layers, blocks, entities and clips.

use std::collections::HashMap;

use super::groups::Record;
use crate::error::{Error, Result};
use crate::import::text::quote;

/// Parts of the names of the usual dashed line types, for files that do not define them.
const DASHED: [&str; 8] =
    ["CENTER", "DASH", "DOT", "HIDDEN", "PHANTOM", "DIVIDE", "BORDER", "ACAD_ISO"];

/// The contents of a file. Layers and blocks are kept by their names in capitals: DXF ignores letter case.
#[derive(Default)]
pub(super) struct Sections<'a> {
    /// The value of `$INSUNITS`; 0 is none.
    pub(super) unit: i64,
    /// Whether `$MEASUREMENT` says metric, if the file has it.
    pub(super) metric: Option<bool>,
    /// Whether the pattern of each line type has gaps.
    dashed: HashMap<String, bool>,
    /// The dictionaries and clips, by their handles.
    objects: HashMap<String, &'a Record<'a>>,
    pub(super) layers: HashMap<String, Layer>,
    pub(super) blocks: HashMap<String, Block<'a>>,
    pub(super) entities: Vec<&'a [Record<'a>]>,
}

pub(super) struct Layer {
    /// The name as the table spells it.
    pub(super) name: String,
    pub(super) frozen: bool,
    pub(super) off: bool,
    pub(super) plots: bool,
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
                    let variable = |name: &str| {
                        let pair = head.groups.windows(2).find(|pair| pair[0].text() == name);
                        pair.map(|pair| pair[1].real()).transpose()
                    };
                    file.unit = variable("$INSUNITS")?.unwrap_or(0.0) as i64;
                    file.metric = variable("$MEASUREMENT")?.map(|value| value != 0.0);
                }
                "TABLES" => {
                    file.add_line_types(body)?;
                    file.add_layers(body)?;
                }
                "OBJECTS" => {
                    let needed = |r: &&Record| matches!(&*r.kind, "DICTIONARY" | "SPATIAL_FILTER");
                    let handled =
                        |record: &'a Record| Some((record.name(5)?.to_uppercase(), record));
                    file.objects.extend(body.iter().filter(needed).filter_map(handled));
                }
                "BLOCKS" => file.add_blocks(body)?,
                "ENTITIES" => file.entities.extend(entities(body)),
                _ => {}
            }
        }
        Ok(file)
    }

    pub(super) fn is_dashed(&self, line_type: &str) -> bool {
        let name = line_type.to_uppercase();
        let by_name = || DASHED.iter().any(|part| name.contains(part));
        self.dashed.get(&name).copied().unwrap_or_else(by_name)
    }

    /// Returns the object that `keys` lead to, from the extension dictionary of a record.
    pub(super) fn extension(&self, record: &Record, keys: &[&str]) -> Option<&'a Record<'a>> {
        let object = |handle: &str| self.objects.get(&handle.to_uppercase()).copied();
        keys.iter().try_fold(object(&record.name(360)?)?, |dictionary, key| {
            object(dictionary.groups.windows(2).find(|pair| pair[0].text() == *key)?[1].text())
        })
    }

    fn add_line_types(&mut self, records: &[Record]) -> Result<()> {
        for record in records.iter().filter(|record| record.kind == "LTYPE") {
            let Some(name) = record.name(2) else { continue };
            // A negative length in the pattern is a gap.
            let has_gaps = record.reals(49)?.iter().any(|&length| length < 0.0);
            self.dashed.insert(name.to_uppercase(), has_gaps);
        }
        Ok(())
    }

    fn add_layers(&mut self, records: &[Record]) -> Result<()> {
        for record in records.iter().filter(|record| record.kind == "LAYER") {
            let Some(name) = record.name(2) else { continue };
            // A negative colour switches a layer off.
            let (frozen, off) = (record.integer(70)? & 1 != 0, record.integer(62)? < 0);
            let (plots, line_type) = (record.real_or(290, 1.0)? != 0.0, record.name(6));
            self.layers.insert(name.to_uppercase(), Layer { name, frozen, off, plots, line_type });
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

/// Returns each entity's record, followed by those of its vertices or its attributes.
fn entities<'a>(records: &'a [Record<'a>]) -> impl Iterator<Item = &'a [Record<'a>]> {
    records
        .chunk_by(|last, next| {
            matches!(
                (&*last.kind, &*next.kind),
                ("POLYLINE" | "VERTEX", "VERTEX") | ("INSERT" | "ATTRIB", "ATTRIB")
            )
        })
        .filter(|entity| !matches!(&*entity[0].kind, "SEQEND" | "ENDBLK" | "ENDSEC"))
}
