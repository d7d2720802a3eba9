//! The library in a few lines: a clamped disk from thick to very thin, beside its closed form.

use splate::Problem;

const YOUNG: f64 = 210e9;
const POISSON: f64 = 0.3;

fn main() -> splate::Result<()> {
    println!("thickness  w at the centre  closed form      iterations");
    for t in [0.2_f64, 1e-2, 1e-4, 1e-6] {
        let problem = Problem::from_toml(&format!(
            "geometry = {{ shape = 'disk', radius = 1 }}
             plate = {{ thickness = {t:e} }}
             material = {{ young = {YOUNG:e}, poisson = {POISSON} }}
             support = [{{ on = 'boundary', kind = 'clamped' }}]
             load = [{{ pressure = 1 }}]
             mesh = {{ degree = 4, subdivide = 16 }}
             probe = [{{ at = [0, 0] }}]"
        ))?;
        let solution = splate::solve(&problem)?;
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
