//! What a law must state about itself, and the energy that a sum of laws makes.

use std::cell::OnceCell;
use std::sync::Arc;

use glam::{DMat3, DVec2};

use crate::model::{Model, Section, Site, Stiffness};
use crate::space::Field;

/// The matrix A of a term. Only as many rows and columns count as its [`Form`] has components.
pub(crate) type Modulus = DMat3;

/// One integral ½ ∫ e · A e of an energy, where e is a [`Form`] and A a [`Modulus`].
pub(crate) trait Term: Send + Sync {
    fn form(&self) -> Form;

    /// Declares what [`Self::modulus`] reads. Patches share matrices only as far as this allows.
    fn dependence(&self) -> Dependence;

    fn modulus(&self, at: &MaterialPoint) -> Modulus;

    /// Returns where the term acts, unless that is the whole plate. Only a term in w may act on a line or at a point.
    fn site(&self) -> Option<&Site> {
        None
    }

    /// Returns the number of the support whose reaction the forces of a term in w or in θ are.
    fn support(&self) -> Option<usize> {
        None
    }
}

/// The quantity e that a term squares.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    /// The symmetric gradient of θ, as (εxx, εyy, 2εxy).
    Curvature,
    /// The rotation θ itself.
    Rotation,
    /// The shear strain γ = θ − ∇w.
    ShearStrain,
    /// The deflection w.
    Deflection,
}

/// What a modulus may change with.
#[derive(Clone, Copy)]
pub(crate) struct Dependence {
    /// It reads the stiffness, the mass or the thickness.
    pub(crate) section: bool,
    /// It reads anything else that differs from point to point, such as a solution.
    pub(crate) position: bool,
}

/// A point of the plate, as a law sees it.
pub(crate) struct MaterialPoint<'a> {
    section: &'a Section,
    patch: usize,
    point: DVec2,
    /// A thickness may be a formula, which several terms then need not evaluate again.
    stiffness: OnceCell<Stiffness>,
}

/// A sum of terms, each with a factor.
#[derive(Clone)]
pub(crate) struct Energy<'a> {
    model: &'a Model,
    terms: Vec<(f64, Arc<dyn Term + 'a>)>,
}

impl Form {
    pub(crate) const ALL: [Self; 4] =
        [Self::Curvature, Self::Rotation, Self::ShearStrain, Self::Deflection];

    pub(crate) fn field(self) -> Field {
        match self {
            Self::Curvature | Self::Rotation => Field::Rotation,
            Self::ShearStrain => Field::ShearStrain,
            Self::Deflection => Field::Deflection,
        }
    }
}

impl Dependence {
    pub(crate) const NOTHING: Self = Self { section: false, position: false };
    pub(crate) const SECTION: Self = Self { section: true, position: false };
}

impl MaterialPoint<'_> {
    pub(crate) fn stiffness(&self) -> &Stiffness {
        self.stiffness.get_or_init(|| self.section.stiffness(self.patch, self.point))
    }

    /// Returns the mass per area.
    pub(crate) fn mass(&self) -> f64 {
        self.section.mass(self.patch, self.point)
    }

    pub(crate) fn thickness(&self) -> f64 {
        self.section.thickness(self.patch, self.point)
    }
}

impl<'a> Energy<'a> {
    pub(super) fn new(model: &'a Model) -> Self {
        Self { model, terms: Vec::new() }
    }

    /// Returns the energy with some more terms.
    pub(crate) fn with(mut self, terms: impl IntoIterator<Item = impl Term + 'a>) -> Self {
        for term in terms {
            let is_on_area = term.site().is_none_or(|site| matches!(site, Site::Area(_)));
            let may_react = term.support().is_none() || term.form() == Form::Rotation;
            assert!(term.form() == Form::Deflection || is_on_area && may_react);
            self.terms.push((1.0, Arc::new(term)));
        }
        self
    }

    /// Returns the energy with a multiple of another.
    pub(crate) fn plus(mut self, factor: f64, other: &Self) -> Self {
        let terms = other.terms.iter().filter(|_| factor != 0.0);
        self.terms.extend(terms.map(|(own, term)| (factor * own, term.clone())));
        self
    }

    /// Returns the part that `keeps` chooses.
    pub(crate) fn part(&self, keeps: &dyn Fn(&dyn Term) -> bool) -> Self {
        let terms = self.terms.iter().filter(|(_, term)| keeps(&**term));
        Self { model: self.model, terms: terms.cloned().collect() }
    }

    /// Returns the terms that act on the area of a patch.
    pub(crate) fn on(&self, patch: usize) -> Self {
        self.part(&|term| {
            term.site().is_none_or(|site| site.patches().binary_search(&patch).is_ok())
        })
    }

    /// Returns each term that has a site of its own, with that site.
    pub(crate) fn sited(&self) -> impl Iterator<Item = (&Site, &dyn Term, Self)> {
        self.terms.iter().filter_map(|entry| {
            Some((
                entry.1.site()?,
                &*entry.1 as &dyn Term,
                Self { model: self.model, terms: vec![entry.clone()] },
            ))
        })
    }

    /// Returns whether any term has a form.
    pub(crate) fn has(&self, form: Form) -> bool {
        self.terms.iter().any(|(_, term)| term.form() == form)
    }

    /// Returns the sum of the moduli of all terms at a point, for each of [`Form::ALL`].
    pub(crate) fn moduli(&self, patch: usize, point: DVec2) -> [Modulus; 4] {
        let at = MaterialPoint {
            section: &self.model.section,
            patch,
            point,
            stiffness: OnceCell::new(),
        };
        let mut sums = [Modulus::ZERO; 4];
        for (factor, term) in &self.terms {
            sums[term.form() as usize] += term.modulus(&at) * *factor;
        }
        sums
    }

    /// Returns the moduli on a patch, if the terms declare nothing that varies over it.
    pub(crate) fn uniform_moduli(&self, patch: usize) -> Option<[Modulus; 4]> {
        let is_even = self.model.section.uniform_on(patch).is_some();
        let mut dependences = self.terms.iter().map(|(_, term)| term.dependence());
        let is_uniform = dependences.all(|on| !on.position && (is_even || !on.section));
        is_uniform.then(|| self.moduli(patch, DVec2::ZERO))
    }
}
