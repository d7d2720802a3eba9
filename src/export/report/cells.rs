//! The solution as the page holds it: cells of the patches, with a series for each linear field on each.
//!
//! A cell is split until its series fit, or room or time runs out. Each series carries a bound on its
//! error, so the page knows which digits of a value are those of a probe. Only the load cases and the
//! modes are stored. The script adds up combinations, and derives the other fields and the envelope.

use std::array::from_fn;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use glam::DVec2;
use serde_json::{Value, json};

use super::series::{Bits, NODES, Square, nodes};
use crate::analysis::Solution;
use crate::export::chart::{Charts, Disc};
use crate::parallel;
use crate::results::{FIELDS, Field, Plate, Quantity, Sampler};
use crate::space::Deformation;

/// These fields are not linear in the load. `fields.js` has their formulas.
const DERIVED: [&str; 3] = ["m1", "m2", "von_mises"];

/// The quantum of a field as a share of its peak grows with the number of series, between these limits.
const QUANTUM_PER_FIT: f64 = 3e-9;
const QUANTA: [f64; 2] = [1e-6, 1e-4];

/// The quantum of a coordinate, as a share of the plate; and that of 6 / t², as a share of its value somewhere.
const FINE_QUANTUM: f64 = 4e-9;

/// A cell is split if the last terms of a series exceed so many quanta.
const TOLERATED: f64 = 40.0;

/// Between its samples a series may stray so many times further than at them: if it fits, and if it does not.
/// Within one element, only a limit at a degenerate corner keeps it from fitting, and that has a jump round it.
const SAFETY_IN_ELEMENT: [f64; 2] = [2.0, 8.0];
const SAFETY_OVER_KNOTS: [f64; 2] = [2.5, 3.0];
const SAFETY_OVER_JUMPS: [f64; 2] = [16.0, 32.0];

/// A fit is one layer on one cell. Splitting may take so many for each layer, and one for so many unknowns.
/// At so low a degree that fields jump at every knot, each element needs a cell, and the second number holds.
const SPARE_FITS: [usize; 2] = [500, 3_000];
const UNKNOWNS_PER_FIT: usize = 100;

/// The most fits on the whole patches, and the most for splitting them.
const MOST_FITS: [usize; 2] = [24_000, 10_000];

/// Samples keep this far inside their cell, and so on its side of a jump.
const INSET: f64 = 2e-9;

/// Rings below this share of the plate are left out: their values are round-off. No cell is split below it either.
const SMALLEST: f64 = 1e-4;

/// The error maps share about so many values, and a cell has between these numbers along each side.
const ERROR_VALUES: usize = 200_000;
const ERROR_BLOCKS: [usize; 2] = [1, 16];

/// An error is stored as one byte: so many times its binary logarithm, from that of the estimate at 128.
const ERROR_STEPS: f64 = 8.0;

/// A load case or a mode.
struct Layer<'a> {
    deformation: &'a Deformation,
    channels: Vec<Channel>,
}

/// One stored field of a layer.
struct Channel {
    field: usize,
    quantum: f64,
    discs: Vec<Disc>,
}

struct Cell {
    patch: usize,
    /// The intervals of u and v.
    range: [[f64; 2]; 2],
    /// The packed series of the shape, and then of each layer.
    packed: Vec<Vec<u8>>,
    /// How much a split along u and along v is needed; zero if the series fit.
    need: [f64; 2],
}

pub(super) struct Cells<'a> {
    solution: &'a Solution,
    charts: &'a Charts<'a>,
    layers: Vec<Layer<'a>>,
    /// The quantum of 6 / t².
    stress_quantum: f64,
    cells: Vec<Cell>,
}

impl<'a> Cells<'a> {
    /// Fits the solution in about `room` bytes. If that is too little, the last layers are left out.
    pub(super) fn new(solution: &'a Solution, charts: &'a Charts<'a>, room: usize) -> Self {
        let (model, summary) = (&solution.problem.model, solution.summary());
        let shown = model.domain.patches().iter().enumerate().filter(|(_, patch)| {
            !patch.is_anchored() || patch.size() >= SMALLEST * model.domain.size()
        });
        let whole = Vec::from_iter(shown.map(|(patch, _)| (patch, [[0.0, 1.0]; 2])));
        let layers = layers(solution, charts, whole.len());
        let middle = model.domain.patches()[0].point([0.5; 2]);
        let stress_quantum = 1e3 * FINE_QUANTUM * 6.0 / model.section.thickness(0, middle).powi(2);
        let mut own = Self { solution, charts, layers, stress_quantum, cells: Vec::new() };
        if own.layers.is_empty() {
            return own;
        }
        own.cells = own.fitted(&whole);
        while own.bytes() > room && own.layers.pop().is_some() {
            own.cells.iter_mut().for_each(|cell| drop(cell.packed.pop()));
        }
        if own.layers.is_empty() {
            own.cells.clear();
            return own;
        }
        let spare = SPARE_FITS[usize::from(summary.degree <= own.plate().derivatives())];
        let mut spare =
            (spare + summary.unknowns / UNKNOWNS_PER_FIT).min(MOST_FITS[1] / own.layers.len());
        loop {
            let need = |cell: &Cell| cell.need[0].max(cell.need[1]);
            own.cells.sort_by(|a, b| need(b).total_cmp(&need(a)));
            let (mut free, worst) = (room.saturating_sub(own.bytes()), need(&own.cells[0]));
            // Cells of far less need wait, lest they use up what the worst will need next.
            let chosen = own.cells.iter().take(spare / 2).take_while(|cell| {
                free = free.saturating_sub(cell.bytes() * 5 / 4);
                free > 0 && need(cell) > 0.25 * worst
            });
            let halves = Vec::from_iter(chosen.flat_map(|cell| own.halves(cell)));
            if halves.is_empty() {
                break;
            }
            spare -= halves.len();
            let fitted = own.fitted(&halves);
            own.cells.splice(..halves.len() / 2, fitted);
        }
        own.cells.sort_by_key(|cell| cell.patch);
        own
    }

    /// Returns the number of load cases and modes, in this order, that there was room for.
    pub(super) fn layers(&self) -> usize {
        self.layers.len()
    }

    /// Returns the most cases whose errors there is room for.
    pub(super) fn most_cases(&self) -> usize {
        ERROR_VALUES / self.cells.len().max(1)
    }

    fn bytes(&self) -> usize {
        self.cells.iter().map(Cell::bytes).sum()
    }

    fn plate(&self) -> Plate<'a> {
        Plate { model: &self.solution.problem.model, deformation: self.layers[0].deformation }
    }

    /// Returns the knots of the solution and of the map that lie inside an interval, ascending.
    fn knots(&self, patch: usize, d: usize, [from, to]: [f64; 2]) -> Vec<f64> {
        let plate = self.plate();
        let all = [&plate.net(patch).knots[d], &plate.model.domain.patches()[patch].knots()[d]];
        let inner = all.into_iter().flat_map(|knots| knots.inner()).map(|(t, _)| t);
        let mut knots = Vec::from_iter(inner.filter(|t| (from + 1e-7..to - 1e-7).contains(t)));
        knots.sort_by(f64::total_cmp);
        knots
    }

    /// Splits a cell at its middle knot, since the fields are smooth only between the knots.
    fn halves(&self, cell: &Cell) -> [(usize, [[f64; 2]; 2]); 2] {
        let d = usize::from(cell.need[1] > cell.need[0]);
        let (knots, [from, to]) = (self.knots(cell.patch, d, cell.range[d]), cell.range[d]);
        let cut = knots.get(knots.len() / 2).copied().unwrap_or(from.midpoint(to));
        [1, 0].map(|end| {
            let mut range = cell.range;
            range[d][end] = cut;
            (cell.patch, range)
        })
    }

    fn fitted(&self, ranges: &[(usize, [[f64; 2]; 2])]) -> Vec<Cell> {
        let batches = parallel::map(ranges.chunks(8), |batch| {
            let mut sampler = Sampler::new(self.plate());
            Vec::from_iter(batch.iter().map(|&(patch, range)| self.fit(&mut sampler, patch, range)))
        });
        batches.into_iter().flatten().collect()
    }

    fn fit(&self, sampler: &mut Sampler, patch: usize, range: [[f64; 2]; 2]) -> Cell {
        let (plate, at) = (self.plate(), range.map(|[from, to]| nodes([from + INSET, to - INSET])));
        sampler.move_to(patch, [&at[0], &at[1]]);
        // A node on a jump has two samples, of which the first serves.
        let [u, v] = [0, 1].map(|d| {
            let mut next = 0;
            at[d].map(|t| {
                let own = next;
                next += 1 + usize::from(plate.sides_of_jump(patch, d, t).is_some());
                own
            })
        });
        let inner = [0, 1].map(|d| self.knots(patch, d, range[d]));
        let jumps =
            (0..2).any(|d| inner[d].iter().any(|&t| plate.sides_of_jump(patch, d, t).is_some()));
        let smooth =
            if inner.iter().all(Vec::is_empty) { SAFETY_IN_ELEMENT } else { SAFETY_OVER_KNOTS };

        let (domain, points) = (&plate.model.domain, v.map(|j| u.map(|i| sampler.point([i, j]))));
        let corners =
            [[0, 0], [1, 0], [0, 1], [1, 1]].map(|[i, j]| points[j * (NODES - 1)][i * (NODES - 1)]);
        let square = |value: &dyn Fn(DVec2) -> f64| -> Square { points.map(|row| row.map(value)) };
        let (mut bits, mut packed, mut excess) = (Bits::default(), Vec::new(), [0.0_f64; 2]);
        let mut judge = |tails: [f64; 2], quantum: f64| {
            excess = from_fn(|d| excess[d].max(tails[d] / (TOLERATED * quantum)));
        };
        let (low, quantum) = (domain.bounds()[0], FINE_QUANTUM * domain.size());
        bits.push(patch as u64, 8);
        for d in 0..2 {
            judge(
                bits.push_series(&square(&|point| point[d] - low[d]), quantum, smooth),
                2.0 * quantum,
            );
        }
        let stress = match plate.model.section.uniform_on(patch) {
            Some(_) => [[plate.stress_per_moment(patch, corners[0]); NODES]; NODES],
            None => square(&|point| plate.stress_per_moment(patch, point)),
        };
        judge(bits.push_series(&stress, self.stress_quantum, smooth), self.stress_quantum);
        packed.push(bits.bytes);
        for Layer { deformation, channels } in &self.layers {
            let mut bits = Bits::default();
            sampler.read(deformation);
            for Channel { field, quantum, discs } in channels {
                let samples = v.map(|j| u.map(|i| sampler.value(*field, [i, j])));
                // What does not converge needs few digits.
                let is_within = |disc: &Disc| corners.iter().all(|&point| disc.contains(point));
                let slack = if discs.iter().any(is_within) { 1e3 } else { 1.0 };
                let may_jump = jumps && FIELDS[*field].quantity != Quantity::Deflection;
                let safety = if may_jump { SAFETY_OVER_JUMPS } else { smooth };
                judge(bits.push_series(&samples, *quantum, safety), slack * quantum);
            }
            packed.push(bits.bytes);
        }
        let middle = NODES / 2;
        let lengths = [
            [points[middle][0], points[middle][middle], points[middle][NODES - 1]],
            [points[0][middle], points[middle][middle], points[NODES - 1][middle]],
        ]
        .map(|[a, b, c]| (a.distance(b) + b.distance(c)) / domain.size());
        let need = from_fn(|d| {
            let can_split = lengths[d] > SMALLEST && range[d][1] - range[d][0] > 1e3 * INSET;
            if excess[d] > 1.0 && can_split {
                excess[d] * (lengths[0] * lengths[1]).sqrt()
            } else {
                0.0
            }
        });
        Cell { patch, range, packed, need }
    }

    /// Returns the error of a case in `blocks` by `blocks` parts of each cell.
    fn errors(&self, case: usize, blocks: usize) -> Option<Value> {
        let map = self.solution.error_maps.get(case)?;
        let whole = self.solution.summary().cases[case].estimated_error?;
        let codes = self.cells.iter().flat_map(|cell| {
            let middles = cell.range.map(|[from, to]| {
                (0..blocks).map(|k| from + (to - from) * (k as f64 + 0.5) / blocks as f64).collect()
            });
            let code =
                move |error: f64| (128.0 + ERROR_STEPS * (error / whole).log2()).round() as u8;
            map.sample(cell.patch, &middles).into_iter().map(code)
        });
        Some(json!({ "percent": 100.0 * whole, "codes": STANDARD.encode(Vec::from_iter(codes)) }))
    }

    /// Returns what `cells.js` reads, with the errors of the first so many cases. Numbers are in the units that are shown.
    pub(super) fn json(&self, cases: usize) -> Value {
        let (style, size) = (&self.charts.style, self.solution.problem.model.domain.size());
        let packed = |k: usize| {
            STANDARD
                .encode(Vec::from_iter(self.cells.iter().flat_map(|cell| &cell.packed[k]).copied()))
        };
        let layers = self.layers.iter().enumerate().map(|(k, layer)| {
            let is_mode = k >= self.solution.problem.model.cases.len();
            let channels = layer.channels.iter().map(|&Channel { field, quantum, .. }| {
                (FIELDS[field].name, if is_mode { quantum } else { style.field(field).of(quantum) })
            });
            json!({ "channels": Vec::from_iter(channels), "packed": packed(k + 1) })
        });
        let blocks = (ERROR_VALUES / (self.cells.len() * cases).max(1))
            .isqrt()
            .clamp(ERROR_BLOCKS[0], ERROR_BLOCKS[1]);
        let [stress, moment] =
            [Quantity::Stress, Quantity::MomentPerLength].map(|own| style.unit(own));
        json!({
            "count": self.cells.len(), "shapes": packed(0), "layers": Vec::from_iter(layers),
            "lengthQuantum": style.length.of(FINE_QUANTUM * size),
            "stressQuantum": stress.of(self.stress_quantum) / moment.of(1.0),
            "errors": parallel::map(0..cases, |case| self.errors(case, blocks)),
            "errorBlocks": blocks, "errorSteps": ERROR_STEPS,
        })
    }
}

impl Cell {
    fn bytes(&self) -> usize {
        self.packed.iter().map(Vec::len).sum()
    }
}

/// Returns the load cases and then the modes, as many as there is time for on so many patches.
fn layers<'a>(solution: &'a Solution, charts: &Charts, patches: usize) -> Vec<Layer<'a>> {
    let (model, summary) = (&solution.problem.model, solution.summary());
    let count = (model.cases.len() + solution.shapes.len()).min(MOST_FITS[0] / patches.max(1));
    let share = (QUANTUM_PER_FIT * (count * patches) as f64).clamp(QUANTA[0], QUANTA[1]);
    let case = |case: usize| {
        let extremes = &summary.cases[case].extremes;
        let size = |quantity| charts.peak_of(case, quantity);
        let stored = extremes.known().map(|(field, _)| field);
        let stored = stored.filter(|&k| FIELDS[k].in_report && !DERIVED.contains(&FIELDS[k].name));
        let channel = |field: usize| {
            let size = match FIELDS[field].quantity {
                // In pure bending the shear force is round-off.
                Quantity::ForcePerLength => size(Quantity::ForcePerLength)
                    .max(1e-2 * size(Quantity::MomentPerLength) / model.domain.size()),
                // The deflection is smooth, so more digits of it cost little.
                Quantity::Deflection => 0.25 * size(Quantity::Deflection),
                quantity => size(quantity),
            };
            Channel {
                field,
                quantum: (share * size).max(1e-300),
                discs: charts.discs(&[case], field),
            }
        };
        Layer { deformation: &solution.deformations[case], channels: stored.map(channel).collect() }
    };
    let mode = |deformation| {
        let w = Field::index("w").map(|field| Channel {
            field,
            quantum: 4.0 * share,
            discs: Vec::new(),
        });
        Layer { deformation, channels: Vec::from_iter(w) }
    };
    (0..model.cases.len()).map(case).chain(solution.shapes.iter().map(mode)).take(count).collect()
}
