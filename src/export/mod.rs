//! Results out, as files for other programs.

pub(crate) mod atomic;
mod target;
mod csv;
mod drawing;
mod picture;
mod patches;
mod plot;
mod study;
pub(crate) mod vtk;

use crate::error::Result;
use crate::problem::Problem;
use crate::results::{Plate, Summary, surface};
use crate::space::Deformation;

pub use patches::convert;
pub use picture::draw;

/// The names and bytes of the files that report a solution, ready for [`atomic::write_all`].
pub(crate) fn files(
    problem: &Problem,
    summary: &Summary,
    cases: &[(&str, &Deformation)],
    modes: &[Deformation],
) -> Result<Vec<(String, Vec<u8>)>> {
    let mut files = vec![("result.json".into(), summary.to_json().into_bytes())];
    let plates: Vec<_> =
        cases.iter().map(|&(name, deformation)| (name, Plate { problem, deformation })).collect();
    let modes: Vec<_> = modes.iter().map(|deformation| Plate { problem, deformation }).collect();
    if !plates.is_empty() || !modes.is_empty() {
        let (surface, arrays) = surface::sample(&plates, &modes);
        files.push(("result.vtu".into(), vtk::encode(&surface, &arrays)?));
    }
    if !plates.is_empty() {
        files.extend(csv::sections(&problem.section_lines, &plates));
    }
    Ok(files)
}
