//! A page as SVG.

use super::chart::{Colour, Point};
use super::page::{DASHES, Page, SIZE, Shape, Text};

/// The page as a file that refers to nothing outside itself.
pub fn draw(page: &Page) -> String {
    let ([width, height], [[left, right], [top, bottom]]) = (SIZE, page.frame);
    let (across, down) = (right - left, bottom - top);
    let [inside, outside] =
        [&page.inside, &page.outside].map(|all| all.iter().map(shape).collect::<String>());
    let texts: String = page.texts.iter().filter(|line| !line.text.is_empty()).map(text).collect();
    let title = escape(&page.title);
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" role="img" font-family="DejaVu Sans, Verdana, sans-serif" stroke-linejoin="round" stroke-linecap="round">
<title>{title}</title>
<rect width="{width}" height="{height}" fill="white"/>
<clipPath id="frame"><rect x="{left:.1}" y="{top:.1}" width="{across:.1}" height="{down:.1}"/></clipPath>
<g clip-path="url(#frame)">
{inside}</g>
{outside}{texts}</svg>
"#
    )
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

fn colour(Colour(red, green, blue): Colour) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

/// Steps between points that are rounded to a tenth of a pixel: short, and free of drift.
fn path(points: &[Point], closed: bool) -> String {
    let tenths: Vec<_> = points.iter().map(|point| point.map(|at| libm::round(10.0 * at) as i32)).collect();
    let Some(&first) = tenths.first() else { return String::new() };
    let pair = |[x, y]: [i32; 2]| format!("{} {}", f64::from(x) / 10.0, f64::from(y) / 10.0);
    let steps = tenths.windows(2).map(|ends| [ends[1][0] - ends[0][0], ends[1][1] - ends[0][1]]);
    let steps: Vec<_> = steps.filter(|step| *step != [0, 0]).map(pair).collect();
    let steps = if steps.is_empty() { "0 0".into() } else { steps.join(" ").replace(" -", "-") };
    format!("M{}l{steps}{}", pair(first), if closed { "z" } else { "" })
}

fn shape(shape: &Shape) -> String {
    let (fill, stroke, width) = (shape.fill.map_or("none".into(), colour), colour(shape.stroke), shape.width);
    let dashes =
        if shape.dashed { format!(r#" stroke-dasharray="{} {}""#, DASHES[0], DASHES[1]) } else { "".into() };
    let elements = shape.batches().map(|batch| {
        let data: String = batch.iter().map(|points| path(points, shape.fill.is_some())).collect();
        format!("<path d=\"{data}\"/>\n")
    });
    let elements: String = elements.collect();
    format!("<g fill=\"{fill}\" stroke=\"{stroke}\" stroke-width=\"{width}\"{dashes}>\n{elements}</g>\n")
}

fn text(Text { text, at: [x, y], anchor, size, colour: ink, upright }: &Text) -> String {
    let anchor = ["start", "middle", "end"][(2.0 * anchor) as usize];
    let turn = if *upright { format!(r#" transform="rotate(-90 {x:.1} {y:.1})""#) } else { String::new() };
    let style = format!(r#"font-size="{size:.1}" fill="{}" text-anchor="{anchor}"{turn}"#, colour(*ink));
    format!("<text x=\"{x:.1}\" y=\"{y:.1}\" {style}>{}</text>\n", escape(text))
}
