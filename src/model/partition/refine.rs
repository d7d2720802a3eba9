//! Cuts and halves cells, the most doubtful first, until the integral of a formula is certain.

use std::collections::BTreeMap;

use glam::DVec2;

use super::cell::Cell;
use super::contour::{Contour, contour};
use crate::domain::{Domain, Part};
use crate::spec::{Feature, Program, Roughness};

/// The share of the integral that may stay in doubt.
const ACCURACY: f64 = 1e-8;

/// No more cells than this are halved, and none more often in one direction.
const MOST_HALVINGS: usize = 4000;
const DEEPEST: usize = 26;

/// Two Gauss rules, whose difference is the error at a cusp.
const RULES: [usize; 2] = [7, 10];

/// Values that differ by less than this share are one.
const SAME: f64 = 1e-5;

/// A formula is narrow where it changes by the first share of itself within the second share of a patch.
const NARROW: [f64; 2] = [0.01, 0.01];

/// A cell is a spot if the formula is this many times its mean there.
const CONCENTRATED: f64 = 20.0;

/// The pieces on which a formula is smooth.
#[derive(Default)]
pub(in crate::model) struct Partition {
    /// The parts that had to be cut, by their numbers among the given ones.
    pub(in crate::model) parts: BTreeMap<usize, Part>,
    /// A bound on the share of the integral that the pieces may still miss.
    pub(in crate::model) doubt: f64,
    /// A point at which the formula jumps, or nearly so.
    pub(in crate::model) jump: Option<DVec2>,
    /// ∫ |f| over the parts on which the formula is not plainly smooth.
    pub(in crate::model) mass: f64,
    pub(in crate::model) spots: Vec<Spot>,
}

/// A piece on which a formula is far greater than on the whole.
#[derive(Clone, Debug)]
pub(in crate::model) struct Spot {
    pub(in crate::model) part: Part,
    /// ∫ |f| over all spots, and the side of a square, or the length of a line, that holds it at this one's intensity.
    pub(in crate::model) mass: f64,
    pub(in crate::model) size: f64,
}

struct Refiner<'a> {
    program: &'a Program,
    /// The cells that may be halved, by the bits of their doubt and in the order of their making.
    open: BTreeMap<(u64, usize), Open<'a>>,
    made: usize,
    /// The other cells, each with its ∫ |f|.
    done: Vec<(Cell<'a>, f64)>,
    /// ∫ |f| over all cells.
    mass: f64,
    jump: Option<DVec2>,
}

struct Open<'a> {
    cell: Cell<'a>,
    feature: Feature,
    mass: f64,
    /// A bound on the error of its integral.
    doubt: f64,
}

impl Partition {
    pub(in crate::model) fn new(program: &Program, domain: &Domain, given: &[Part]) -> Self {
        let (open, made, done, mass, jump) = Default::default();
        let mut refiner = Refiner { program, open, made, done, mass, jump };
        for (number, part) in given.iter().enumerate() {
            let patch = &domain.patches()[part.patch];
            if program.survey(patch.hull(), &[]).1.is_some() {
                part.pieces.iter().for_each(|&piece| refiner.add(Cell::new(number, patch, piece)));
            }
        }
        let doubt = refiner.refine();
        let (mut pieces, mut jump) = (BTreeMap::<_, Vec<_>>::new(), refiner.jump);
        let mut cells = refiner.done;
        cells.extend(refiner.open.into_values().map(|own| (own.cell, own.mass)));
        for (cell, _) in &cells {
            pieces.entry(cell.part).or_default().push(cell.piece);
            jump = jump.or_else(|| is_narrow(program, cell).then(|| cell.middle()));
        }
        pieces.retain(|&number, own| own.len() > given[number].pieces.len());
        let part = |(number, own): (usize, Vec<_>)| {
            (number, Part { pieces: own.into(), is_fitted: true, ..given[number].clone() })
        };
        let (parts, mass) = (pieces.into_iter().map(part).collect(), refiner.mass);
        Self { parts, doubt, jump, mass, spots: spots(&cells, given, mass) }
    }
}

impl<'a> Refiner<'a> {
    /// Returns the share of the integral that stays in doubt.
    fn refine(&mut self) -> f64 {
        let mut lost = 0.0;
        for _ in 0..MOST_HALVINGS {
            // Each of n cells may have the share 1/√n, as their errors have either sign.
            let allowed = ACCURACY * self.mass / (self.open.len() as f64).sqrt();
            let Some(worst) = self.open.last_entry().filter(|own| own.get().doubt > allowed) else {
                break;
            };
            let Open { cell, feature, mass, doubt } = worst.remove();
            let direction = self.direction(&cell, feature);
            if cell.depth[direction] < DEEPEST {
                self.mass -= mass;
                cell.halves(direction).into_iter().for_each(|half| self.add(half));
            } else {
                lost += doubt.min(mass);
                self.done.push((cell, mass));
            }
        }
        let doubts = self.open.values().map(|own| own.doubt.min(own.mass.max(self.mass)));
        (lost + doubts.sum::<f64>()) / self.mass.max(f64::MIN_POSITIVE)
    }

    /// Cuts a cell along the jumps and kinks that can be followed in it, and files the pieces.
    fn add(&mut self, cell: Cell<'a>) {
        let mut pending = vec![cell];
        while let Some(cell) = pending.pop() {
            let ([low, high], feature) = self.program.survey(cell.hull(), &cell.settled);
            let pieces = match feature.map(|feature| self.contour(&cell, feature)) {
                Some(Contour::Misses) => vec![cell],
                Some(Contour::Cuts(pieces, beside)) => {
                    let [a, b] = beside.map(|point| self.program.at(point));
                    let jumps = (a - b).abs() > SAME * a.abs().max(b.abs());
                    self.jump = self.jump.or(jumps.then(|| beside[0].midpoint(beside[1])));
                    pieces.into_iter().map(|piece| cell.with(piece)).collect()
                }
                Some(Contour::Unclear) | None => {
                    self.file(cell, feature, high - low);
                    continue;
                }
            };
            let operation = feature.map_or(0, |feature| feature.operation);
            let result = self.program.result_of(operation);
            for mut cell in pieces {
                cell.settled.push((operation, result.at(cell.middle())));
                pending.push(cell);
            }
        }
    }

    fn contour(&self, cell: &Cell, feature: Feature) -> Contour {
        if matches!(feature.roughness, Roughness::Cusp | Roughness::Steep) {
            return Contour::Unclear;
        }
        let argument = self.program.argument_of(feature);
        let (mut values, mut level) = (cell.values(&argument), 0.0);
        if feature.roughness == Roughness::Stairs {
            level = values[values.len() / 2].round();
            if values.iter().any(|value| (value - level).abs() > 0.9) {
                return Contour::Unclear;
            }
            values.iter_mut().for_each(|value| *value -= level);
        }
        contour(cell, &values, &|point| argument.at(point) - level)
    }

    fn file(&mut self, cell: Cell<'a>, feature: Option<Feature>, range: f64) {
        let mass = cell.integral([3; 2], &|point| self.program.at(point).abs());
        self.mass += mass;
        let Some(feature) = feature else { return self.done.push((cell, mass)) };
        let doubt = match feature.roughness {
            Roughness::Cusp => self.errors(&cell).iter().sum(),
            // Among cells without a bound, the largest comes first.
            _ => range.min(1e150) * cell.size(),
        };
        self.made += 1;
        self.open.insert((doubt.to_bits(), self.made), Open { cell, feature, mass, doubt });
    }

    /// Returns what more Gauss points along s, and along t, change of the integral.
    fn errors(&self, cell: &Cell) -> [f64; 2] {
        let ([few, more], f) = (RULES, |point| self.program.at(point));
        let rough = cell.integral([few; 2], &f);
        [[more, few], [few, more]].map(|counts| (cell.integral(counts, &f) - rough).abs())
    }

    /// Returns the direction to halve a cell in: the longer, unless the feature runs along that.
    fn direction(&self, cell: &Cell, feature: Feature) -> usize {
        if cell.piece.is_line() {
            return 1;
        } else if feature.roughness == Roughness::Cusp {
            let [along_s, along_t] = self.errors(cell);
            return usize::from(along_t > along_s);
        }
        let ([width, height], argument) = (cell.extents(), self.program.argument_of(feature));
        let longer = usize::from(height > width);
        let range = |cell: &Cell| {
            let [low, high] = argument.survey(cell.hull(), &[]).0;
            high - low
        };
        let left = |d| cell.halves(d).iter().map(range).sum::<f64>() / (2.0 * range(cell));
        if left(longer) > 0.95 && left(1 - longer) < 0.8 { 1 - longer } else { longer }
    }
}

fn spots(cells: &[(Cell, f64)], given: &[Part], mass: f64) -> Vec<Spot> {
    let sizes = Vec::from_iter(cells.iter().map(|(cell, _)| cell.size()));
    let least = CONCENTRATED * mass / sizes.iter().sum::<f64>();
    let dense = || cells.iter().zip(&sizes).filter(|((_, mass), size)| *mass > least * **size);
    let mass: f64 = dense().map(|((_, own), _)| own).sum();
    let spot = |((cell, own), size): (&(Cell, f64), &f64)| Spot {
        part: Part { pieces: [cell.piece].into(), ..given[cell.part].clone() },
        mass,
        size: (size * mass / own).powf(if cell.piece.is_line() { 1.0 } else { 0.5 }),
    };
    dense().map(spot).collect()
}

fn is_narrow(program: &Program, cell: &Cell) -> bool {
    let varies = || {
        let values = cell.values(program);
        let middle = values[values.len() / 2];
        values.iter().any(|value| (value - middle).abs() > NARROW[0] * middle.abs())
    };
    cell.depth.iter().any(|&depth| 0.5_f64.powi(depth as i32) < NARROW[1]) && varies()
}
