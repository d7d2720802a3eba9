//! The plate with its supports, loads, probes and section lines.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use glam::{DVec2, dvec2};

use super::{Charts, INK, LINE, ORIGIN, label, rectangle, titled, triangle};
use crate::domain::{Overlay, PatchSide};
use crate::export::drawing::{Colour, Drawing, Paint};
use crate::model::{Site, SupportKind};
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

/// A line of the legend, and where it acts.
struct Entry<'a> {
    tag: String,
    words: String,
    colour: Colour,
    sites: Vec<&'a Site>,
    overlays: Vec<&'a Overlay>,
}

impl Charts<'_> {
    pub(in crate::export) fn plan(&self) -> Drawing {
        let (problem, entries) = (&self.solution.problem, self.entries());
        let (domain, below) = (&problem.model.domain, ORIGIN.y + self.view.extent.y + 1.6 * LINE);
        let mut drawing = titled(
            "Supports and loads",
            below + LINE * (entries.len().min(MOST_ENTRIES + 1) as f64),
        );
        let loops = self.view.loops(domain);
        drawing.path(loops.clone(), Paint::Fill(PLATE));
        drawing.path(loops, Paint::Stroke(INK, 1.0));
        let steps = domain.interfaces().iter().filter(|interface| {
            let middle =
                domain.patches()[interface.sides[0].patch].point(interface.sides[0].side.uv(0.5));
            let [a, b] =
                interface.sides.map(|at| problem.model.section.stiffness(at.patch, middle).bending);
            a != b
        });
        drawing
            .path(steps.map(|step| self.view.side(domain, step.sides[0])), Paint::Stroke(INK, 0.6));
        for Entry { colour, sites, overlays, .. } in &entries {
            overlays.iter().for_each(|overlay| self.mark_overlay(&mut drawing, overlay));
            sites.iter().for_each(|site| self.mark(&mut drawing, site, *colour));
        }
        let mut tags: Vec<_> = entries
            .iter()
            .filter_map(|entry| {
                let anchor = match entry.overlays.first() {
                    Some(overlay) => *self.outline(overlay).first()?.first()?,
                    None => self.anchor(entry.sites[0])?,
                };
                Some((entry.tag.clone(), anchor, entry.colour))
            })
            .collect();
        for (number, line) in (1..).zip(&problem.model.section_lines) {
            let stretches = line.stations.chunk_by(|a, b| a.stretch == b.stretch);
            let pixels = stretches
                .map(|stations| stations.iter().map(|at| self.view.pixel(at.point)).collect());
            drawing.path(pixels, Paint::Stroke(LINES, 1.0));
            tags.push((
                format!("section {number}"),
                self.view.pixel(line.stations[0].point),
                LINES,
            ));
        }
        for (number, &point) in (1..).zip(&problem.model.probes) {
            drawing.path([ring(self.view.pixel(point), 3.0)], Paint::Stroke(LINES, 1.2));
            tags.push((format!("probe {number}"), self.view.pixel(point), LINES));
        }
        let mut taken: Vec<DVec2> = Vec::new();
        for (tag, at, colour) in tags.into_iter().take(4 * MOST_ENTRIES) {
            let places = (0..6).map(|k| at + dvec2(8.0, 15.0 * f64::from(k) - 11.0));
            let is_free = |place: &DVec2| {
                taken.iter().all(|other| (*other - *place).abs().cmpge(dvec2(24.0, 14.0)).any())
            };
            if let Some(place) = places.into_iter().find(is_free) {
                label(&mut drawing, &tag, place, colour);
                taken.push(place);
            }
        }
        for (k, Entry { tag, words, colour, .. }) in
            entries.iter().enumerate().take(MOST_ENTRIES + 1)
        {
            let at = dvec2(ORIGIN.x, below + LINE * k as f64);
            match k {
                MOST_ENTRIES => {
                    label(&mut drawing, &format!("and {} more", entries.len() - k), at, INK)
                }
                _ => label(&mut drawing, &format!("{tag} {words}"), at, *colour),
            }
        }
        drawing
    }

    /// Returns an entry for each `[[support]]`, then for each `[[load]]`.
    fn entries(&self) -> Vec<Entry<'_>> {
        let problem = &self.solution.problem;
        let supports = problem.model.supports.chunk_by(|a, b| a.group == b.group).map(|group| {
            let (first, last) = (&group[0], &group[group.len() - 1]);
            let names = match group.len() {
                1 => first.name.clone(),
                count if first.name == last.name => format!("{} ({count} parts)", first.name),
                _ => format!("{} to {}", first.name, last.name),
            };
            let colour = match first.kind {
                SupportKind::Free => INK,
                SupportKind::Spring | SupportKind::Symmetry => YIELDING,
                _ => RIGID,
            };
            let sites = group.iter().map(|support| &support.site).collect();
            Entry {
                tag: format!("S{}", first.group + 1),
                words: format!("{names}: {}", first.kind.name()),
                colour,
                sites,
                overlays: Vec::new(),
            }
        });
        let mut loads = BTreeMap::new();
        for (case, load) in problem
            .model
            .cases
            .iter()
            .flat_map(|case| case.loads.iter().map(move |load| (case, load)))
        {
            let (number, written) = &load.origin;
            let place = if self.is_whole(&load.site) { ", on the whole plate" } else { "" };
            let new = || Entry {
                tag: format!("L{number}"),
                words: format!("{}: {written}{place}", case.name),
                colour: LOAD,
                sites: Vec::new(),
                overlays: Vec::new(),
            };
            let entry = loads.entry(number).or_insert_with(new);
            match &load.overlay {
                Some(overlay) => entry.overlays.push(overlay),
                None => entry.sites.push(&load.site),
            }
        }
        supports.chain(loads.into_values()).collect()
    }

    fn is_whole(&self, site: &Site) -> bool {
        matches!(site, Site::Area(patches) if patches.len() == self.solution.problem.model.domain.patches().len())
    }

    /// Returns a line, the rim of an area, or a sign at a point.
    pub(super) fn trace(&self, site: &Site) -> Vec<Vec<DVec2>> {
        let domain = &self.solution.problem.model.domain;
        let sides = match site {
            Site::Point(_) => return Vec::from_iter(self.anchor(site).map(|at| triangle(at, 4.0))),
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
        sides.into_iter().map(|at| self.view.side(domain, at)).collect()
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
        match (site, self.anchor(site)) {
            (Site::Point(_), Some(at)) if is_load => drawing.path(
                sign(at, 4.0, colour).into_iter().chain([ring(at, 6.0)]),
                Paint::Stroke(colour, 1.6),
            ),
            (_, Some(_)) => drawing.path(
                self.trace(site),
                Paint::Stroke(colour, if is_load || colour == INK { 2.2 } else { 4.0 }),
            ),
            (_, None) => {}
        }
    }

    /// Returns where the tag of a site goes, unless the site is the whole plate or nothing.
    fn anchor(&self, site: &Site) -> Option<DVec2> {
        let patches = self.solution.problem.model.domain.patches();
        let (patch, uv) = match site {
            Site::Point(corners) => (corners[0].patch, corners[0].uv),
            Site::Line(sides) => sides.first().map(|at| (at.patch, at.side.uv(0.5)))?,
            Site::Area(own) => (*own.first().filter(|_| !self.is_whole(site))?, [0.5; 2]),
        };
        Some(self.view.pixel(patches[patch].point(uv)))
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

fn ring(centre: DVec2, radius: f64) -> Vec<DVec2> {
    (0..=16).map(|k| centre + radius * DVec2::from_angle(TAU * f64::from(k) / 16.0)).collect()
}
