//! Curves on logarithmic axes, as SVG.

use std::fmt::{self, Formatter};

use quick_xml::escape::escape;

/// The frame of the axes, in pixels. The legend stands to its right.
const LEFT: f64 = 76.0;
const RIGHT: f64 = 536.0;
const TOP: f64 = 44.0;
const BOTTOM: f64 = 404.0;
const HEIGHT: f64 = 460.0;

/// The height of an entry of the legend.
const ENTRY: f64 = 22.0;

/// A generous mean width of a letter, as the viewer chooses the font.
const LETTER: f64 = 7.5;

/// More labels than this crowd an axis.
const MOST_LABELS: i32 = 9;

/// These colours differ under any common colour blindness (Okabe and Ito).
const COLOURS: [&str; 7] =
    ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];

/// Paths from a point: circle, square, triangle, diamond. They keep curves apart in grey print.
const MARKERS: [&str; 4] = [
    "m-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0",
    "m-3.5-3.5h7v7h-7z",
    "m0-5l4.5 8h-9z",
    "m0-5l5 5-5 5-5-5z",
];

pub(super) struct Curve {
    pub(super) name: String,
    /// Points that are not positive have no place on the axes, and are left out.
    pub(super) points: Vec<[f64; 2]>,
    /// The words beside the last point.
    pub(super) note: String,
}

/// Displays as an SVG document.
pub(super) struct LogLog {
    pub(super) title: String,
    /// The labels of the x and y axes.
    pub(super) labels: [String; 2],
    pub(super) curves: Vec<Curve>,
}

impl Curve {
    fn logarithms(&self) -> impl Iterator<Item = [f64; 2]> + '_ {
        let all = self.points.iter().map(|point| point.map(f64::log10));
        all.filter(|point| point.iter().all(|value| value.is_finite()))
    }
}

/// Whole decades, laid between two pixels.
struct Axis {
    decades: [i32; 2],
    pixels: [f64; 2],
}

impl Axis {
    /// `room` is the share of the range to keep free above the greatest value.
    fn new(logarithms: impl Iterator<Item = f64>, room: f64, pixels: [f64; 2]) -> Self {
        let range = logarithms.map(|v| [v, v]).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]);
        let [least, most] = range.unwrap_or([0.0, 1.0]);
        let low = least.floor() as i32;
        let high = (most + room * (most - f64::from(low))).ceil() as i32;
        Self { decades: [low, high.max(low + 1)], pixels }
    }

    fn pixel(&self, logarithm: f64) -> f64 {
        let ([low, high], [from, to]) = (self.decades.map(f64::from), self.pixels);
        from + (to - from) * (logarithm - low) / (high - low)
    }

    /// Returns the pixel and the text of each labelled decade.
    fn ticks(&self) -> impl Iterator<Item = (f64, String)> + '_ {
        let [low, high] = self.decades;
        let stride = (high - low) / MOST_LABELS + 1;
        (low..=high).filter(move |decade| decade % stride == 0).map(|decade| {
            let exponent = decade.to_string().replace('-', "−");
            let text = format!(r#"10<tspan dy="-6" font-size="10">{exponent}</tspan>"#);
            (self.pixel(decade.into()), text)
        })
    }
}

impl fmt::Display for LogLog {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let values = |d: usize| self.curves.iter().flat_map(Curve::logarithms).map(move |p| p[d]);
        let letters = |text: fn(&Curve) -> &String| {
            LETTER * self.curves.iter().map(|c| text(c).chars().count()).max().unwrap_or(0) as f64
        };
        let room = letters(|curve| &curve.note) / (RIGHT - LEFT - letters(|curve| &curve.note));
        let x = Axis::new(values(0), room, [LEFT, RIGHT]);
        let y = Axis::new(values(1), 0.0, [BOTTOM, TOP]);
        let width = (RIGHT + 64.0 + letters(|curve| &curve.name))
            .max(LEFT + 1.2 * LETTER * self.title.chars().count() as f64)
            .ceil();
        let height = HEIGHT.max(TOP + ENTRY * (self.curves.len() + 1) as f64);
        let title = escape(&self.title);
        writeln!(
            f,
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="13">
<title>{title}</title>
<rect width="{width}" height="{height}" fill="white"/>
<text x="{LEFT}" y="26" font-size="15">{title}</text>"#
        )?;
        self.axes(f, &x, &y)?;
        let mut notes = Vec::new();
        for (k, curve) in self.curves.iter().enumerate() {
            let pixels: Vec<_> =
                curve.logarithms().map(|p| [x.pixel(p[0]), y.pixel(p[1])]).collect();
            stroke(f, k, &pixels, &pixels)?;
            notes.extend(pixels.last().filter(|_| !curve.note.is_empty()).map(|&end| (k, end)));
            let level = TOP + ENTRY * (k as f64 + 0.5);
            let [from, middle, to] = [14.0, 28.0, 42.0].map(|gap| [RIGHT + gap, level]);
            stroke(f, k, &[from, to], &[middle])?;
            text(f, [RIGHT + 50.0, level + 4.0], "", &escape(&curve.name))?;
        }
        self.notes(f, notes)?;
        writeln!(f, "</svg>")
    }
}

impl LogLog {
    fn axes(&self, f: &mut Formatter<'_>, x: &Axis, y: &Axis) -> fmt::Result {
        for (at, label) in x.ticks() {
            writeln!(f, r##"<path d="M{at:.1} {TOP}V{BOTTOM}" stroke="#ddd"/>"##)?;
            text(f, [at - 11.0, BOTTOM + 22.0], "", &label)?;
        }
        for (at, label) in y.ticks() {
            writeln!(f, r##"<path d="M{LEFT} {at:.1}H{RIGHT}" stroke="#ddd"/>"##)?;
            text(f, [LEFT - 42.0, at + 5.0], "", &label)?;
        }
        let frame = format!("M{LEFT} {TOP}H{RIGHT}V{BOTTOM}H{LEFT}z");
        writeln!(f, r##"<path d="{frame}" fill="none" stroke="#444"/>"##)?;
        let [below, beside] = self.labels.each_ref().map(|label| escape(label));
        text(f, [0.5 * (LEFT + RIGHT), BOTTOM + 44.0], r#" text-anchor="middle""#, &below)?;
        let turned = r#" text-anchor="middle" transform="rotate(-90)""#;
        text(f, [-0.5 * (TOP + BOTTOM), 22.0], turned, &beside)
    }

    /// Each note stands by the end of its curve, moved up as far as the one below requires.
    fn notes(&self, f: &mut Formatter<'_>, mut ends: Vec<(usize, [f64; 2])>) -> fmt::Result {
        ends.sort_by(|a, b| b.1[1].total_cmp(&a.1[1]));
        let mut free = BOTTOM - 4.0;
        for (k, [x, y]) in ends {
            let baseline = free.min(y + 4.0);
            let style = format!(r#" font-size="12" fill="{}""#, COLOURS[k % COLOURS.len()]);
            text(f, [x + 9.0, baseline], &style, &escape(&self.curves[k].note))?;
            free = baseline - 13.0;
        }
        Ok(())
    }
}

/// Draws a line and markers in the style of curve `k`.
fn stroke(f: &mut Formatter<'_>, k: usize, line: &[[f64; 2]], marks: &[[f64; 2]]) -> fmt::Result {
    let (colour, marker) = (COLOURS[k % COLOURS.len()], MARKERS[k % MARKERS.len()]);
    let points: Vec<_> = line.iter().map(|[x, y]| format!("{x:.1},{y:.1}")).collect();
    let marks: Vec<_> = marks.iter().map(|[x, y]| format!("M{x:.1} {y:.1}{marker}")).collect();
    let (points, marks) = (points.join(" "), marks.concat());
    writeln!(
        f,
        r#"<polyline points="{points}" fill="none" stroke="{colour}" stroke-width="1.6"/>
<path d="{marks}" fill="{colour}"/>"#
    )
}

fn text(f: &mut Formatter<'_>, [x, y]: [f64; 2], style: &str, markup: &str) -> fmt::Result {
    writeln!(f, r#"<text x="{x:.1}" y="{y:.1}"{style}>{markup}</text>"#)
}
