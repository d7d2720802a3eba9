//! Refining: carries out the marks on a mesh.

use super::marking::{CORNER_SHARE, Marks, Remedy};
use crate::domain::Lineage;
use crate::estimate::rings::{corner_size, first_span, has_rings, spokes};
use crate::estimate::twins::Twins;
use crate::model::Model;
use crate::space::{Gradings, Mesh, chain_end};

/// No span is planned wider than this times what it was.
const WIDEST: f64 = 1.3;

/// Changes the mesh. If there are new rings it changes the patches too, and returns how they descend from the old.
pub(super) fn apply(marks: &Marks, twins: &mut Twins, mesh: &mut Mesh) -> Option<Lineage> {
    let (model, old) = (&twins.problem.model, mesh.clone());
    let gradings = Gradings::new(model, mesh.degree());
    let taken = || marks.parts.iter().filter(|part| part.steps > 0);
    // From the far end, so that the runs keep their numbers.
    for part in taken().rev() {
        if let Remedy::Spans { chain, run, weights } = &part.remedy {
            let count = run.len() + part.steps;
            let least = weights.iter().sum::<f64>() / (count as f64 * WIDEST);
            let weights: Vec<_> =
                weights.iter().map(|weight| rounded(weight.max(least) / least)).collect();
            mesh.respace(*chain, &gradings.chains[*chain], run.clone(), &weights, count);
        }
    }
    let mut rings: Vec<(usize, Vec<usize>)> = Vec::new();
    for part in &marks.parts {
        match part.remedy {
            Remedy::Layer { chain, high } if part.steps > 0 => {
                mesh.set_layer_level(chain, high, old.layer_level(chain, high) + part.steps);
            }
            Remedy::Corner { point }
                if part.steps > 0 && !has_rings(model, &model.singularities[point]) =>
            {
                let size = corner_size(model, &old, &model.singularities[point])
                    * CORNER_SHARE.powi(part.steps as i32);
                grade_corner(model, mesh, &gradings, point, size);
            }
            Remedy::Ring { point } => match rings.iter_mut().find(|(number, _)| *number == point) {
                Some((_, spans)) => spans.push(1 + part.steps),
                None => rings.push((point, vec![1 + part.steps])),
            },
            _ => {}
        }
    }
    if marks.raises > 0 {
        mesh.set_degree(&model.domain, old.degree() + marks.raises);
    }
    let lineage = (!rings.is_empty()).then(|| twins.add_rings(mesh, &rings));
    mesh.place_layers(&Gradings::new(&twins.problem.model, mesh.degree()));
    lineage
}

/// Rounds a weight to a few percent, so that round-off does not give congruent patches different knots.
fn rounded(weight: f64) -> f64 {
    ((16.0 * weight.log2()).round() / 16.0).exp2()
}

/// Adds knots towards a point until the elements there have about the given size.
pub(super) fn grade_corner(
    model: &Model,
    mesh: &mut Mesh,
    gradings: &Gradings,
    point: usize,
    size: f64,
) {
    for (at, speed) in spokes(&model.domain, &model.singularities[point]) {
        let (chain, high) = chain_end(&model.domain, at);
        let wanted = (size / speed).max(gradings.chains[chain].0[usize::from(high)].floor);
        let first = first_span(&model.domain, mesh, at);
        let count = ((wanted / first).log(CORNER_SHARE) + 0.6).floor();
        (1..=count as usize)
            .for_each(|k| mesh.grade(chain, high, first * (wanted / first).powf(k as f64 / count)));
    }
}
