//! The files that report a solution.

use std::fs;
use std::path::Path;

use serde::Deserialize;

use super::{atomic, csv, report, vtk};
use crate::analysis::Solution;
use crate::error::Result;
use crate::parallel;
use crate::results::{Plate, is_section_file, point_arrays};

impl Solution {
    /// Writes `result.json`, `result.vtu`, `report.html` and a CSV file for each section line into a folder, which
    /// is made if need be. The section files of the run before it in that folder are removed.
    ///
    /// # Errors
    /// [`ErrorKind::Output`](crate::ErrorKind); earlier files are then left whole.
    pub fn write(&self, folder: impl AsRef<Path>) -> Result<()> {
        let plate = |deformation| Plate { model: &self.problem.model, deformation };
        let names = self.summary().cases.iter().map(|case| case.name.as_str());
        vtk::check_cases(names.clone())?;
        let cases: Vec<_> = names.zip(self.deformations.iter().map(plate)).collect();
        let modes: Vec<_> = self.shapes.iter().map(plate).collect();
        let mut files = vec![(String::from("result.json"), self.summary().to_json().into_bytes())];
        let vtu = || {
            let (surface, arrays) =
                point_arrays(&cases, &self.error_maps, &modes, Some(self.summary()));
            vtk::encode(&surface, arrays)
        };
        let (vtu, report) = parallel::join(vtu, || report::html(self));
        files.extend([("result.vtu".into(), vtu?), ("report.html".into(), report.into_bytes())]);
        let own = &self.summary().section_files;
        for (name, line) in own.iter().zip(&self.problem.model.section_lines) {
            files.push((name.clone(), csv::table(line, &cases).into_bytes()));
        }
        let mut stale = earlier_sections(folder.as_ref()).unwrap_or_default();
        stale.retain(|name| is_section_file(name) && !own.contains(name));
        atomic::replace_all(folder.as_ref(), &files, &stale)
    }
}

/// Returns the section files that the `result.json` in a folder lists. Names alone could not tell
/// them from a user's copies.
fn earlier_sections(folder: &Path) -> Option<Vec<String>> {
    #[derive(Deserialize)]
    struct Earlier {
        section_files: Vec<String>,
    }
    let path = Some(folder.join("result.json")).filter(|path| path.is_file())?;
    Some(serde_json::from_slice::<Earlier>(&fs::read(path).ok()?).ok()?.section_files)
}
