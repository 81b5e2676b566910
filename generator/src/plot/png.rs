//! A page as PNG.

use tiny_skia::{
    Color, FillRule, LineCap, LineJoin, Mask, Paint, PathBuilder, Pixmap, Rect, Stroke, StrokeDash, Transform,
};

use super::chart::Colour;
use super::font;
use super::page::{DASHES, Page, SIZE, Shape, Text};

/// Image pixels to one pixel of the page, for sharp lines on dense screens.
const ZOOM: f32 = 2.0;

/// The page as a file, or `None` if it cannot be encoded.
pub fn draw(page: &Page) -> Option<Vec<u8>> {
    let [width, height] = SIZE.map(|side| (side as f32 * ZOOM) as u32);
    let (mut image, mut clip) = (Pixmap::new(width, height)?, Mask::new(width, height)?);
    image.fill(Color::WHITE);
    let [[left, right], [top, bottom]] = page.frame.map(|range| range.map(|end| end as f32));
    let frame = PathBuilder::from_rect(Rect::from_ltrb(left, top, right, bottom)?);
    clip.fill_path(&frame, FillRule::Winding, false, zoom());
    page.inside.iter().for_each(|inside| shape(&mut image, inside, Some(&clip)));
    page.outside.iter().for_each(|outside| shape(&mut image, outside, None));
    page.texts.iter().for_each(|line| text(&mut image, line));
    image.encode_png().ok()
}

fn zoom() -> Transform {
    Transform::from_scale(ZOOM, ZOOM)
}

fn paint(Colour(red, green, blue): Colour) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color_rgba8(red, green, blue, 255);
    paint
}

fn shape(image: &mut Pixmap, shape: &Shape, clip: Option<&Mask>) {
    let stroke = Stroke {
        width: shape.width as f32,
        line_cap: LineCap::Round,
        line_join: LineJoin::Round,
        dash: StrokeDash::new(DASHES.map(|length| length as f32).into(), 0.0).filter(|_| shape.dashed),
        ..Stroke::default()
    };
    for batch in shape.batches() {
        let mut builder = PathBuilder::new();
        for points in batch.iter().filter(|points| !points.is_empty()) {
            builder.move_to(points[0][0] as f32, points[0][1] as f32);
            points.iter().for_each(|&[x, y]| builder.line_to(x as f32, y as f32));
            if shape.fill.is_some() {
                builder.close();
            }
        }
        let Some(path) = builder.finish() else { continue };
        if let Some(fill) = shape.fill {
            image.fill_path(&path, &paint(fill), FillRule::Winding, zoom(), clip);
        }
        image.stroke_path(&path, &paint(shape.stroke), &stroke, zoom(), clip);
    }
}

fn text(image: &mut Pixmap, line: &Text) {
    let [x, y] = line.at.map(|at| at as f32);
    let (cosine, sine) = if line.upright { (0.0, -1.0) } else { (1.0, 0.0) };
    let baseline = zoom().pre_concat(Transform::from_row(cosine, sine, -sine, cosine, x, y));
    let scale = line.size as f32 / font::units_per_em();
    let mut offset = -line.anchor * font::width(&line.text, line.size);
    for character in line.text.chars() {
        let mut outline = Outline(PathBuilder::new());
        font::outline(character, &mut outline);
        if let Some(path) = outline.0.finish() {
            let place = baseline.pre_translate(offset as f32, 0.0).pre_scale(scale, -scale);
            image.fill_path(&path, &paint(line.colour), FillRule::Winding, place, None);
        }
        offset += font::advance(character) * line.size;
    }
}

struct Outline(PathBuilder);

impl skrifa::outline::OutlinePen for Outline {
    fn move_to(&mut self, x: f32, y: f32) {
        self.0.move_to(x, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.0.line_to(x, y);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.0.quad_to(x1, y1, x, y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.0.cubic_to(x1, y1, x2, y2, x, y);
    }

    fn close(&mut self) {
        self.0.close();
    }
}
