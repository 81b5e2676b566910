//! The built-in font, which lays out every picture and letters the PNG ones.

use std::sync::LazyLock;

use ttf_parser::{Face, GlyphId};

/// DejaVu Sans.
pub static FACE: LazyLock<Face> =
    LazyLock::new(|| Face::parse(dejavu::sans::regular(), 0).expect("the built-in font is well formed"));

/// The glyph of a character, and the distance to the next as a share of the font's size.
pub fn glyph(character: char) -> (GlyphId, f64) {
    let id = FACE.glyph_index(character).unwrap_or_default();
    (id, f64::from(FACE.glyph_hor_advance(id).unwrap_or(0)) / f64::from(FACE.units_per_em()))
}

/// The length of a line of text.
pub fn width(text: &str, size: f64) -> f64 {
    size * text.chars().map(|character| glyph(character).1).sum::<f64>()
}

/// The text on one line of at most `room`, without the characters that XML forbids.
pub fn fit(text: &str, size: f64, room: f64) -> String {
    let unfit = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
    let text = text.replace(unfit, " ");
    if width(&text, size) <= room {
        return text;
    }
    let mut used = width("…", size);
    let fits = |character: &char| {
        used += size * glyph(*character).1;
        used <= room
    };
    text.chars().take_while(fits).chain(['…']).collect()
}
