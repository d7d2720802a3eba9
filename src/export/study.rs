//! The plots and files of a refinement study.

use std::path::Path;

use super::atomic;
use super::log_log::{Curve, LogLog};
use crate::error::Result;
use crate::results::{Norm, Reference, Study};

impl Study {
    /// Returns the text of `study.svg`: each norm against the unknowns, labelled with its last order in h.
    pub fn plot(&self) -> String {
        let curves = Norm::ALL.iter().map(|&norm| self.curve(symbol(norm), norm));
        LogLog {
            title: format!("{} plate, degree {}, case {}", self.model, self.degree, self.case),
            labels: ["unknowns".into(), measure([self]).into()],
            curves: curves.collect(),
        }
        .to_string()
    }

    /// Draws one norm of several named studies in one SVG, in the manner of [`Self::plot`].
    pub fn plot_together<'a>(
        title: &str,
        norm: Norm,
        studies: impl IntoIterator<Item = (impl AsRef<str>, &'a Self)>,
    ) -> String {
        let (curves, studies): (Vec<_>, Vec<_>) = studies
            .into_iter()
            .map(|(name, study)| (study.curve(name.as_ref(), norm), study))
            .unzip();
        let labels = ["unknowns".into(), format!("{}: {}", symbol(norm), measure(studies))];
        LogLog { title: title.into(), labels, curves }.to_string()
    }

    /// Writes `study.json` and `study.svg` into a folder, which is made if need be.
    ///
    /// # Errors
    /// [`ErrorKind::Output`](crate::ErrorKind); earlier files are then left whole.
    pub fn write(&self, folder: impl AsRef<Path>) -> Result<()> {
        let files = [("study.json", self.to_json()), ("study.svg", self.plot())];
        atomic::write_all(folder.as_ref(), &files)
    }

    fn curve(&self, name: &str, norm: Norm) -> Curve {
        let points = self.rows.iter().filter_map(|r| Some([r.unknowns as f64, r.error?[norm]]));
        let last = self.rows.iter().rfind(|row| row.error.is_some());
        let note = last.and_then(|row| row.order[norm]).map(|order| format!("order {order:.1}"));
        Curve { name: name.into(), points: points.collect(), note: note.unwrap_or_default() }
    }
}

fn symbol(norm: Norm) -> &'static str {
    match norm {
        Norm::WL2 => "w in L²",
        Norm::WH1 => "w in H¹",
        Norm::ThetaL2 => "θ in L²",
        Norm::ThetaH1 => "θ in H¹",
    }
}

fn measure<'a>(studies: impl IntoIterator<Item = &'a Study>) -> &'static str {
    let references: Vec<_> = studies.into_iter().map(|study| study.reference).collect();
    match [Reference::Exact, Reference::Finer].map(|kind| references.contains(&kind)) {
        [_, false] => "relative error",
        [false, true] => "relative difference to the next mesh",
        [true, true] => "relative error or difference",
    }
}
