//! The letters beyond ASCII in the names of a DXF file.

use encoding_rs::{BIG5, EUC_KR, Encoding, GBK, IBM866, SHIFT_JIS};

use crate::error::Result;
use crate::import::text::decode;

/// The header's value stands within so many bytes of its name.
const NEAR: usize = 32;

/// Returns the encoding that `$DWGCODEPAGE` names, in a text file or in a binary one.
pub(super) fn code_page(bytes: &[u8]) -> Option<&'static Encoding> {
    let value = |name: &[u8]| {
        let start = bytes.windows(name.len()).position(|word| word == name)? + name.len();
        Some(String::from_utf8_lossy(&bytes[start..bytes.len().min(start + NEAR)]).to_uppercase())
    };
    let number = |text: &str, prefix: &str| -> Option<u32> {
        text.split_once(prefix)?.1.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()
    };
    let page = value(b"$DWGCODEPAGE")?;
    match number(&page, "ANSI_").or_else(|| number(&page, "DOS")) {
        Some(932) => Some(SHIFT_JIS),
        Some(936) => Some(GBK),
        Some(949) => Some(EUC_KR),
        Some(950) => Some(BIG5),
        Some(866) => Some(IBM866),
        Some(page) => Encoding::for_label(format!("windows-{page}").as_bytes()),
        None => Encoding::for_label(page.split_whitespace().nth(1)?.as_bytes()),
    }
    .filter(|encoding| encoding.is_ascii_compatible())
}

/// Decodes text in the code page, unless it is UTF-8, as all text is since 2007.
pub(super) fn decoded(bytes: &[u8], page: Option<&'static Encoding>) -> Result<String> {
    match page.filter(|_| str::from_utf8(bytes).is_err()) {
        Some(page) => decode(page.decode(bytes).0.into_owned().into_bytes()),
        None => decode(bytes.to_vec()),
    }
}

/// Resolves the escapes of files before 2007: `\U+00E4` is a code point, and `\M+18A4F` is the number
/// of an Asian code page with two bytes in it.
pub(super) fn unescaped(text: &str) -> String {
    let mut parts = text.split('\\');
    let mut name = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        match escape(part) {
            Some((letter, rest)) => name.extend([&letter, rest]),
            None => name.extend(["\\", part]),
        }
    }
    name
}

/// Returns the letter that the text after a backslash stands for, and the rest of that text.
fn escape(text: &str) -> Option<(String, &str)> {
    if let Some(text) = text.strip_prefix("U+") {
        let (digits, rest) = text.split_at_checked(4)?;
        return Some((char::from_u32(u32::from_str_radix(digits, 16).ok()?)?.into(), rest));
    }
    let (digits, rest) = text.strip_prefix("M+")?.split_at_checked(5)?;
    let [_, page, lead, trail] = u32::from_str_radix(digits, 16).ok()?.to_be_bytes();
    let page =
        [(1, SHIFT_JIS), (2, BIG5), (3, EUC_KR), (5, GBK)].into_iter().find(|p| p.0 == page)?;
    let bytes = &[lead, trail][usize::from(lead == 0)..];
    Some((page.1.decode_without_bom_handling_and_without_replacement(bytes)?.into(), rest))
}
