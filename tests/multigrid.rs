//! The iteration: few steps whatever the plate, and the answer of the direct method.

mod common;

use common::{DISK, KL, Plate, RHOMBUS, RM, SQUARE, assert_near, sample};

#[test]
fn iterations_stay_few_and_reach_the_direct_answer() {
    let strip = "shape = 'rectangle', width = 8, height = 1";
    let files = ["square_with_hole.xml", "lshape.txt", "annulus_seam.txt", "disk_one_patch.xml"]
        .map(sample);
    for geometry in
        [SQUARE, DISK, RHOMBUS, strip].into_iter().chain(files.iter().map(String::as_str))
    {
        for (degree, model, t) in [
            (2, KL, 0.01),
            (2, RM, 1e-4),
            (3, RM, 0.1),
            (3, RM, 1e-6),
            (5, KL, 0.01),
            (5, RM, 1e-2),
        ] {
            let plate = Plate::new(geometry, "simple", model, t).mesh(degree, 12);
            let (fast, direct) =
                (plate.clone().method("multigrid").solve(), plate.method("direct").case());
            assert!(fast.levels >= 3, "{geometry}");
            assert!(
                fast.cases[0].iterations <= 15,
                "{geometry}, p = {degree}, t = {t}: {}",
                fast.cases[0].iterations
            );
            assert_near(fast.cases[0].compliance, direct.compliance, 1e-9);
        }
    }
}

#[test]
fn iterations_do_not_grow_with_the_mesh() {
    for subdivide in [8, 27, 64] {
        let case =
            Plate::new(DISK, "clamped", RM, 1e-3).mesh(3, subdivide).method("multigrid").case();
        assert!(case.iterations <= 7, "{subdivide}: {}", case.iterations);
    }
}

#[test]
fn every_bit_is_the_same_on_any_number_of_threads() {
    for method in ["multigrid", "direct"] {
        let plate =
            Plate::new(DISK, "clamped", RM, 0.01).mesh(3, 32).method(method).probes(&[[0.1, 0.2]]);
        let on = |threads| {
            rayon::ThreadPoolBuilder::new()
                .num_threads(threads)
                .build()
                .unwrap()
                .install(|| plate.solve())
        };
        let one = on(1);
        assert_eq!(one, on(2), "{method}");
        assert_eq!(one, on(5), "{method}");
    }
}
