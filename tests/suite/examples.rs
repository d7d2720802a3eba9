//! Every problem file in `examples/` runs, and so does the one in the README.

use std::path::Path;

use crate::common::assert_near;
use splate::Problem;

#[test]
fn every_example_balances_its_loads() {
    let folder = std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("examples")).unwrap();
    let files: Vec<_> = folder
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension() == Some("toml".as_ref()))
        .collect();
    assert!(files.len() >= 2);
    for path in files {
        let solution = splate::solve(&Problem::from_file(&path).unwrap()).unwrap();
        let cases = &solution.summary().cases;
        let scale = cases.iter().map(|case| case.total_load.abs()).fold(1.0, f64::max);
        for case in cases {
            assert!(
                case.compliance > 0.0
                    && (case.total_load - case.total_reaction).abs() < 1e-6 * scale,
                "{path:?}"
            );
        }
    }
}

#[test]
fn the_readme_disk_has_its_closed_form() {
    let readme = include_str!("../../README.md");
    let text = readme.split("```toml").nth(1).and_then(|rest| rest.split("```").next()).unwrap();
    let solution = splate::solve(&Problem::from_toml(text).unwrap()).unwrap();
    let (bending, shear) =
        (210e9 * 0.02_f64.powi(3) / (12.0 * 0.91), 5.0 / 6.0 * 210e9 / 2.6 * 0.02);
    assert_near(
        solution.summary().cases[0].extremes.w.max,
        5000.0 / (64.0 * bending) + 5000.0 / (4.0 * shear),
        1e-4,
    );
}
