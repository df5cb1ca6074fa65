//! The pieces of SVG that all pictures share.

use std::fmt::Write;

/// A place on the page. `y` grows downwards.
pub(super) type Spot = [f64; 2];

pub(super) const INK: &str = "#27303f";
pub(super) const FAINT: &str = "#8a94a6";
pub(super) const PAPER: &str = "#e9eef6";
pub(super) const SEAM: &str = "#2a63b8";
pub(super) const CURVE: &str = "#d1342b";
pub(super) const SOURCE: &str = "#12873f";
/// Colours for curves that share a picture. They stand out from the surface, and the first ones most from each other.
const CURVES: [&str; 12] = [
    CURVE, "#1560d4", "#12873f", "#e88400", "#8a35c9", "#009fb0", "#e0409a", "#7a4a1d", "#1c2340", "#7fa300",
    "#8c1248", "#b39500",
];

pub(super) fn curve_colour(index: usize) -> &'static str {
    CURVES[index % CURVES.len()]
}

/// Keeps a user's text as text, in XML and HTML.
pub(super) fn escape(text: &str) -> String {
    text.chars().fold(String::new(), |mut escaped, character| {
        match character {
            '&' | '<' | '>' | '"' | '\'' => _ = write!(escaped, "&#{};", character as u32),
            _ if character.is_control() || matches!(character, '\u{fffe}' | '\u{ffff}') => escaped.push('\u{fffd}'),
            _ => escaped.push(character),
        }
        escaped
    })
}

/// Path data through `spots`.
pub(super) fn line(spots: impl IntoIterator<Item = Spot>) -> String {
    spots.into_iter().fold(String::new(), |mut data, [x, y]| {
        let command = if data.is_empty() { 'M' } else { 'L' };
        _ = write!(data, "{command}{x:.1} {y:.1}");
        data
    })
}

pub(super) fn outline(spots: impl IntoIterator<Item = Spot>) -> String {
    line(spots) + "Z"
}

pub(super) fn distance(a: Spot, b: Spot) -> f64 {
    ((a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2)).sqrt()
}

/// The lowest and highest coordinates among `spots`.
pub(super) fn extent(spots: impl IntoIterator<Item = Spot>) -> [Spot; 2] {
    let widen =
        |[low, high]: [Spot; 2], [x, y]: Spot| [[low[0].min(x), low[1].min(y)], [high[0].max(x), high[1].max(y)]];
    spots.into_iter().fold([[f64::INFINITY; 2], [f64::NEG_INFINITY; 2]], widen)
}

/// The elements drawn so far. Later ones cover earlier ones.
#[derive(Default)]
pub(super) struct Canvas {
    pub svg: String,
}

impl Canvas {
    pub fn stroke(&mut self, data: &str, colour: &str, width: f64) {
        self.path(data, &format!(r#"fill="none" stroke="{colour}" stroke-width="{width}""#));
    }

    pub fn dashed(&mut self, data: &str, colour: &str, width: f64) {
        self.path(
            data,
            &format!(r#"fill="none" stroke="{colour}" stroke-width="{width}" stroke-dasharray="4 5" opacity="0.6""#),
        );
    }

    pub fn shape(&mut self, data: &str, fill: &str, edge: &str, width: f64) {
        self.path(data, &format!(r#"fill="{fill}" stroke="{edge}" stroke-width="{width}""#));
    }

    pub fn tint(&mut self, data: &str, colour: &str) {
        self.path(data, &format!(r#"class="band" fill="{colour}" fill-opacity="0.25""#));
    }

    pub fn path(&mut self, data: &str, attributes: &str) {
        if !data.is_empty() {
            _ = writeln!(self.svg, r#"<path d="{data}" {attributes}/>"#);
        }
    }

    pub fn dot(&mut self, [x, y]: Spot, radius: f64, fill: &str, rim: &str) {
        _ = writeln!(
            self.svg,
            r#"<circle cx="{x:.1}" cy="{y:.1}" r="{radius}" fill="{fill}" stroke="{rim}" stroke-width="1.2"/>"#
        );
    }

    /// Text centred on a spot, on a halo that keeps it clear of lines.
    pub fn text(&mut self, [x, y]: Spot, size: f64, colour: &str, text: &str) {
        let place = format!(r#"x="{x:.1}" y="{:.1}" font-size="{size}""#, y + 0.35 * size);
        let text = escape(text);
        _ = writeln!(
            self.svg,
            r#"<text {place} fill="white" stroke="white" stroke-width="3" opacity="0.8" aria-hidden="true">{text}</text>"#
        );
        _ = writeln!(self.svg, r#"<text {place} fill="{colour}">{text}</text>"#);
    }

    /// Text with no halo. `anchor` says which part of it is at the spot: `start`, `middle` or `end`.
    pub fn plain_text(&mut self, [x, y]: Spot, anchor: &str, size: f64, colour: &str, text: &str) {
        let place = format!(r#"x="{x:.1}" y="{:.1}" text-anchor="{anchor}""#, y + 0.35 * size);
        _ = writeln!(self.svg, r#"<text {place} font-size="{size}" fill="{colour}">{}</text>"#, escape(text));
    }

    /// Draws with the origin moved to `corner`.
    pub fn at<T>(&mut self, [x, y]: Spot, draw: impl FnOnce(&mut Canvas) -> T) -> T {
        _ = writeln!(self.svg, r#"<g transform="translate({x:.1} {y:.1})">"#);
        let result = draw(self);
        self.svg += "</g>\n";
        result
    }
}
