//! The plate with its supports, probes and section lines, and the loads of one case.

use glam::{DVec2, dvec2};

use super::scale::{levels, written};
use super::{Charts, FONT, INK, LINE, ORIGIN, WIDTH, heading, label, rectangle};
use crate::domain::{Overlay, PatchSide};
use crate::export::drawing::{Colour, Drawing, Paint, width};
use crate::export::text::figures::figure;
use crate::model::{Site, Support, SupportKind, shortened};
use crate::spline::Side;

const PLATE: Colour = Colour(0xeef2f6);
const RIGID: Colour = Colour(0x1f4e9c);
const YIELDING: Colour = Colour(0x00785a);
const LOAD: Colour = Colour(0xc04e00);
const LINES: Colour = Colour(0x7a3e9d);

/// Pixels between the marks of a load or a bed on an area.
const PITCH: f64 = 26.0;

/// The legend's lines; the report's inputs list all.
const MOST_ENTRIES: usize = 24;

/// The most letters of a name beside its place.
const LONGEST_TAG: usize = 24;

/// The width of the dot at a point.
const DOT: f64 = 6.0;

/// A part of the plan: the plate with its supports, or the loads of one load case.
pub(in crate::export) struct Layer {
    /// The drawing has no text, so it can be shown at any size.
    pub(in crate::export) lines: Drawing,
    /// Each name with the point of the plate that it belongs to.
    pub(in crate::export) tags: Vec<(String, DVec2, Colour)>,
    pub(in crate::export) legend: Vec<(String, Colour)>,
}

impl Charts<'_> {
    /// Returns the whole picture, with the loads of a case or a combination if the problem has it.
    pub(super) fn plan(&self, case: usize) -> Drawing {
        let mut layers = vec![self.supports()];
        let mut legend = layers[0].legend.clone();
        let acting = self.factors(case).into_iter().enumerate().filter(|load| load.1 != 0.0);
        for (load_case, factor) in acting {
            let layer = self.loads(load_case);
            legend.extend(layer.legend_times(factor));
            layers.push(layer);
        }
        let (legend, below) = (Layer::abridged(legend), ORIGIN.y + self.view.extent.y + 3.4 * LINE);
        let title = self.plan_title(case);
        let mut drawing = Drawing::new(&title, dvec2(WIDTH, below + LINE * legend.len() as f64));
        heading(&mut drawing, &title);
        layers.iter().for_each(|layer| drawing.append(&layer.lines));
        let mut taken = self.axes(&mut drawing);
        for (tag, at, colour) in layers.iter().flat_map(|layer| &layer.tags) {
            let (at, size) = (self.view.pixel(*at), dvec2(width(tag, FONT), FONT));
            let boxes = [-11.0, 11.0, -25.0, 25.0].into_iter().flat_map(|down| {
                [7.0, -7.0 - size.x].map(|right| at + dvec2(right, down)).map(|at| [at, at + size])
            });
            let boxes = Vec::from_iter(boxes.filter(|[low, high]| low.x > 0.0 && high.x < WIDTH));
            let hits = |own: &&[DVec2; 2]| {
                taken
                    .iter()
                    .filter(|other| own[0].cmplt(other[1]).all() && other[0].cmplt(own[1]).all())
                    .count()
            };
            if let Some(&place) = boxes.iter().min_by_key(hits) {
                label(&mut drawing, tag, place[0], *colour);
                taken.push(place);
            }
        }
        for (k, (words, colour)) in legend.iter().enumerate() {
            label(&mut drawing, words, dvec2(ORIGIN.x, below + LINE * k as f64), *colour);
        }
        drawing
    }

    pub(in crate::export) fn plan_title(&self, case: usize) -> String {
        match self.solution.summary().cases.get(case) {
            Some(case) => format!("Supports and loads, {}", case.name),
            None => "Supports".into(),
        }
    }

    /// Draws the axes below the plate and to its right, and returns the boxes that tags must keep out of.
    fn axes(&self, drawing: &mut Drawing) -> Vec<[DVec2; 2]> {
        let ([low, high], unit) = (self.solution.problem.model.domain.bounds(), self.style.length);
        let corner = ORIGIN + self.view.extent + 10.0;
        let mut lines = vec![vec![corner.with_x(ORIGIN.x), corner, corner.with_y(ORIGIN.y)]];
        for (d, across) in [DVec2::Y, DVec2::X].into_iter().enumerate() {
            let steps = (self.view.extent[d] / 70.0).max(2.0);
            for level in levels([low[d], high[d]].map(|x| unit.of(x)), steps) {
                let (mut at, words) = (corner, written(level));
                at[d] = self.view.pixel(DVec2::splat(level / unit.of(1.0)))[d];
                if (ORIGIN[d] - 0.5..corner[d] - 9.5).contains(&at[d]) {
                    lines.push(vec![at, at + 4.0 * across]);
                    let left = (-0.5 * width(&words, FONT)).max(2.0 - at.x);
                    label(drawing, &words, at + [dvec2(left, 14.0), dvec2(8.0, 0.0)][d], INK);
                }
            }
        }
        drawing.path(lines, Paint::Stroke(INK, 0.7));
        label(drawing, &unit.label("x"), dvec2(ORIGIN.x, corner.y + 14.0 + LINE), INK);
        label(drawing, &unit.label("y"), dvec2(corner.x + 70.0, ORIGIN.y), INK);
        vec![[corner.with_x(0.0), DVec2::MAX], [corner.with_y(0.0), DVec2::MAX]]
    }

    /// Returns the plate with all that is the same in every case.
    pub(in crate::export) fn supports(&self) -> Layer {
        let model = &self.solution.problem.model;
        let (domain, mut lines) = (&model.domain, self.sheet(""));
        let (mut tags, mut legend) = (Vec::new(), Vec::new());
        let loops = self.view.loops(domain);
        lines.path(loops.clone(), Paint::Fill(PLATE));
        lines.path(loops, Paint::Stroke(INK, 1.0));
        let steps = domain.interfaces().iter().filter(|interface| {
            let middle =
                domain.patches()[interface.sides[0].patch].point(interface.sides[0].side.uv(0.5));
            let [a, b] =
                interface.sides.map(|at| model.section.stiffness(at.patch, middle).bending);
            a != b
        });
        lines
            .path(steps.map(|step| self.view.side(domain, step.sides[0])), Paint::Stroke(INK, 0.6));
        for group in model.supports.chunk_by(|a, b| a.group == b.group) {
            let Support { name, kind, site, .. } = &group[0];
            let colour = match kind {
                SupportKind::Free => INK,
                SupportKind::Spring | SupportKind::Symmetry => YIELDING,
                _ => RIGID,
            };
            for (part, support) in group.iter().enumerate() {
                self.mark(&mut lines, &support.site, colour);
                let tag = shortened(&self.name_of(group, part), LONGEST_TAG);
                tags.extend(self.anchor(&support.site).map(|at| (tag, at, colour)));
            }
            let parts =
                if group.len() > 1 { format!(" ({} parts)", group.len()) } else { String::new() };
            legend.push((format!("{name}{parts}: {}{}", kind.name(), self.extent(site)), colour));
        }
        for (number, line) in (1..).zip(&model.section_lines) {
            let stretches = line.stations.chunk_by(|a, b| a.stretch == b.stretch);
            let pixels = stretches
                .map(|stations| stations.iter().map(|at| self.view.pixel(at.point)).collect());
            lines.path(pixels, Paint::Stroke(LINES, 1.0));
            tags.push((format!("section {number}"), line.stations[0].point, LINES));
        }
        for (number, &point) in (1..).zip(&model.probes) {
            self.dot(&mut lines, point, LINES);
            tags.push((format!("probe {number}"), point, LINES));
        }
        Layer { lines, tags, legend }
    }

    /// Returns the name that the tables give to one part of a `[[support]]`.
    fn name_of(&self, group: &[Support], part: usize) -> String {
        let tabled = self.solution.summary().cases.first();
        match tabled.and_then(|case| case.reactions.get(group[0].group)?.parts.get(part)) {
            Some(reaction) => reaction.name.clone(),
            None if group.len() > 1 => format!("{} {}", group[0].name, part + 1),
            None => group[0].name.clone(),
        }
    }

    /// Returns the loads of one load case, each under the number of its `[[load]]`.
    pub(in crate::export) fn loads(&self, load_case: usize) -> Layer {
        let case = &self.solution.problem.model.cases[load_case];
        let (mut lines, mut tags, mut legend) = (self.sheet(""), Vec::new(), Vec::new());
        for group in case.loads.chunk_by(|a, b| a.origin.0 == b.origin.0) {
            for load in group {
                match &load.overlay {
                    Some(overlay) => self.mark_overlay(&mut lines, overlay),
                    None => self.mark(&mut lines, &load.site, LOAD),
                }
            }
            let (number, written) = &group[0].origin;
            let (anchor, extent) = match &group[0].overlay {
                Some(overlay) => {
                    (self.outline(overlay).first().map(|line| self.view.point(line[0])), "")
                }
                None => (self.anchor(&group[0].site), self.extent(&group[0].site)),
            };
            tags.extend(anchor.map(|at| (format!("L{number}"), at, LOAD)));
            legend.push((format!("L{number} {}: {written}{extent}", case.name), LOAD));
        }
        Layer { lines, tags, legend }
    }

    fn extent(&self, site: &Site) -> &'static str {
        if self.is_whole(site) { ", on the whole plate" } else { "" }
    }

    fn is_whole(&self, site: &Site) -> bool {
        matches!(site, Site::Area(patches) if patches.len() == self.solution.problem.model.domain.patches().len())
    }

    fn dot(&self, drawing: &mut Drawing, point: DVec2, colour: Colour) {
        let at = self.view.pixel(point);
        drawing.path([vec![at, at + 0.01]], Paint::Stroke(colour, DOT));
    }

    /// Draws a line, the rim of an area, or a dot at a point.
    pub(super) fn trace(&self, drawing: &mut Drawing, site: &Site, colour: Colour, width: f64) {
        let domain = &self.solution.problem.model.domain;
        let sides = match site {
            Site::Point(_) => {
                return self.anchor(site).into_iter().for_each(|at| self.dot(drawing, at, colour));
            }
            Site::Line(sides) => Vec::from_iter(
                sides
                    .iter()
                    .copied()
                    .filter(|&at| domain.across(at).is_none_or(|other| at < other)),
            ),
            Site::Area(patches) => {
                let all = patches
                    .iter()
                    .flat_map(|&patch| Side::ALL.map(|side| PatchSide { patch, side }));
                all.filter(|&at| {
                    domain
                        .across(at)
                        .is_none_or(|other| patches.binary_search(&other.patch).is_err())
                })
                .collect()
            }
        };
        drawing.path(
            sides.into_iter().map(|at| self.view.side(domain, at)),
            Paint::Stroke(colour, width),
        );
    }

    /// Returns the stretches of an overlay's curves that are on the plate.
    fn outline(&self, overlay: &Overlay) -> Vec<Vec<DVec2>> {
        let domain = &self.solution.problem.model.domain;
        let pixels = |points: [DVec2; _]| points.map(|at| self.view.pixel(at)).into();
        overlay.stretches(domain).into_iter().map(pixels).collect()
    }

    fn mark_overlay(&self, drawing: &mut Drawing, overlay: &Overlay) {
        let (domain, [low, high]) = (&self.solution.problem.model.domain, overlay.hull());
        let holds = overlay.interior();
        self.hatch(drawing, LOAD, |point| {
            point == point.clamp(low, high) && holds(point) && !domain.locate(point).is_empty()
        });
        drawing.path(self.outline(overlay), Paint::Stroke(LOAD, 2.2));
    }

    /// Covers an area with small signs.
    fn hatch(&self, drawing: &mut Drawing, colour: Colour, is_on: impl Fn(DVec2) -> bool) {
        let shift = if colour == LOAD { 0.5 } else { 0.25 };
        let grid = ndarray::indices((
            (self.view.extent.x / PITCH) as usize + 1,
            (self.view.extent.y / PITCH) as usize + 1,
        ));
        let pixels =
            grid.into_iter().map(|(i, j)| ORIGIN + PITCH * (dvec2(i as f64, j as f64) + shift));
        drawing.path(
            pixels.filter(|&at| is_on(self.view.point(at))).flat_map(|at| sign(at, 2.0, colour)),
            Paint::Stroke(colour, 0.6),
        );
    }

    fn mark(&self, drawing: &mut Drawing, site: &Site, colour: Colour) {
        let (domain, is_load) = (&self.solution.problem.model.domain, colour == LOAD);
        if let Site::Area(patches) = site {
            let [low, high] = patches
                .iter()
                .map(|&k| domain.patches()[k].hull())
                .fold([DVec2::MAX, DVec2::MIN], |a, b| [a[0].min(b[0]), a[1].max(b[1])]);
            let is_on = |point: DVec2| {
                point == point.clamp(low, high)
                    && domain
                        .locate(point)
                        .iter()
                        .any(|at| patches.binary_search(&at.patch).is_ok())
            };
            self.hatch(drawing, colour, is_on);
        }
        if !self.is_whole(site) {
            self.trace(drawing, site, colour, if is_load || colour == INK { 2.2 } else { 4.0 });
        }
    }

    /// Returns where the tag of a site goes, unless the site is the whole plate or nothing.
    fn anchor(&self, site: &Site) -> Option<DVec2> {
        let patches = self.solution.problem.model.domain.patches();
        let (patch, uv) = match site {
            Site::Point(corners) => (corners[0].patch, corners[0].uv),
            Site::Line(sides) => {
                sides.get(sides.len() / 2).map(|at| (at.patch, at.side.uv(0.5)))?
            }
            Site::Area(own) => (*own.first().filter(|_| !self.is_whole(site))?, [0.5; 2]),
        };
        Some(patches[patch].point(uv))
    }
}

impl Layer {
    /// Returns the legend of loads that act with some factor.
    pub(in crate::export) fn legend_times(&self, factor: f64) -> Vec<(String, Colour)> {
        let times = if factor == 1.0 { String::new() } else { format!("{} × ", figure(factor)) };
        self.legend.iter().map(|(words, colour)| (format!("{times}{words}"), *colour)).collect()
    }

    /// Cuts a legend short.
    pub(in crate::export) fn abridged(mut legend: Vec<(String, Colour)>) -> Vec<(String, Colour)> {
        if legend.len() > MOST_ENTRIES + 1 {
            let more = legend.drain(MOST_ENTRIES..).count();
            legend.push((format!("and {more} more"), INK));
        }
        legend
    }
}

/// Returns the sign of a load or a support. Loads point into the paper, and so are crosses.
fn sign(at: DVec2, size: f64, colour: Colour) -> Vec<Vec<DVec2>> {
    match colour == LOAD {
        true => {
            vec![vec![at - size, at + size], vec![at - dvec2(size, -size), at + dvec2(size, -size)]]
        }
        false => vec![rectangle(at - 0.5 * size, at + 0.5 * size)],
    }
}
