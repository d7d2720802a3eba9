//! Messages about outlines give coordinates as they are drawn, also when the problem is solved in SI.

use crate::common::{KL, Plate};

#[test]
fn a_region_that_crosses_itself_is_told_in_millimetres() {
    let bow = "[[100, 100], [300, 300], [300, 100], [100, 300]]";
    let plate = Plate::new(
        "shape = 'rectangle', width = 600, height = 400, unit = 'mm'",
        "clamped",
        KL,
        5.0,
    )
    .with("material", "'steel'")
    .with("load", format!("[{{ pressure = '1 kPa', over = {{ polygon = {bow} }} }}]"));
    let message = plate.attempt().map(drop).unwrap_err().to_string();
    assert!(message.contains("itself at (200, 200)"), "{message}");
}
