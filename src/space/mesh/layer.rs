//! The boundary layers of Reissner–Mindlin, as one end of a chain sees them.

/// A layer is thin if p decay lengths are within the first of these shares of a chain. Beyond the second,
/// ordinary knots do the job.
const THIN: f64 = 0.3;
const WIDEST: f64 = 0.7;

/// The layers at one end of a chain. Their decay lengths are in its parameter, and so differ from
/// patch to patch.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Layer {
    pub(crate) thinnest: f64,
    pub(super) widest: f64,
    /// Whether its energy is in proportion to its width, and not to the cube.
    pub(crate) strong: bool,
    /// Of the strips, one decay length wide, along the sides where it is strong.
    pub(crate) area: f64,
}

impl Layer {
    /// Takes in a decay length, unless it is too long to need knots of its own. A weak layer has no `area`.
    pub(super) fn include(layer: &mut Option<Self>, width: f64, area: f64, degree: usize) {
        let strong = area > 0.0;
        if width * degree as f64 <= if strong { WIDEST } else { THIN } {
            let layer =
                layer.get_or_insert(Self { thinnest: width, widest: width, strong, area: 0.0 });
            *layer = Self {
                thinnest: layer.thinnest.min(width),
                widest: layer.widest.max(width),
                strong: layer.strong || strong,
                area: layer.area + area,
            };
        }
    }

    pub(crate) fn is_thin(self, degree: usize) -> bool {
        self.thinnest * degree as f64 <= THIN
    }

    /// Returns the share of its energy that the polynomials on a first span of some width miss.
    pub(crate) fn missed(self, width: f64, degree: usize) -> f64 {
        (-2.0 * (self.thinnest * self.widest).sqrt() / width * degree.pow(2) as f64).exp()
    }
}
