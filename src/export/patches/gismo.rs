//! G+Smo XML. Patches count from 0 and sides from 1; points are not multiplied by their weights.

use std::fmt::{self, Formatter};

use super::contents::{Contents, row};
use super::matched::Matched;
use crate::domain::{Interface, PatchSide};

/// Weights this close to 1 are 1, but for the rounding of knot insertion.
const ROUNDING: f64 = 8.0 * f64::EPSILON;

pub(super) struct File<'a>(pub(super) &'a Contents<'a>);

impl fmt::Display for File<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Contents { domain, patches, comment } = self.0;
        writeln!(f, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
        // Two hyphens would end the comment.
        writeln!(f, "<xml>\n  <!-- {} -->", comment.replace("--", "__"))?;
        for (id, patch) in patches.iter().enumerate() {
            geometry(f, id, patch)?;
        }
        writeln!(f, r#"  <MultiPatch parDim="2" id="{}">"#, patches.len())?;
        writeln!(f, r#"    <patches type="id_range">0 {}</patches>"#, patches.len() - 1)?;
        if !domain.interfaces().is_empty() {
            writeln!(f, "    <interfaces>")?;
            for interface in domain.interfaces() {
                writeln!(f, "      {}", record(interface))?;
            }
            writeln!(f, "    </interfaces>")?;
        }
        writeln!(f, "    <boundary>")?;
        for &at in domain.edges().iter().flat_map(|edge| &edge.sides) {
            writeln!(f, "      {}", row(side(at)))?;
        }
        writeln!(f, "    </boundary>\n  </MultiPatch>\n</xml>")
    }
}

/// Writes a patch, without weights if it is polynomial, since parts of G+Smo take no others.
fn geometry(f: &mut Formatter<'_>, id: usize, Matched { knots, net }: &Matched) -> fmt::Result {
    let rational = net.iter().any(|control| (control.weight - 1.0).abs() > ROUNDING);
    let (kind, indent) = if rational { ("Nurbs", "      ") } else { ("BSpline", "    ") };
    writeln!(f, r#"  <Geometry type="Tensor{kind}2" id="{id}">"#)?;
    if rational {
        writeln!(f, r#"    <Basis type="TensorNurbsBasis2">"#)?;
    }
    writeln!(f, r#"{indent}<Basis type="TensorBSplineBasis2">"#)?;
    for (index, knots) in knots.iter().enumerate() {
        let (degree, values) = (knots.degree(), row(knots.values()));
        writeln!(f, r#"{indent}  <Basis type="BSplineBasis" index="{index}">"#)?;
        writeln!(f, r#"{indent}    <KnotVector degree="{degree}">{values}</KnotVector>"#)?;
        writeln!(f, "{indent}  </Basis>")?;
    }
    writeln!(f, "{indent}</Basis>")?;
    if rational {
        let weights = row(net.iter().map(|control| control.weight));
        writeln!(f, "      <weights>{weights}</weights>\n    </Basis>")?;
    }
    writeln!(f, r#"    <coefs geoDim="2">"#)?;
    for control in net {
        writeln!(f, "      {}", row(control.point.to_array()))?;
    }
    writeln!(f, "    </coefs>\n  </Geometry>")
}

fn side(at: PatchSide) -> [usize; 2] {
    [at.patch, at.side as usize + 1]
}

/// Returns the two sides; then for u and v of the first patch the direction that each becomes in the
/// second; then for each whether it keeps its sense.
///
/// The flag across the interface is that of G+Smo's constructor and sample files. Its
/// `computeTopology` sets the opposite one.
fn record(&Interface { sides: [a, b], reversed }: &Interface) -> String {
    let directions = a.side.arrange(b.side.along(), b.side.across());
    let kept = a.side.arrange(!reversed, a.side.is_high() != b.side.is_high());
    row([side(a), side(b), directions, kept.map(usize::from)].concat())
}
