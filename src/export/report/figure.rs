//! Pictures as parts of the page. Their text is the page's own, so it keeps its size on a phone and on paper.

use std::fmt::Write;

use glam::DVec2;
use quick_xml::escape::escape;
use serde_json::{Value, json};

use crate::export::chart::{Charts, Disc, Layer, Map, Mark, Scale, written};
use crate::export::drawing::Drawing;
use crate::parallel;

/// The width of a section's diagrams in pixels, which a phone shows at nearly their size.
const SECTION_WIDTH: f64 = 420.0;

/// So many digits and gaps fit side by side under the narrowest colour bar.
const BAR_LETTERS: usize = 42;

/// Makes the figures of one solution, and gathers what they share.
pub(super) struct Figures<'a> {
    charts: &'a Charts<'a>,
    /// The supports, and then the loads of the first load cases.
    layers: Vec<Layer>,
    /// The different sets of singular points that the maps show.
    discs: Vec<Vec<Disc>>,
}

impl<'a> Figures<'a> {
    pub(super) fn new(charts: &'a Charts<'a>, load_cases: usize) -> Self {
        let loads = parallel::map(0..load_cases, |case| charts.loads(case));
        Self {
            charts,
            layers: [charts.supports()].into_iter().chain(loads).collect(),
            discs: Vec::new(),
        }
    }

    /// Returns the lines that the figures refer to, as far as they fit in `room` bytes.
    pub(super) fn lines(&mut self, room: usize) -> String {
        let group =
            |id: &str, lines: &Drawing| format!("<g id=\"{id}\">{}</g>\n", lines.elements());
        let mut all = group("frame", &self.charts.frame());
        let fitting = self.layers.iter().enumerate().map_while(|(k, layer)| {
            let own = group(&format!("layer-{k}"), &layer.lines);
            (all.len() + own.len() <= room).then(|| all += &own)
        });
        let count = fitting.count();
        self.layers.truncate(count);
        let all = if all.len() <= room { &all } else { "" };
        format!("<svg class=\"shared\" aria-hidden=\"true\"><defs>{all}</defs></svg>\n")
    }

    fn point(&self, at: DVec2) -> [f64; 2] {
        at.to_array().map(|x| self.charts.style.length.of(x))
    }

    /// Returns the names on each layer of the plan.
    pub(super) fn tags(&self) -> Value {
        let tags = self.layers.iter().map(|layer| {
            let tags = layer.tags.iter();
            Value::from_iter(
                tags.map(|(words, at, colour)| json!([words, self.point(*at), colour.to_string()])),
            )
        });
        tags.collect()
    }

    /// Returns the plan with the loads of a case, or with none if there is no such case. There is none if a layer had no room.
    pub(super) fn plan(&self, case: Option<usize>) -> Option<String> {
        let (mut shown, mut legend) = (vec![0], self.layers.first()?.legend.clone());
        let factors = case.map_or(Vec::new(), |case| self.charts.factors(case));
        for (k, factor) in (1..).zip(factors).filter(|load| load.1 != 0.0) {
            legend.extend(self.layers.get(k)?.legend_times(factor));
            shown.push(k);
        }
        let entries = Layer::abridged(legend)
            .into_iter()
            .map(|(words, colour)| format!("<li style=\"color:{colour}\">{}</li>", escape(&words)));
        let title = self.charts.plan_title(case.unwrap_or(usize::MAX));
        let below = format!("<ul class=\"legend\">{}</ul>", String::from_iter(entries));
        Some(plot("plan", &title, &json!({ "layers": shown }), &below))
    }

    /// Returns a map under a `key` that its twins in other parts share. `source` tells the script where its values are.
    pub(super) fn map(&mut self, key: &str, map: &Map, source: Value) -> String {
        let Map { name, title, unit, scale, marks, discs, remark, .. } = map;
        let mut below = bar(scale);
        let mut script = json!({
            "field": name, "source": source, "unit": unit, "levels": [scale.levels[0], scale.levels[scale.levels.len() - 1]],
            "colours": Vec::from_iter(scale.colours.iter().map(|colour| colour.0)),
            "marks": Vec::from_iter(marks.iter().map(|mark| json!([mark.words, self.point(mark.at), mark.is_max]))),
        });
        // The first map with some singular points lists them, and later ones refer to it.
        script["discSet"] = match self.discs.iter().position(|known| known == discs) {
            Some(set) => set.into(),
            None => {
                let listed = discs.iter().map(|disc| {
                    json!([self.point(disc.centre), self.charts.style.length.of(disc.radius)])
                });
                script["discs"] = listed.collect();
                self.discs.push(discs.clone());
                (self.discs.len() - 1).into()
            }
        };
        for Mark { is_max, words, .. } in marks {
            let sign = if *is_max { '▲' } else { '▼' };
            _ = write!(
                below,
                "<button type=\"button\" class=\"mark\" title=\"Zoom in on it\">{sign} {}</button>",
                escape(words)
            );
        }
        if !remark.is_empty() {
            _ = write!(below, "<p class=\"note\">{}</p>", escape(remark));
        }
        plot(key, title, &script, &below)
    }

    pub(super) fn section(&self, line: usize, case: usize) -> String {
        let (drawing, title) = (
            self.charts.diagrams(line, case, SECTION_WIDTH, 4.0),
            self.charts.section_title(line, case),
        );
        let (DVec2 { x, y }, title) = (drawing.size(), escape(&title));
        format!(
            "<figure class=\"section\" data-key=\"section-{line}\"><figcaption>{title}</figcaption>\
             <svg viewBox=\"0 0 {x} {y}\" role=\"img\" aria-label=\"{title}\">{}</svg></figure>\n",
            drawing.elements()
        )
    }
}

/// Returns a figure into which the script draws the plate.
fn plot(key: &str, title: &str, script: &Value, below: &str) -> String {
    // JSON is full of double quotes, which need no escape between single ones.
    let script = escape(&script.to_string()).replace("&quot;", "\"");
    format!(
        "<figure data-key=\"{key}\" data-plot='{script}'><figcaption>{}</figcaption>{below}</figure>\n",
        escape(title)
    )
}

/// Returns the colour bar, with as many of its levels as can be read.
fn bar(Scale { levels, colours, open }: &Scale) -> String {
    let shown = &colours[usize::from(!open[0])..colours.len() - usize::from(!open[1])];
    let bands = String::from_iter(
        shown.iter().map(|colour| format!("<i style=\"background:{colour}\"></i>")),
    );
    let words = Vec::from_iter(levels.iter().map(|&level| written(level)));
    let longest = words.iter().map(String::len).max().unwrap_or(0);
    let (every, zero) = (
        (shown.len() * (longest + 1)).div_ceil(BAR_LETTERS),
        levels.iter().position(|&level| level == 0.0),
    );
    let labelled = words.iter().enumerate().skip(zero.unwrap_or(0) % every).step_by(every);
    let labels = String::from_iter(labelled.map(|(k, words)| {
        let left = 100.0 * (k + usize::from(open[0])) as f64 / shown.len() as f64;
        format!("<span style=\"left:{left:.1}%\">{words}</span>")
    }));
    format!("<div class=\"bar\" style=\"--letters:{longest}\">{bands}{labels}</div>")
}
