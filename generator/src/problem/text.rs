//! Bytes as text: the one place that knows about encodings and line ends.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use odecert_check::limits::Limit;

use super::error::{Error, ErrorKind, Span};

/// The limit on a problem file's size.
pub const PROBLEM: Limit = Limit { what: "bytes in a problem file", most: 1 << 20 };

/// The limit on a table's size.
pub const TABLE: Limit = Limit { what: "bytes in a table of cells", most: 1 << 23 };

/// The file's text.
pub fn read(path: &Path, limit: Limit) -> Result<String, Error> {
    read_from(File::open(path), path, limit)
}

/// The text of an input that `path` names. No more than the limit is read, so an endless one is refused too.
pub fn read_from(input: io::Result<impl Read>, path: &Path, limit: Limit) -> Result<String, Error> {
    let mut bytes = Vec::new();
    let read = input.and_then(|input| input.take(limit.most as u64 + 1).read_to_end(&mut bytes));
    read.map_err(|why| ErrorKind::Io.anywhere(format!("cannot read the file: {why}")).locate(path, ""))?;
    decode(&bytes, path, limit)
}

/// Decodes UTF-8, UTF-16 or UTF-32, drops the byte-order mark, and ends every line with `\n`.
pub fn decode(bytes: &[u8], path: &Path, limit: Limit) -> Result<String, Error> {
    let refuse =
        |kind: ErrorKind, message: &str, hint| Err(kind.anywhere(message).hint(hint).locate(path, ""));
    if bytes.len() > limit.most {
        let message = format!("limit passed: more than {} {}", limit.most, limit.what);
        return refuse(ErrorKind::Limit, &message, "check that this is the right file");
    }
    // Without a mark, the zero bytes of the first character, which is ASCII, tell the encoding.
    let (text, whole) = match bytes {
        [b'O', b'D', b'E', b'C', b'E', b'R', b'T', b'\n', ..] => {
            return refuse(ErrorKind::Encoding, "this is a bundle", "the problem file comes first");
        }
        [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] | [0x1f, 0x8b, ..] => {
            let message = "this is a workbook, a document or an archive, and not text";
            return refuse(
                ErrorKind::Encoding,
                message,
                "unpack it, or save it as plain text or CSV in UTF-8",
            );
        }
        [0xff, 0xfe, 0, 0, ..] | [_, 0, 0, 0, ..] => utf32(bytes, u32::from_le_bytes),
        [0, 0, ..] => utf32(bytes, u32::from_be_bytes),
        [0xff, 0xfe, ..] | [_, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, _, ..] => utf16(bytes, u16::from_be_bytes),
        _ => bytes
            .utf8_chunks()
            .next()
            .map_or((String::new(), true), |chunk| (chunk.valid().to_owned(), chunk.invalid().is_empty())),
    };
    let text = text.trim_start_matches('\u{feff}').replace("\r\r\n", "\n").replace("\r\n", "\n");
    let text = text.replace('\r', "\n");
    if !whole {
        let message = "the file is neither UTF-8 nor UTF-16: it is probably in a legacy code page";
        let mistake = ErrorKind::Encoding.at(Span::from(text.len()..text.len()), message);
        let hint = "code pages disagree on this character, so save the file as UTF-8";
        return Err(mistake.hint(hint).locate(path, &(text + "\u{fffd}")));
    }
    // DOS marks the end of a file with control-Z.
    Ok(text.trim_end_matches('\u{1a}').to_owned())
}

/// The characters up to the first invalid one, and whether that is all.
fn valid_prefix(mut characters: impl Iterator<Item = Option<char>>, rest: &[u8]) -> (String, bool) {
    let mut text = String::new();
    let whole = characters.all(|character| character.map(|character| text.push(character)).is_some());
    (text, whole && rest.is_empty())
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> (String, bool) {
    let (units, rest) = bytes.as_chunks();
    valid_prefix(char::decode_utf16(units.iter().copied().map(unit)).map(Result::ok), rest)
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> (String, bool) {
    let (units, rest) = bytes.as_chunks();
    valid_prefix(units.iter().copied().map(unit).map(char::from_u32), rest)
}
