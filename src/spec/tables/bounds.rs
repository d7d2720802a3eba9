//! The schemas of values whose size or range the model checks.

use schemars::{Schema, SchemaGenerator, json_schema};

use super::value::Value;

fn array(entry: Schema, least: usize, most: Option<usize>) -> Schema {
    let mut schema = json_schema!({ "type": "array", "items": entry, "minItems": least });
    if let Some(most) = most {
        schema.insert("maxItems".into(), most.into());
    }
    schema
}

pub(super) fn numbers<const N: usize>(generator: &mut SchemaGenerator) -> Schema {
    array(generator.subschema_for::<Value>(), N, Some(N))
}

pub(super) fn matrix<const N: usize>(generator: &mut SchemaGenerator) -> Schema {
    array(numbers::<N>(generator), N, Some(N))
}

pub(super) fn points(generator: &mut SchemaGenerator) -> Schema {
    array(numbers::<2>(generator), 2, None)
}

pub(super) fn corners(generator: &mut SchemaGenerator) -> Schema {
    array(array(generator.subschema_for::<Value>(), 2, Some(3)), 2, None)
}

pub(super) fn factors(generator: &mut SchemaGenerator) -> Schema {
    json_schema!({ "type": "object", "additionalProperties": generator.subschema_for::<Value>() })
}

pub(super) fn count(_: &mut SchemaGenerator) -> Schema {
    json_schema!({ "type": "integer", "minimum": 1 })
}

pub(super) fn whole<const LOW: usize, const HIGH: usize>(_: &mut SchemaGenerator) -> Schema {
    json_schema!({ "type": "integer", "minimum": LOW, "maximum": HIGH })
}
