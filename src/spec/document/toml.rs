//! TOML text to a tree of values.

use toml::de::{DeTable, DeValue};

use super::tree::{Data, Node, Origin};
use crate::error::{Error, Result};
use crate::spec::wording::{DECIMAL_COMMA, has_decimal_comma, quoted};

pub(super) fn document(text: &str) -> Result<Node> {
    let table = DeTable::parse(text).map_err(|error| syntax_error(text, &error))?;
    let ends: Vec<_> = text.match_indices('\n').map(|(at, _)| at).collect();
    let origin = |offset| Origin::Line(ends.partition_point(|&end| end < offset) + 1);
    Ok(Node { origin: Origin::File, data: convert(DeValue::Table(table.into_inner()), &origin) })
}

/// Parses what stands to the right of `=` in an override.
pub(super) fn value(text: &str) -> Result<Data> {
    let value = DeValue::parse(text).map_err(|error| invalid(&error))?;
    Ok(convert(value.into_inner(), &|_| Origin::Override))
}

/// Converts a parsed value. The parser limits the depth, and so this recursion.
fn convert(value: DeValue<'_>, origin: &dyn Fn(usize) -> Origin) -> Data {
    let child = |at, value| Node { origin: origin(at), data: convert(value, origin) };
    let decimal = |digits: &str| digits.parse().unwrap_or(f64::NAN);
    match value {
        DeValue::String(text) => Data::Text(text.into_owned()),
        DeValue::Float(number) => Data::Number(decimal(number.as_str())),
        DeValue::Integer(number) => Data::Number(match number.radix() {
            10 => decimal(number.as_str()),
            radix => u64::from_str_radix(number.as_str(), radix).map_or(f64::NAN, |n| n as f64),
        }),
        DeValue::Boolean(flag) => Data::Flag(flag),
        DeValue::Datetime(_) => Data::Other("a date or time"),
        DeValue::Array(items) => Data::List(
            items.into_iter().map(|item| child(item.span().start, item.into_inner())).collect(),
        ),
        DeValue::Table(table) => {
            let mut entries: Vec<_> = table.into_iter().collect();
            entries.sort_by_key(|(key, _)| key.span().start);
            let entries = entries.into_iter().map(|(key, value)| {
                (key.get_ref().to_string(), child(key.span().start, value.into_inner()))
            });
            Data::Table(entries.collect())
        }
    }
}

fn invalid(error: &toml::de::Error) -> Error {
    Error::input(format!("invalid TOML: {}", error.message().trim_end()))
}

fn syntax_error(text: &str, cause: &toml::de::Error) -> Error {
    let Some((before, after)) = cause.span().and_then(|span| text.split_at_checked(span.start))
    else {
        return invalid(cause);
    };
    let start = before.rfind('\n').map_or(0, |end| end + 1);
    let line = text[start..before.len() + after.find('\n').unwrap_or(after.len())].trim();
    let number = before.matches('\n').count() + 1;
    let error = invalid(cause).within(format!("line {number}: {}", quoted(line)));

    let code = line.split('#').next().unwrap_or(line);
    if code.contains(['“', '”', '„', '‘', '’']) {
        error.help("use straight quotes, \" or '")
    } else if code.contains('\\') {
        error.help("write a path with /, or put it in single quotes")
    } else if has_decimal_comma(code) && !code.contains(['[', '"', '\'']) {
        error.help(DECIMAL_COMMA)
    } else if code.contains("= .") || code.contains("=.") || code.trim_end().ends_with('.') {
        error.help("write a digit on both sides of the point, as in 0.5 and 1.0")
    } else if code.starts_with('[') && !code.starts_with("[[") && cause.message().contains("dupl") {
        error.help("a section that repeats has double brackets each time, as in [[load]]")
    } else {
        error
    }
}
