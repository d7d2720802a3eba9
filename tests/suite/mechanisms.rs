//! Plates that can move freely are refused, and the motion is named.

use crate::common::{DISK, KL, Plate, RM, SQUARE};
use splate::ErrorKind;

#[test]
fn each_free_motion_is_named() {
    let cases = [
        (SQUARE, "[]", "tilt in any direction"),
        (DISK, "[{ on = 'boundary', kind = 'symmetry' }]", "free to move up and down\n"),
        (SQUARE, "[{ on = { x = 1 }, kind = 'simple' }]", "turn about the line through (1, "),
        (
            SQUARE,
            "[{ on = [{ x = 0 }, { x = 1 }], kind = 'symmetry' }]",
            "move up and down, and to tilt\n",
        ),
        (
            SQUARE,
            "[{ on = { y = 0 }, kind = 'soft-simple' }, { on = { x = 0 }, kind = 'symmetry' }]",
            "the line through",
        ),
    ];
    for (geometry, supports, motion) in cases {
        for model in [KL, RM] {
            let error = Plate::new(geometry, "free", model, 0.01)
                .with("support", supports)
                .attempt()
                .unwrap_err();
            assert_eq!(error.kind(), ErrorKind::Unsolvable);
            assert!(error.to_string().contains(motion), "{error}");
        }
    }
}

#[test]
fn a_hinge_opposite_a_symmetry_edge_is_half_a_beam() {
    let supports = "[{ on = { x = 0 }, kind = 'simple' }, { on = { x = 1 }, kind = 'symmetry' }]";
    let plate = Plate::new(SQUARE, "free", KL, 0.01).poisson(0.0).with("support", supports);
    crate::common::assert_near(
        plate.case().extremes.w.max,
        5.0 * 16.0 / (384.0 * plate.bending()),
        1e-8,
    );
}
