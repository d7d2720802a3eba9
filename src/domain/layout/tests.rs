//! Layouts of outlines with known areas.
