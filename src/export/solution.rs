//! The files that report a solution.

use std::path::Path;

use super::{atomic, csv, report, vtk};
use crate::analysis::Solution;
use crate::error::Result;
use crate::parallel;
use crate::results::{Plate, point_arrays};

impl Solution {
    /// Writes `result.json`, `result.vtu`, `report.html` and a CSV file for each section line into a folder, which
    /// is made if need be.
    ///
    /// # Errors
    /// [`ErrorKind::Output`](crate::ErrorKind); earlier files are then left whole.
    pub fn write(&self, folder: impl AsRef<Path>) -> Result<()> {
        let plate = |deformation| Plate { model: &self.problem.model, deformation };
        let names = self.summary().cases.iter().map(|case| case.name.as_str());
        let cases: Vec<_> = names.zip(self.deformations.iter().map(plate)).collect();
        let modes: Vec<_> = self.shapes.iter().map(plate).collect();
        let mut files = vec![(String::from("result.json"), self.summary().to_json().into_bytes())];
        let vtu = || {
            let (surface, arrays) = point_arrays(&cases, &self.error_maps, &modes);
            vtk::encode(&surface, arrays)
        };
        let (vtu, report) = parallel::join(vtu, || report::html(self));
        files.extend([("result.vtu".into(), vtu?), ("report.html".into(), report.into_bytes())]);
        if !cases.is_empty() {
            files.extend(csv::sections(&self.problem.model.section_lines, &cases));
        }
        atomic::write_all(folder.as_ref(), &files)
    }
}
