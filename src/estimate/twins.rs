//! Refinement that changes the patches: cutting them apart, and adding rings round singular points.

use super::rings::possible_rings;
use crate::domain::{Domain, Lineage};
use crate::model::Problem;
use crate::space::Mesh;

/// The problem that is solved, and perhaps the same plate in another theory. Both always have the same patches.
#[derive(Clone)]
pub(crate) struct Twins {
    pub(crate) problem: Problem,
    /// The plate in Reissner–Mindlin, while Kirchhoff–Love is on trial.
    pub(crate) thick: Option<Problem>,
}

impl Twins {
    /// Cuts patches until none has two corners at singular points that are to be `ringed`.
    pub(super) fn separate(&mut self, ringed: &[bool]) {
        let model = &self.problem.model;
        let points = model.singularities.iter().zip(ringed).filter(|point| *point.1);
        let (domain, lineage) =
            model.domain.parted(points.flat_map(|point| point.0.corners.iter().copied()));
        self.move_to(domain, &lineage);
    }

    /// Adds rings to some singular points, by their numbers: one for each count of spans that is given.
    pub(crate) fn add_rings(&mut self, mesh: &mut Mesh, rings: &[(usize, Vec<usize>)]) -> Lineage {
        let model = &self.problem.model;
        let request = |(number, spans): &(usize, Vec<usize>)| {
            let point = &model.singularities[*number];
            (
                &point.corners[..],
                possible_rings(model, point).into_iter().take(spans.len()).collect(),
            )
        };
        let (domain, lineage) = model.domain.ringed(&Vec::from_iter(rings.iter().map(request)));
        mesh.extend_to(&domain);
        for new in domain.rings()[model.domain.rings().len()..].chunk_by(|a, b| a.core == b.core) {
            let core = |number: usize| model.singularities[number].corners[0].patch;
            let asked = rings.iter().filter(|(number, _)| core(*number) == new[0].core);
            for (ring, &count) in new.iter().zip(asked.flat_map(|(_, spans)| spans)) {
                mesh.cut_ring(&domain, ring, count);
            }
        }
        self.move_to(domain, &lineage);
        lineage
    }

    fn move_to(&mut self, domain: Domain, lineage: &Lineage) {
        if let Some(thick) = &mut self.thick {
            thick.move_to(domain.clone(), lineage);
        }
        self.problem.move_to(domain, lineage);
    }
}
