//! What a picture shows, in the units of its axes.

/// A horizontal and a vertical coordinate.
pub type Point = [f64; 2];

/// Red, green and blue.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Colour(pub u8, pub u8, pub u8);

/// The palette of Okabe and Ito, which colour-blind readers can tell apart, and some neutral tones.
#[allow(missing_docs)]
impl Colour {
    pub const BLUE: Self = Self(0x00, 0x72, 0xb2);
    pub const SKY: Self = Self(0x56, 0xb4, 0xe9);
    pub const GREEN: Self = Self(0x00, 0x9e, 0x73);
    pub const ORANGE: Self = Self(0xe6, 0x9f, 0x00);
    pub const RED: Self = Self(0xd5, 0x5e, 0x00);
    pub const PURPLE: Self = Self(0xcc, 0x79, 0xa7);
    pub(super) const WINE: Self = Self(0x88, 0x22, 0x55);
    pub const INK: Self = Self(0x22, 0x22, 0x22);
    pub const GREY: Self = Self(0x70, 0x70, 0x70);
    pub const FAINT: Self = Self(0xe8, 0xe8, 0xe8);
    pub const WHITE: Self = Self(0xff, 0xff, 0xff);

    /// The same hue, most of the way to white.
    pub fn pale(self) -> Self {
        let lighten = |part: u8| 255 - (255 - part) / 3;
        Self(lighten(self.0), lighten(self.1), lighten(self.2))
    }
}

/// How the paths of a layer are drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mark {
    /// Each path is a curve.
    Line,
    /// Each path is a fine curve.
    Hairline,
    /// Each path is a dashed curve.
    Dashed,
    /// Each point is a dot.
    Dots,
    /// Each path is a polygon, and their union is filled. A layer of thousands must be convex.
    Area,
    /// Each path is a polygon, filled in a pale tone and outlined.
    Tiles,
    /// As [`Mark::Area`], but a dot if the union is too small to see.
    Set,
    /// Each path is a polygon of which only the edge is drawn, or a ring if it is too small to see.
    Outline,
}

/// Paths that share a style and an entry in the legend.
#[derive(Clone, Debug)]
pub struct Layer {
    /// The entry in the legend, or empty for none.
    pub label: String,
    /// The colour of its marks.
    pub colour: Colour,
    /// How the paths are drawn.
    pub mark: Mark,
    /// Points that an axis cannot show, such as 0 on a logarithmic one, are left out.
    pub paths: Vec<Vec<Point>>,
}

/// One axis of a chart.
#[derive(Clone, Debug, Default)]
pub struct Axis {
    /// What it measures.
    pub label: String,
    /// Whether its scale is logarithmic.
    pub log: bool,
    /// Whether it counts, so that only whole numbers get ticks.
    pub whole: bool,
    /// The range shown. By default, that of the layers with a margin.
    pub range: Option<[f64; 2]>,
}

impl Axis {
    /// A linear axis.
    pub fn linear(label: impl Into<String>) -> Self {
        Self { label: label.into(), ..Self::default() }
    }

    /// A logarithmic axis.
    pub fn log(label: impl Into<String>) -> Self {
        Self { log: true, ..Self::linear(label) }
    }

    /// A linear axis that counts.
    pub fn whole(label: impl Into<String>) -> Self {
        Self { whole: true, ..Self::linear(label) }
    }

    /// The value on a scale that is linear on the page.
    pub(super) fn straighten(&self, value: f64) -> f64 {
        if self.log { libm::log10(value) } else { value }
    }

    /// The value that [`Self::straighten`] maps to `place`.
    pub(super) fn restore(&self, place: f64) -> f64 {
        if self.log { libm::exp10(place) } else { place }
    }
}

/// A titled pair of axes with layers, the first at the back.
#[derive(Clone, Debug)]
pub struct Chart {
    /// The heading.
    pub title: String,
    /// A line of small print under the heading.
    pub note: String,
    /// The horizontal and the vertical axis.
    pub axes: [Axis; 2],
    /// What is drawn.
    pub layers: Vec<Layer>,
}

impl Chart {
    /// A chart with nothing on it.
    pub fn new(title: impl Into<String>, horizontal: Axis, vertical: Axis) -> Self {
        Self { title: title.into(), note: String::new(), axes: [horizontal, vertical], layers: Vec::new() }
    }

    /// Adds a layer in front, unless it is empty.
    pub fn add(&mut self, label: impl Into<String>, colour: Colour, mark: Mark, paths: Vec<Vec<Point>>) {
        if paths.iter().any(|path| !path.is_empty()) {
            self.layers.push(Layer { label: label.into(), colour, mark, paths });
        }
    }

    /// The range that each axis shows, in decades if it is logarithmic.
    pub(super) fn view(&self) -> [[f64; 2]; 2] {
        [0, 1].map(|i| {
            let axis = &self.axes[i];
            match axis.range.map(|range| range.map(|end| axis.straighten(end))) {
                Some([low, high]) if low < high && (high - low).is_finite() => [low, high],
                _ => {
                    let points = self.layers.iter().flat_map(|layer| layer.paths.iter().flatten());
                    let values = points.map(|point| axis.straighten(point[i]));
                    with_margin(extent(values), axis.log)
                }
            }
        })
    }
}

/// The least and the greatest of the values that can be drawn.
pub(super) fn extent(values: impl IntoIterator<Item = f64>) -> Option<[f64; 2]> {
    // Differences of such values do not overflow.
    let drawable = values.into_iter().filter(|value| value.abs() < 1e300);
    drawable.map(|value| [value; 2]).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
}

/// A range to show `extent` in, wide enough for distinct ticks.
pub(super) fn with_margin(extent: Option<[f64; 2]>, log: bool) -> [f64; 2] {
    let [low, high] = extent.unwrap_or([0.0, 1.0]);
    let (width, size) = (high - low, low.abs().max(high.abs()));
    let margin = if log {
        (0.04 * width).max((1.1 - width) / 2.0)
    } else if size < 1e-290 {
        1.0
    } else if width < 1e-12 * size {
        0.1 * size
    } else {
        0.04 * width
    };
    [low - margin, high + margin]
}
