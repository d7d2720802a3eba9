//! Cuts an outline into a few well-shaped quadrilateral patches, whose outer sides are its curves.
//!
//! 1. [`seed`] finds the smooth tracks of the drawing, and cuts them into pieces that turn by about
//!    a right angle at most.
//! 2. [`triangles`] triangulates their chords, adds nodes where triangles are poor, and pairs most
//!    triangles into quadrilaterals.
//! 3. [`quads`] gets rid of the other triangles, moves nodes and takes faces away. Each face is then
//!    filled and its Jacobian proved positive; where that fails, the curves are cut shorter and the
//!    work goes back to step 2.
//!
//! Angles are always those between true tangents, so no patch gets a flat corner.
//! [`search`] goes through these steps with several strategies, and keeps the cheapest layout.

mod track;
mod piece;
mod graph;
mod collar;
mod quads;
mod triangles;
mod seed;
mod search;
mod plate;
#[cfg(test)]
mod tests;
