//! The built-in font, which lays out every picture and letters the PNG ones.

use std::sync::LazyLock;

use skrifa::charmap::Charmap;
use skrifa::instance::{LocationRef, Size};
use skrifa::metrics::GlyphMetrics;
use skrifa::outline::OutlinePen;
use skrifa::{FontRef, GlyphId, MetadataProvider, OutlineGlyphCollection};

struct Face {
    characters: Charmap<'static>,
    metrics: GlyphMetrics<'static>,
    outlines: OutlineGlyphCollection<'static>,
    units_per_em: u16,
}

/// DejaVu Sans.
static FACE: LazyLock<Face> = LazyLock::new(|| {
    let font = FontRef::new(dejavu::sans::regular()).expect("the built-in font is well formed");
    Face {
        characters: font.charmap(),
        metrics: font.glyph_metrics(Size::unscaled(), LocationRef::default()),
        outlines: font.outline_glyphs(),
        units_per_em: font.metrics(Size::unscaled(), LocationRef::default()).units_per_em,
    }
});

/// The font's size in the units of [`outline`].
pub fn units_per_em() -> f32 {
    FACE.units_per_em.into()
}

/// Traces a character, or a box if the font lacks it.
pub fn outline(character: char, pen: &mut impl OutlinePen) {
    if let Some(glyph) = FACE.outlines.get(FACE.characters.map(character).unwrap_or(GlyphId::NOTDEF)) {
        glyph.draw(Size::unscaled(), pen).expect("the built-in font is well formed");
    }
}

/// The distance to the next character, as a share of the font's size.
///
/// Most characters that the font lacks are East Asian, and the font that an SVG viewer takes draws them square.
pub fn advance(character: char) -> f64 {
    let units = FACE.characters.map(character).and_then(|glyph| FACE.metrics.advance_width(glyph));
    units.map_or(1.0, |units| f64::from(units) / f64::from(FACE.units_per_em))
}

/// Whether the character comes out right when glyphs are set one by one, from left to right.
pub fn can_draw(character: char) -> bool {
    let right_to_left =
        matches!(character, '\u{590}'..='\u{8ff}' | '\u{fb1d}'..='\u{fdff}' | '\u{fe70}'..='\u{fefc}');
    FACE.characters.map(character).is_some() && !right_to_left
}

/// The length of a line of text.
pub fn width(text: &str, size: f64) -> f64 {
    size * text.chars().map(advance).sum::<f64>()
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
        used += size * advance(*character);
        used <= room
    };
    text.chars().take_while(fits).chain(['…']).collect()
}
