//! Sparse Cholesky factorisation, for the coarsest level and the direct method.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::cholesky::{LltRef, SymbolicCholesky, factorize_symbolic_cholesky};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use faer::{Conj, MatMut, Par, Side};

use super::{Failure, Operator};

pub(super) struct Cholesky {
    unknowns: Vec<u32>,
    symbolic: SymbolicCholesky<usize>,
    factor: Vec<f64>,
}

impl Cholesky {
    pub(super) fn new(operator: &impl Operator) -> Result<Self, Failure> {
        let (unknowns, matrix) = operator.matrix();
        let n = unknowns.len();
        let (starts, rows, values) = matrix.into_raw_storage();
        let rows: Vec<usize> = rows.into_iter().map(|row| row as usize).collect();
        let pattern = SymbolicSparseColMatRef::new_checked(n, n, &starts, None, &rows);
        let symbolic = factorize_symbolic_cholesky(
            pattern,
            Side::Upper,
            Default::default(),
            Default::default(),
        )
        .map_err(|_| Failure::OutOfMemory)?;
        let mut factor = Vec::new();
        factor.try_reserve_exact(symbolic.len_val()).map_err(|_| Failure::OutOfMemory)?;
        factor.resize(symbolic.len_val(), 0.0);
        let par = Par::rayon(0);
        let mut scratch = MemBuffer::try_new(
            symbolic.factorize_numeric_llt_scratch::<f64>(par, Default::default()),
        )
        .map_err(|_| Failure::OutOfMemory)?;
        let matrix = SparseColMatRef::new(pattern, &values);
        let stack = MemStack::new(&mut scratch);
        symbolic
            .factorize_numeric_llt(
                &mut factor,
                matrix,
                Side::Upper,
                Default::default(),
                par,
                stack,
                Default::default(),
            )
            .map_err(|_| Failure::Indefinite)?;
        Ok(Self { unknowns, symbolic, factor })
    }

    pub(super) fn solve(&self, b: &[f64], x: &mut [f64]) {
        let mut values: Vec<f64> = self.unknowns.iter().map(|&k| b[k as usize]).collect();
        let mut scratch = MemBuffer::new(self.symbolic.solve_in_place_scratch::<f64>(1, Par::Seq));
        let column = MatMut::from_column_major_slice_mut(&mut values, self.unknowns.len(), 1);
        LltRef::new(&self.symbolic, &self.factor).solve_in_place_with_conj(
            Conj::No,
            column,
            Par::Seq,
            MemStack::new(&mut scratch),
        );
        x.fill(0.0);
        self.unknowns.iter().zip(values).for_each(|(&k, value)| x[k as usize] = value);
    }
}
