//! The terms of an energy at quadrature points, with Nitsche's terms and the columns.

pub(super) mod moduli;
pub(super) mod stresses;
pub(super) mod vertex_matrix;
pub(super) mod nitsche;
pub(super) mod springs;
pub(super) mod couples;
