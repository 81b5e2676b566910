//! Lays a chart out as paths and text, in pixels from the top left. Both file formats draw these.

use super::chart::{Chart, Colour, Layer, Mark, Point, extent};
use super::geometry::{rectangle, signed_area};
use super::ticks::ticks;
use super::{font, thin};

/// The width and the height of a picture.
pub const SIZE: [f64; 2] = [900.0, 640.0];

/// The lengths of a dash and of the gap after it.
pub const DASHES: [f64; 2] = [7.0, 5.0];

const MARGIN: f64 = 24.0;
const SMALL: f64 = 13.0;
const ROW: f64 = 20.0;
const SWATCH: f64 = 28.0;

/// Paths with one style. Filled ones are closed, and all turn the same way so that overlaps stay filled.
pub struct Shape {
    pub paths: Vec<Vec<Point>>,
    pub fill: Option<Colour>,
    pub stroke: Colour,
    pub width: f64,
    pub dashed: bool,
}

impl Shape {
    /// The paths in groups, since renderers are slow on one path that overlaps itself many times.
    pub fn batches(&self) -> impl Iterator<Item = &[Vec<Point>]> {
        self.paths.chunks(64)
    }
}

/// One line of text.
pub struct Text {
    pub text: String,
    /// A point of the baseline.
    pub at: Point,
    /// The share of the text that comes before that point: 0, 1/2 or 1.
    pub anchor: f64,
    pub size: f64,
    pub colour: Colour,
    /// Whether it reads from bottom to top.
    pub upright: bool,
}

/// A chart, ready to draw.
pub struct Page {
    pub title: String,
    /// The horizontal and the vertical range of the frame.
    pub frame: [[f64; 2]; 2],
    /// The grid and the layers, which the frame clips.
    pub inside: Vec<Shape>,
    /// The frame itself, its ticks and the legend's swatches.
    pub outside: Vec<Shape>,
    pub texts: Vec<Text>,
}

fn line(paths: Vec<Vec<Point>>, stroke: Colour, width: f64) -> Shape {
    Shape { paths, fill: None, stroke, width, dashed: false }
}

/// The shape of paths that are already in pixels.
fn shape(mark: Mark, colour: Colour, paths: &[Vec<Point>]) -> Shape {
    let filled = |fill, width| {
        let mut polygons = thin::polygons(paths);
        polygons
            .iter_mut()
            .filter(|polygon| signed_area(polygon) < 0.0)
            .for_each(|polygon| polygon.reverse());
        Shape { fill: Some(fill), ..line(polygons, colour, width) }
    };
    // A dot is a very short line with round ends.
    let dots =
        || line(paths.iter().flatten().map(|&[x, y]| vec![[x, y], [x + 0.1, y]]).collect(), colour, 8.0);
    let spans = [0, 1].map(|i| extent(paths.iter().flatten().map(|point| point[i])).unwrap_or_default());
    let small = spans.iter().all(|[low, high]| high - low < 6.0);
    let [x, y] = spans.map(|[low, high]| low.midpoint(high));
    match mark {
        Mark::Line => line(thin::curves(paths), colour, 1.4),
        Mark::Hairline => line(thin::curves(paths), colour, 0.6),
        Mark::Dashed => Shape { dashed: true, ..line(thin::curves(paths), colour, 1.6) },
        Mark::Dots => dots(),
        Mark::Area => filled(colour, 1.4),
        Mark::Tiles => filled(colour.pale(), 0.6),
        Mark::Set if small => shape(Mark::Dots, colour, &[vec![[x, y]]]),
        Mark::Outline if small => {
            let turns = (0..=20).map(|k| libm::sincos(std::f64::consts::TAU * f64::from(k) / 20.0));
            line(vec![turns.map(|(sine, cosine)| [x + 5.5 * cosine, y + 5.5 * sine]).collect()], colour, 2.2)
        }
        Mark::Outline => {
            let closed = |path: &Vec<Point>| path.iter().chain(path.first()).copied().collect();
            line(paths.iter().map(closed).collect(), colour, 2.2)
        }
        Mark::Set => filled(colour, 2.5),
    }
}

impl Page {
    /// Lays out `chart`.
    pub fn new(chart: &Chart) -> Self {
        let title = font::fit(&chart.title, SMALL, f64::INFINITY);
        let (inside, outside, texts) = Default::default();
        let mut page = Self { title, frame: Default::default(), inside, outside, texts };
        let room = SIZE[0] - 2.0 * MARGIN;
        let size = (18.0 * room / font::width(&chart.title, 18.1)).clamp(SMALL, 18.0);
        page.write(&font::fit(&chart.title, size, room), [SIZE[0] / 2.0, 30.0], 0.5).size = size;
        page.write(&font::fit(&chart.note, SMALL, room), [SIZE[0] / 2.0, 51.0], 0.5).colour = Colour::GREY;
        let legend_top = page.legend(&chart.layers);
        let view = chart.view();
        page.axes(chart, view, legend_top);
        for layer in &chart.layers {
            let place = |point: &Point| {
                let pixel = [0, 1].map(|i| page.place(i, view[i], chart.axes[i].straighten(point[i])));
                pixel.iter().all(|at| at.is_finite()).then(|| pixel.map(|at| at.clamp(-1e5, 1e5)))
            };
            let paths: Vec<_> =
                layer.paths.iter().map(|path| path.iter().filter_map(place).collect()).collect();
            page.inside.push(shape(layer.mark, layer.colour, &paths));
        }
        page
    }

    /// The pixel coordinate of a straightened value.
    fn place(&self, axis: usize, [low, high]: [f64; 2], value: f64) -> f64 {
        let share = (value - low) / (high - low);
        let [first, last] = self.frame[axis];
        first + (last - first) * if axis == 0 { share } else { 1.0 - share }
    }

    fn write(&mut self, text: &str, at: Point, anchor: f64) -> &mut Text {
        self.texts.push_mut(Text {
            text: text.into(),
            at,
            anchor,
            size: SMALL,
            colour: Colour::INK,
            upright: false,
        })
    }

    /// Draws the grid, the frame and the labels, as large as fits above `floor`.
    fn axes(&mut self, chart: &Chart, view: [[f64; 2]; 2], floor: f64) {
        let longest = |ticks: &[(f64, String)]| {
            ticks.iter().map(|(_, label)| font::width(label, SMALL)).fold(0.0, f64::max)
        };
        let vertical = ticks(&chart.axes[1], view[1], 10);
        let (left, right) = (longest(&vertical) + 54.0, SIZE[0] - 1.5 * MARGIN);
        let (top, bottom) = (if chart.note.is_empty() { 48.0 } else { 64.0 }, floor - 54.0);
        self.frame = [[left, right], [top, bottom]];
        let choices = [12, 6, 3].map(|most| ticks(&chart.axes[0], view[0], most));
        let fitting =
            choices.iter().find(|ticks| (longest(ticks) + 16.0) * (ticks.len() as f64) < right - left);
        let (mut grid, mut frame) = (Vec::new(), vec![rectangle([left, right], [top, bottom])]);
        frame[0].push([left, top]);
        for (value, label) in fitting.unwrap_or(&choices[2]) {
            let x = self.place(0, view[0], *value);
            grid.push(vec![[x, top], [x, bottom]]);
            frame.push(vec![[x, bottom], [x, bottom + 5.0]]);
            self.write(label, [x.min(SIZE[0] - 2.0 - font::width(label, SMALL) / 2.0), bottom + 20.0], 0.5);
        }
        for (value, label) in &vertical {
            let y = self.place(1, view[1], *value);
            grid.push(vec![[left, y], [right, y]]);
            frame.push(vec![[left - 5.0, y], [left, y]]);
            self.write(label, [left - 9.0, y + 4.5], 1.0);
        }
        self.inside.push(line(grid, Colour::FAINT, 1.0));
        self.outside.push(line(frame, Colour::GREY, 1.0));
        let places = [[(left + right) / 2.0, bottom + 42.0], [MARGIN + 4.0, (top + bottom) / 2.0]];
        for (i, at) in places.into_iter().enumerate() {
            let text = self.write(&font::fit(&chart.axes[i].label, 15.0, bottom - top), at, 0.5);
            (text.size, text.upright) = (15.0, i == 1);
        }
    }

    /// Draws the legend in centred rows at the foot, where it hides nothing, and returns its top.
    fn legend(&mut self, layers: &[Layer]) -> f64 {
        let room = SIZE[0] - 2.0 * MARGIN;
        let mut rows: Vec<(f64, Vec<_>)> = Vec::new();
        for layer in layers.iter().filter(|layer| !layer.label.is_empty()) {
            let label = font::fit(&layer.label, SMALL, room / 2.0 - 2.0 * SWATCH);
            let length = 2.0 * SWATCH + font::width(&label, SMALL);
            match rows.last_mut() {
                Some((used, row)) if *used + length <= room => {
                    row.push((*used, label, layer));
                    *used += length;
                }
                _ => rows.push((length, vec![(0.0, label, layer)])),
            }
        }
        rows.truncate(8);
        let top = SIZE[1] - 10.0 - ROW * rows.len() as f64;
        for (i, (used, row)) in rows.into_iter().enumerate() {
            for (offset, label, layer) in row {
                let (x, y) = ((SIZE[0] - used + SWATCH) / 2.0 + offset, top + ROW * (i as f64 + 0.5));
                let swatch = match layer.mark {
                    Mark::Line | Mark::Hairline | Mark::Dashed => vec![[x, y], [x + 20.0, y]],
                    Mark::Dots | Mark::Set | Mark::Outline => vec![[x + 14.0, y]],
                    Mark::Area | Mark::Tiles => rectangle([x, x + 20.0], [y - 4.5, y + 4.5]),
                };
                self.outside.push(shape(layer.mark, layer.colour, &[swatch]));
                self.write(&label, [x + SWATCH, y + 4.5], 0.0);
            }
        }
        top
    }
}
