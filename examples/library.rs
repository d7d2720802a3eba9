//! The library in a few lines: a clamped disk from thick to very thin, beside its closed form.

use splate::spec::{Edge, Geometry, Load, Material, Mesh, Probe, Shape, Support, SupportKind};
use splate::{Problem, Spec};

const YOUNG: f64 = 210e9;
const POISSON: f64 = 0.3;

fn main() -> splate::Result<()> {
    // `Spec::from_file("disk.toml")?` would start from a problem file instead.
    let mut spec = Spec::default();
    spec.geometry = Geometry::default().shape(Shape::Disk).radius(1);
    spec.material = Material::default().young(YOUNG).poisson(POISSON);
    spec.support.push(Support::default().on([Edge::Boundary]).kind(SupportKind::Clamped));
    spec.load.push(Load::default().pressure(1));
    spec.mesh = Mesh::default().degree(4).subdivide(16);
    spec.probe.push(Probe::default().at([0, 0]));

    println!("thickness  w at the centre  closed form      iterations");
    for t in [0.2_f64, 1e-2, 1e-4, 1e-6] {
        spec.plate.thickness = Some(t.into());
        let solution = splate::solve(&Problem::new(&spec)?)?;
        let case = &solution.summary().cases[0];

        let bending = YOUNG * t.powi(3) / (12.0 * (1.0 - POISSON * POISSON));
        let shear = 5.0 / 6.0 * YOUNG / (2.0 * (1.0 + POISSON)) * t;
        let (w, exact) = (case.probes[0].fields.w, 1.0 / (64.0 * bending) + 1.0 / (4.0 * shear));
        println!("{t:<11e}{w:<17.7e}{exact:<17.7e}{}", case.iterations);
        assert!((w / exact - 1.0).abs() < 1e-6);
    }
    Ok(())
}

#[test]
fn agrees_with_the_closed_form() {
    main().unwrap();
}
