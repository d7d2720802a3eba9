//! Supports from blocks, which take the marks of their inserts as names.

use crate::desk::Desk;

const BLOCKS: &str = "0 BLOCK 2 Column 0 LWPOLYLINE 70 1 10 -200 20 -200 10 200 20 -200 10 200 20 200 10 -200 20 200 \
    0 BLOCK 2 Pin 0 POINT 10 0 20 0 0 BLOCK 2 Wall 0 LINE 10 0 20 0 11 1000 21 0 \
    0 BLOCK 2 Nest 0 INSERT 2 Column";

/// Returns the names of the parts of each support, for inserts along a slab.
fn names(supports: &str, inserts: &[(&str, &str, &str)]) -> Vec<Vec<String>> {
    let mut entities =
        String::from("0 LWPOLYLINE 70 1 10 0 20 0 10 9000 20 0 10 9000 20 3000 10 0 20 3000");
    for (k, (block, layer, attributes)) in inserts.iter().enumerate() {
        entities += &format!(" 0 INSERT 8 {layer} 2 {block} 10 {} 20 1500", 1000 * (k + 1));
        for (tag, value) in attributes.split(' ').filter_map(|pair| pair.split_once('=')) {
            entities += &format!(" 0 ATTRIB 10 0 20 0 2 {tag} 1 {value}");
        }
        entities += " 0 SEQEND";
    }
    let text = format!(
        "0 SECTION 2 BLOCKS {BLOCKS} 0 ENDSEC 0 SECTION 2 ENTITIES {entities} 0 ENDSEC 0 EOF"
    );
    let desk = Desk::new();
    desk.write("floor.dxf", text.replace(' ', "\n"));
    let problem = format!(
        "geometry = {{ file = 'floor.dxf', unit = 'mm' }}
        plate = {{ thickness = 200 }}
        material = {{ name = 'concrete' }}
        support = [{{ on = 'outer', kind = 'simple' }}, {supports}]
        load = [{{ pressure = '1 kPa' }}]
        mesh = {{ degree = 2, subdivide = 1, estimate = false }}"
    );
    desk.write("floor.toml", problem);
    let summary = desk.json("solve floor.toml --no-files");
    let parts = |support: &serde_json::Value| {
        let parts = support["parts"].as_array().unwrap().iter();
        parts.map(|part| part["name"].as_str().unwrap().into()).collect()
    };
    summary["cases"][0]["reactions"].as_array().unwrap()[1..].iter().map(parts).collect()
}

#[test]
fn columns_take_their_marks_as_far_as_those_tell_them_apart() {
    let inserts = [
        ("Column", "C", "SIZE=400 TYPE_MARK=T1 ColNo=A1"),
        ("Column", "C", "SIZE=400"),
        ("Nest", "C", "MARK=%%uB2"),
        ("Column", "C", "MARK=C1"),
        ("Column", "C", "MARK=C1"),
        ("Column", "C", "MARK=- NAME=col"),
    ];
    let found = names("{ name = 'col', over = { layer = 'c' }, kind = 'simple' }", &inserts);
    assert_eq!(found, [["A1", "col 2", "B2", "col 4 (C1)", "col 5 (C1)", "col 6 (col)"]]);
}

#[test]
fn pins_and_walls_take_marks_too() {
    let inserts = [
        ("Wall", "W", "ID=W1"),
        ("Wall", "W", "ID=W2"),
        ("Pin", "Unused", "NO=P0"),
        ("Pin", "P", "NO=P1"),
        ("Wall", "W", "ID=W3"),
    ];
    let supports = "{ along = { layer = 'W' }, kind = 'simple' }, \
                    { name = 'pin', at = [[8000, 700], { layer = 'P' }], kind = 'simple' }";
    assert_eq!(names(supports, &inserts), [["W1+W2", "W3"], ["pin 1", "P1"]]);
}
