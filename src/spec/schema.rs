//! The JSON Schema of the problem file, derived from the types.

use schemars::Schema;
use schemars::generate::SchemaSettings;
use schemars::transform::RecursiveTransform;
use serde_json::{Value, json};

use super::tables::Spec;

impl Spec {
    /// Returns the JSON Schema of the problem file, which editors use for both TOML and JSON.
    pub fn schema() -> String {
        serde_json::to_string_pretty(&derived()).expect("a schema is JSON") + "\n"
    }
}

/// Returns the first of `sections` whose table takes `key`.
pub(super) fn section_with_key<'a>(sections: &[&'a str], key: &str) -> Option<&'a str> {
    let schema = derived().to_value();
    sections.iter().copied().find(|&name| schema["$defs"][name]["properties"].get(key).is_some())
}

fn derived() -> Schema {
    // In what is serialised, every key that may be skipped is optional.
    let settings = SchemaSettings::draft2020_12().for_serialize();
    let generator = settings.with_transform(RecursiveTransform(tidy)).into_generator();
    let mut schema = generator.into_root_schema_for::<Spec>();
    if let Some(properties) = schema.get_mut("properties") {
        properties["$schema"] =
            json!({ "description": "The path of this schema.", "type": "string" });
    }
    schema
}

/// Takes out the `null` that an `Option` allows, since TOML has none, and unwraps descriptions.
fn tidy(schema: &mut Schema) {
    if let Some(Value::Array(choices)) = schema.get_mut("anyOf") {
        choices.retain(|choice| choice["type"] != "null");
        if let [Value::Object(only)] = &mut choices[..] {
            let only = std::mem::take(only);
            schema.remove("anyOf");
            // The description of a key is closer to the point than that of its type.
            for (keyword, value) in only {
                schema.ensure_object().entry(keyword).or_insert(value);
            }
        }
    }
    if let Some(Value::Array(types)) = schema.get_mut("type") {
        types.retain(|name| name != "null");
    }
    if let Some(Value::String(text)) = schema.get_mut("description") {
        *text = text.split("\n\n").next().unwrap_or_default().replace('\n', " ");
    }
}
