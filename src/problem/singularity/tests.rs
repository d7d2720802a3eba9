//! Exponents against the characteristic equations of Williams.
