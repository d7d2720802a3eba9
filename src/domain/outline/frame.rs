//! The frame of a drawing sheet, with its inner border and its title block.

use glam::DVec2;

use super::fault::OutlineFault;
use super::graph::{Network, connected_sets};
use super::open_curves::OpenCurves;
use super::repair::{Repair, SHEET_FRAME};
use super::stroke::{Outline, Stroke, area};
use crate::domain::geometry::{bounds, overlap};
use crate::error::Warning;
use crate::parallel;

/// The sheets of ISO A0 to A4, in mm, and how much smaller the borders within them are.
const ISO: [[f64; 2]; 5] = [[1189., 841.], [841., 594.], [594., 420.], [420., 297.], [297., 210.]];
const MARGINS: [[f64; 2]; 8] =
    [[0., 0.], [10., 10.], [20., 20.], [30., 20.], [20., 30.], [25., 10.], [10., 25.], [30., 10.]];

/// The sheets of ANSI A to E, in inches.
const ANSI: [[f64; 2]; 5] = [[11., 8.5], [17., 11.], [22., 17.], [34., 22.], [44., 34.]];

/// The scales at which sheets of each kind are drawn round a model.
const ISO_SCALES: [f64; 11] = [1., 2., 5., 10., 20., 25., 50., 100., 200., 250., 500.];
const ANSI_SCALES: [f64; 9] = [1., 2., 4., 8., 16., 24., 48., 96., 192.];

/// The metres in the units that a drawing without one may be in.
const USUAL_UNITS: [f64; 3] = [1e-3, 0.0254, 1.0];

/// Every sheet has its long side between these multiples of its short one.
const ASPECTS: [f64; 2] = [1.25, 1.6];

/// Lines of a frame that are this share of its long side apart meet, and sizes agree as closely.
const SLACK: f64 = 1.5e-3;

/// An inner border is within this share of the long side of the outer one; or twice that, for binding.
const MARGIN: f64 = 0.045;

/// A title block covers between these shares of the sheet.
const TITLE: [f64; 2] = [5e-3, 0.35];

/// A loop with this share of the sheet's area may be a part that is drawn on it.
const VIEW: f64 = 0.02;

/// Parts of the names that drawing offices give to the layer of a frame.
const LAYERS: [&str; 13] = [
    "FRAME",
    "BORDER",
    "SHEET",
    "TITLE",
    "TTLB",
    "PAPER",
    "FORMAT",
    "RAHMEN",
    "BLATT",
    "CADRE",
    "CARTOUCHE",
    "MARCO",
    "CORNICE",
];

type Corners = [DVec2; 2];

/// What the user says about the frame, and what helps to recognise it.
#[derive(Clone, Copy)]
pub(super) struct Framing {
    /// Whether the outermost rectangle is a frame.
    pub(super) stated: Option<bool>,
    /// The metres in the unit of the drawing.
    pub(super) metres: Option<f64>,
    /// Whether the user has chosen a part.
    pub(super) named: bool,
}

/// The outermost rectangle of a drawing, as a sheet.
struct Sheet {
    corners: Corners,
    /// The innermost of its borders.
    border: Corners,
    slack: f64,
    /// The boxes of the title block, and of all else that hangs on the border.
    fields: Vec<Corners>,
}

/// Takes the frame and all that belongs to it out of the loops and the open curves, if there is one.
pub(super) fn strip(
    loops: &mut Vec<Vec<Stroke>>,
    open: &mut OpenCurves,
    network: &Network,
    framing: Framing,
) -> Result<Option<Repair>, OutlineFault> {
    if framing.stated == Some(false) {
        return Ok(None);
    }
    let measure = |strokes: &Vec<Stroke>| (exact_box(strokes.iter()), area(strokes).abs());
    let shapes = parallel::map(&*loops, measure);
    let sets = connected_sets(network, &open.links);
    let set_box = |set: &Vec<usize>| exact_box(set.iter().map(|&k| &network.links[k].stroke));
    let lines = Vec::from_iter(sets.iter().map(set_box));
    let sheet = Sheet::new(&shapes, &lines);
    let drawn = |sheet: &Sheet| Vec::from_iter(shapes.iter().filter(|shape| sheet.shows(shape.0)));
    let Some((drawn, sheet)) = sheet.map(|s| (drawn(&s), s)).filter(|s| !s.0.is_empty()) else {
        return if framing.stated.is_some() { Err(OutlineFault::NoFrame) } else { Ok(None) };
    };

    let corners = sheet.corners;
    if framing.stated.is_none() {
        let views = Vec::from_iter(drawn.iter().filter(|shape| shape.1 >= VIEW * size(corners)));
        // A loop that fills much of another is a countersink, or the bore of a ring.
        let is_holed = |view: &&&(Corners, f64)| {
            drawn.iter().any(|shape| shape.1 < 0.1 * view.1 && holds(view.0, shape.0, 0.0))
        };
        let is_double = sheet.border != corners;
        let has_title = sheet.fields.iter().any(|&field| sheet.is_title(field));
        let has_signs = is_double || has_title || views.iter().any(is_holed);
        let sides = corners[1] - corners[0];
        let is_oblong =
            (ASPECTS[0]..=ASPECTS[1]).contains(&(sides.max_element() / sides.min_element()));
        let is_paper = [corners, sheet.border].iter().any(|&own| is_paper(own, framing.metres));
        let is_doubtful = match is_paper {
            true => !views.is_empty(),
            false => is_oblong && (views.iter().any(is_holed) || (has_title && !views.is_empty())),
        };
        match (is_paper, has_signs) {
            (true, true) => {}
            _ if is_doubtful && !framing.named => return Err(OutlineFault::Frame(corners)),
            _ => {
                let signs = [
                    (is_paper, "the size"),
                    (has_title && !views.is_empty(), "the title block"),
                    (is_on_own_layer(loops, &shapes, &sheet), "the layer name"),
                ];
                let sign = signs.into_iter().find(|sign| sign.0).map(|sign| sign.1);
                return Ok(sign.map(|_| Repair::Frame { corners, sign }));
            }
        }
    }
    let mut shown = shapes.iter().map(|shape| sheet.shows(shape.0));
    loops.retain(|_| shown.next() == Some(true));
    let kept = sets.into_iter().zip(lines).filter(|&(_, own)| sheet.shows(own));
    open.links = kept.flat_map(|(set, _)| set).collect();
    open.links.sort_unstable();
    Ok(framing.stated.is_none().then_some(Repair::Frame { corners, sign: None }))
}

/// Returns whether the sheet lies on a layer that is named as a frame, and what it shows does not.
fn is_on_own_layer(loops: &[Vec<Stroke>], shapes: &[(Corners, f64)], sheet: &Sheet) -> bool {
    let is_named = |strokes: &Vec<Stroke>| {
        let layer = strokes[0].layer.as_deref().unwrap_or_default().to_uppercase();
        LAYERS.iter().any(|part| layer.contains(part))
    };
    let all = || loops.iter().zip(shapes);
    all().any(|(strokes, shape)| shape.0 == sheet.corners && is_named(strokes))
        && all().any(|(strokes, shape)| sheet.shows(shape.0) && !is_named(strokes))
}

impl Outline {
    /// Warns if the plate may be a sheet and its large hole the part, because more `texts` stand
    /// between the two than outside. The dimensions of a plate stand round it.
    pub(crate) fn doubt_frame(&self, texts: &[DVec2], warnings: &mut Vec<Warning>) {
        if texts.is_empty() || warnings.iter().any(|warning| warning.code == SHEET_FRAME) {
            return;
        }
        let corners = exact_box(self.loops[0].iter());
        let views = self.loops[1..].iter().filter(|hole| area(hole).abs() >= VIEW * size(corners));
        let views = Vec::from_iter(views.map(|hole| exact_box(hole.iter())));
        let count =
            |test: &dyn Fn(Corners) -> bool| texts.iter().filter(|&&at| test([at; 2])).count();
        let outside = count(&|at| !holds(corners, at, 0.0));
        let within = count(&|at| views.iter().any(|&view| holds(view, at, 0.0)));
        let is_rectangle = area(&self.loops[0]) >= (1.0 - SLACK) * size(corners);
        if is_rectangle && !views.is_empty() && texts.len() - outside - within > outside {
            let sign = Some("within it the texts or dimensions");
            warnings.push(Repair::Frame { corners, sign }.warning(None));
        }
    }
}

impl Sheet {
    /// Returns the sheet, if the largest of the loops is an upright rectangle round all the others.
    /// Each of the `shapes` is the box and the area of a loop, and `lines` are the boxes of open curves.
    fn new(shapes: &[(Corners, f64)], lines: &[Corners]) -> Option<Self> {
        let is_rectangle = |shape: &(Corners, f64)| shape.1 >= (1.0 - SLACK) * size(shape.0);
        let &(corners, _) =
            shapes.iter().max_by(|a, b| a.1.total_cmp(&b.1)).filter(|s| is_rectangle(s))?;
        let long = (corners[1] - corners[0]).max_element();
        let slack = SLACK * long;
        // Marks for cutting and folding may stand outside.
        if shapes.iter().any(|s| !holds(corners, s.0, slack) && s.1 > TITLE[0] * size(corners)) {
            return None;
        }
        let is_border = |own: &Corners| {
            let [a, b] = [own[0] - corners[0], corners[1] - own[1]].map(|d| d / (MARGIN * long));
            let margins = [a.x, a.y, b.x, b.y];
            margins.iter().all(|&m| m <= 2.0) && margins.iter().filter(|&&m| m > 1.0).count() < 2
        };
        let rectangles = Vec::from_iter(shapes.iter().filter(|s| is_rectangle(s)).map(|s| s.0));
        let borders = rectangles.iter().copied().filter(is_border);
        let border = borders.min_by(|&a, &b| size(a).total_cmp(&size(b)))?;

        let is_small = |own: &Corners| size(*own) <= TITLE[1] * size(border);
        let hangs = |own: &Corners| holds(border, *own, slack) && !holds(border, *own, -slack);
        let all = shapes.iter().map(|shape| shape.0).chain(lines.iter().copied());
        let mut fields = Vec::from_iter(all.filter(|own| is_small(own) && hangs(own)));
        // A title block is often built of cells, of which only some reach the border.
        let mut cells = Vec::from_iter(rectangles.into_iter().filter(is_small));
        let mut next = 0;
        while let Some(&field) = fields.get(next) {
            if (field[1] - field[0]).min_element() > slack {
                let adjoins = |cell: &mut Corners| {
                    overlap(field, *cell, slack) && !overlap(field, *cell, -slack)
                };
                fields.extend(cells.extract_if(.., adjoins));
            }
            next += 1;
        }
        Some(Self { corners, border, slack, fields })
    }

    /// Returns whether what lies in a box is drawn on the sheet, and is no part of it.
    fn shows(&self, own: Corners) -> bool {
        holds(self.border, own, -self.slack)
            && !self.fields.iter().any(|&field| holds(field, own, self.slack))
    }

    /// Returns whether a field fills a corner of the border, as a title block does.
    fn is_title(&self, field: Corners) -> bool {
        let gaps = (field[0] - self.border[0]).min(self.border[1] - field[1]);
        gaps.max_element() <= self.slack && size(field) >= TITLE[0] * size(self.border)
    }
}

fn exact_box<'a>(strokes: impl Iterator<Item = &'a Stroke>) -> Corners {
    bounds(strokes.map(|stroke| stroke.curve.clone()))
}

fn size([low, high]: Corners) -> f64 {
    (high - low).element_product()
}

/// Returns whether a box, grown by `margin`, holds another.
fn holds(outer: Corners, inner: Corners, margin: f64) -> bool {
    (outer[0] - margin).cmple(inner[0]).all() && inner[1].cmple(outer[1] + margin).all()
}

/// Returns whether a box has the size of a sheet or of its border, at a usual scale.
fn is_paper([low, high]: Corners, metres: Option<f64>) -> bool {
    let sides = DVec2::new((high - low).max_element(), (high - low).min_element());
    let iso =
        ISO.iter().flat_map(|&sheet| MARGINS.map(|less| DVec2::from(sheet) - DVec2::from(less)));
    let iso = iso.flat_map(|sheet| ISO_SCALES.map(|scale| 1e-3 * scale * sheet));
    let ansi =
        ANSI.iter().flat_map(|&sheet| ANSI_SCALES.map(|scale| 0.0254 * scale * DVec2::from(sheet)));
    let units = metres.as_ref().map_or(&USUAL_UNITS[..], std::slice::from_ref);
    iso.chain(ansi)
        .any(|sheet| units.iter().any(|&unit| sheet.abs_diff_eq(sides * unit, SLACK * sheet.x)))
}
