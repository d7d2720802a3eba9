//! Which sides get which terms in θ·n.

use std::collections::BTreeSet;
use std::hash::Hash;

use crate::domain::PatchSide;
use crate::problem::{Action, Problem, share};

/// A seam to be integrated.
pub(super) struct Job<'a> {
    pub(super) sides: &'a [PatchSide],
    pub(super) reversed: bool,
    pub(super) support: Option<usize>,
    pub(super) terms: Terms,
}

#[derive(Clone, Copy)]
pub(super) enum Terms {
    /// Nitsche's, with the mean moment weighted towards the softer side.
    Weighted,
    /// Nitsche's with the plain mean, which is consistent with a couple that both banks share evenly.
    Even,
    /// ½ ∫ k (θ·n)².
    Spring(f64),
}

impl Job<'_> {
    /// The same for seams with the same values, given the first patch that is like each on two spaces.
    pub(super) fn key(&self, originals: &[[usize; 2]]) -> impl Hash + Eq + use<> {
        let sides: Vec<_> = self.sides.iter().map(|at| (originals[at.patch], at.side)).collect();
        let stiffness = if let Terms::Spring(stiffness) = self.terms { stiffness } else { 0.0 };
        (sides, self.reversed, std::mem::discriminant(&self.terms), stiffness.to_bits())
    }
}

pub(super) fn jobs(problem: &Problem) -> Vec<Job<'_>> {
    let (mut jobs, mut held, mut turned) = (Vec::new(), BTreeSet::new(), BTreeSet::new());
    for (number, support) in problem.supports.iter().enumerate() {
        let holds = support.kind.holds();
        if holds.normal {
            held.extend(support.sides(&problem.domain));
        }
        for sides in support.site.sides().chunks(1) {
            let job = |terms| Job { sides, reversed: false, support: Some(number), terms };
            if holds.normal && !holds.tangential {
                jobs.push(job(Terms::Weighted));
            } else if support.rotational_stiffness != 0.0 {
                jobs.push(job(Terms::Spring(
                    support.rotational_stiffness * share(&problem.domain, sides[0]),
                )));
                turned.insert(sides[0]);
            }
        }
    }
    let couples = problem
        .cases
        .iter()
        .flat_map(|case| &case.loads)
        .filter(|load| matches!(load.action, Action::Couple(_)));
    turned.extend(couples.flat_map(|load| load.site.sides()));
    // Where a support holds θ·n on both banks, there is nothing left to join.
    for interface in
        problem.domain.interfaces().iter().filter(|interface| !held.contains(&interface.sides[0]))
    {
        let terms =
            if turned.contains(&interface.sides[0]) { Terms::Even } else { Terms::Weighted };
        jobs.push(Job {
            sides: &interface.sides,
            reversed: interface.reversed,
            support: None,
            terms,
        });
    }
    jobs
}
