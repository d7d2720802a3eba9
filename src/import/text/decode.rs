//! Files as people save them: any common encoding and any line ends become one kind of text.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::WINDOWS_1252;

use crate::error::{Error, Result};

/// The largest file read, in MiB: millions of control points, yet little of a machine's memory.
const MAX_MEBIBYTES: u64 = 256;

/// Reads any text file. Lines end in `\n`, and errors name the file.
pub(crate) fn read_text(path: &Path) -> Result<String> {
    read_bytes(path).and_then(decode).map_err(|error| error.within(path.display()))
}

/// Reads text from a pipe, as [`read_text`] does from a file.
pub(crate) fn read_stream(reader: impl Read) -> Result<String> {
    read_limited(reader, 0).and_then(decode)
}

pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    let file = File::open(path).map_err(unreadable)?;
    read_limited(&file, file.metadata().map_err(unreadable)?.len())
}

/// Reads up to the limit on a file's size. A pipe has no `stated` length.
fn read_limited(reader: impl Read, stated: u64) -> Result<Vec<u8>> {
    let (limit, mut bytes) = (MAX_MEBIBYTES << 20, Vec::new());
    if stated > limit
        || reader.take(limit + 1).read_to_end(&mut bytes).map_err(unreadable)? as u64 > limit
    {
        return Err(Error::input(format!(
            "the file is larger than the limit of {MAX_MEBIBYTES} MiB"
        )));
    }
    Ok(bytes)
}

fn unreadable(cause: std::io::Error) -> Error {
    Error::input(format!("the file cannot be read: {cause}"))
}

/// Decodes the bytes of any text file, and ends its lines in `\n`.
pub(crate) fn decode(bytes: Vec<u8>) -> Result<String> {
    let mut text = match bytes[..] {
        [0xFF, 0xFE, ..] => utf16(&bytes[2..], u16::from_le_bytes)?,
        [0xFE, 0xFF, ..] => utf16(&bytes[2..], u16::from_be_bytes)?,
        // Without a mark, UTF-16 shows in the zero halves of its first letters.
        [1..=255, 0, 1..=255, 0, ..] => utf16(&bytes, u16::from_le_bytes)?,
        [0, 1..=255, 0, 1..=255, ..] => utf16(&bytes, u16::from_be_bytes)?,
        [0xEF, 0xBB, 0xBF, ..] => eight_bit(bytes[3..].to_vec()),
        _ => eight_bit(bytes),
    };
    if text.contains('\0') {
        return Err(Error::input("the file is not text").help("save it as plain text in UTF-8"));
    }
    // DOS programs close a file with Ctrl-Z.
    text.truncate(text.trim_end_matches('\u{1a}').len());
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    Ok(text)
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String> {
    let (pairs, odd) = bytes.as_chunks();
    match char::decode_utf16(pairs.iter().copied().map(unit)).collect() {
        Ok(text) if odd.is_empty() => Ok(text),
        _ => Err(Error::input("the file starts as UTF-16 text, but is damaged or cut off")),
    }
}

/// Decodes UTF-8 where it is valid, and else Windows-1252.
fn eight_bit(bytes: Vec<u8>) -> String {
    let legacy = |bytes: &[u8]| WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned();
    String::from_utf8(bytes).unwrap_or_else(|error| legacy(error.as_bytes()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_and_line_end_gives_the_same_text() {
        let clean = "# Stärke – 5 €\n1 2\n";
        for end in ["\n", "\r\n", "\r"] {
            for mark in ["", "\u{feff}"] {
                let text = format!("{mark}{}", clean.replace('\n', end));
                let wide = |unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
                for bytes in [text.clone().into(), wide(u16::to_le_bytes), wide(u16::to_be_bytes)] {
                    assert_eq!(decode(bytes).unwrap(), clean);
                }
            }
        }
        assert_eq!(decode(b"# St\xe4rke \x96 5 \x80\r\n1 2\r\n\x1a".to_vec()).unwrap(), clean);
    }

    #[test]
    fn binary_and_cut_off_bytes_are_refused() {
        assert!(decode(b"abc\0\x01".to_vec()).unwrap_err().to_string().contains("not text"));
        assert!(decode(b"\xff\xfea\0b".to_vec()).unwrap_err().to_string().contains("cut off"));
    }

    #[test]
    fn a_file_past_the_limit_is_refused_by_name() {
        let file = tempfile::NamedTempFile::new().unwrap();
        file.as_file().set_len((MAX_MEBIBYTES << 20) + 1).unwrap();
        let message = read_text(file.path()).unwrap_err().to_string();
        assert!(message.contains("limit") && message.contains(file.path().to_str().unwrap()));
    }
}
