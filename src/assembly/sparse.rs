//! The operator summed into one sparse matrix, for Cholesky.

use rayon::prelude::*;
use sprs::CsMatI;

use super::operator::PlateOperator;
use crate::space::Slot;

/// Columns to a task.
const BATCH: usize = 512;

/// Stands for an entry that is no unknown.
const FIXED: u32 = u32::MAX;

/// The free entries, and the upper triangle of A on them, by columns.
pub(super) fn upper_triangle(operator: &PlateOperator) -> (Vec<u32>, CsMatI<f64, u32, usize>) {
    let (unknowns, space) = (&operator.unknowns, operator.unknowns.space());
    let free: Vec<u32> =
        (0..).zip(unknowns.free()).filter(|(_, free)| **free).map(|(entry, _)| entry).collect();
    let mut number = vec![FIXED; unknowns.len()];
    (0..).zip(&free).for_each(|(k, &entry)| number[entry as usize] = k);
    let ends = |(s, slot): (usize, &Slot)| {
        [
            unknowns.of_slot(s).map_or(FIXED, |entry| number[entry]),
            number[slot.head as usize],
            number[slot.tail as usize],
        ]
    };
    let ends: Vec<_> = space.slots().iter().enumerate().map(ends).collect();

    let batch = |sums: &mut Column, entries: &[u32]| {
        let (mut lengths, mut rows, mut values) = (Vec::new(), Vec::new(), Vec::new());
        for &entry in entries {
            sums.last = number[entry as usize];
            let mut add = |slot: usize, own: f64, slope: f64| {
                let [theta, gamma] = unknowns.carries(slot).expand(own, slope);
                row(operator, slot, |other, k, m| {
                    let [own, slope] = unknowns.carries(other).collect(k * theta, m * gamma);
                    let own = own * f64::from(space.slots()[other].sign);
                    ends[other]
                        .into_iter()
                        .zip([own, slope, -slope])
                        .for_each(|(row, value)| sums.add(row, value));
                });
            };
            match (entry as usize).checked_sub(space.vertex_count()) {
                None => space
                    .gradient_column(entry as usize)
                    .for_each(|(slot, sign)| add(slot, 0.0, sign)),
                Some(edge) => space
                    .slot_copies(edge)
                    .for_each(|slot| add(slot, space.slots()[slot].sign.into(), 0.0)),
            }
            if let Some(springs) =
                operator.springs.as_ref().filter(|_| (entry as usize) < space.vertex_count())
            {
                for copy in space.copies(entry as usize) {
                    springs.row(copy, |other, value| sums.add(number[space.owner(other)], value));
                }
            }
            sums.rows.sort_unstable();
            lengths.push(sums.rows.len());
            values.extend(
                sums.rows.iter().map(|&row| sums.values[row as usize].take().unwrap_or(0.0)),
            );
            rows.append(&mut sums.rows);
        }
        (lengths, rows, values)
    };
    let column = || Column { last: 0, rows: Vec::new(), values: vec![None; free.len()] };
    let batches: Vec<_> = free.par_chunks(BATCH).map_init(column, batch).collect();
    let total = batches.iter().map(|batch| batch.1.len()).sum();
    let (mut starts, mut rows, mut values) =
        (vec![0], Vec::with_capacity(total), Vec::with_capacity(total));
    for batch in batches {
        batch.0.iter().for_each(|length| starts.push(starts[starts.len() - 1] + length));
        rows.extend(batch.1);
        values.extend(batch.2);
    }
    let matrix = CsMatI::new_csc((free.len(), free.len()), starts, rows, values);
    (free, matrix)
}

/// Calls `visit` with each slot that `slot` meets, and the entries of K + N and of M.
#[inline]
fn row(operator: &PlateOperator, slot: usize, mut visit: impl FnMut(usize, f64, f64)) {
    let (layout, space) = (&operator.layout, operator.unknowns.space());
    let (patch, line, place) = space.slot_place(slot);
    let line = layout.line(patch, line);
    for other in layout.neighbours(line) {
        let neighbour = &layout.lines()[other];
        for (place, entry) in layout.stretch(line, place, other, 0..neighbour.width).iter() {
            visit(
                neighbour.first_slot + place,
                operator.bending[entry],
                operator.shear.get(entry).copied().unwrap_or(0.0),
            );
        }
    }
    operator.seams.row(slot, |slots, values| {
        slots.iter().zip(values).for_each(|(&slot, &k)| visit(slot as usize, k, 0.0))
    });
}

/// One column while it is summed.
struct Column {
    last: u32,
    rows: Vec<u32>,
    values: Vec<Option<f64>>,
}

impl Column {
    #[inline(always)]
    fn add(&mut self, row: u32, value: f64) {
        if row <= self.last && value != 0.0 {
            *self.values[row as usize].get_or_insert_with(|| {
                self.rows.push(row);
                0.0
            }) += value;
        }
    }
}
