//! The ways in which a solver fails. The caller knows what they mean for its problem.

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Failure {
    /// The matrix or its preconditioner is not positive definite.
    Indefinite,
    /// A factor would take more memory than it was allowed.
    OutOfMemory,
    /// The iteration ended at the relative residual `reached`, short of its tolerance.
    Stalled { iterations: usize, reached: f64 },
}
