//! The supports, loads and zones that `inspect` shows.

use serde_json::json;

use crate::desk::Desk;

/// It has no plate and no material, a support without a kind, and a load with a misspelt key.
const UNFINISHED: &str = "geometry = { shape = 'rectangle', width = 6000, height = 4000, unit = 'mm' }
support = [{ name = 'walls', on = [{ x = 0 }, { x = '6 m' }], kind = 'simple' }, { at = [['3 m', 1000], [3000, 3000]] }]
load = [{ presure = 1 }, { case = 'snow', pressure = '1 kPa' }, { along = [[0, 0], [3000, 4000]], force = '1 kN/m' }]
zone = { over.rectangle = [0, 0, '2 m', '1 m'], thickness = 300 }";

#[test]
fn places_are_listed_in_the_drawings_unit_while_the_rest_is_unfinished() {
    let desk = Desk::new();
    desk.write("slab.toml", UNFINISHED);
    let seen = desk.json("inspect slab.toml");
    assert_eq!(seen["supports"][0]["name"], "walls");
    assert_eq!(seen["supports"][0]["edges"].as_array().unwrap().len(), 2);
    assert_eq!(seen["supports"][1]["parts"][0], json!([3e3, 1e3, 3e3, 1e3]));
    assert!(seen["loads"][0]["error"].as_str().unwrap().contains("presure"));
    assert_eq!(seen["warnings"][0]["code"], "unreadable-place");
    for (key, k, size) in
        [("supports", 0, 8e3), ("loads", 1, 24e6), ("loads", 2, 5e3), ("zones", 0, 2e6)]
    {
        assert!((seen[key][k]["size"].as_f64().unwrap() / size - 1.0).abs() < 1e-12, "{key} {k}");
    }

    let (text, _) = desk.run("inspect slab.toml --picture slab.svg", 0);
    for words in ["2 points", "whole plate", "region round (1000, 500), area 2e6"] {
        assert!(text.contains(words), "{text}");
    }
    let picture = desk.text("slab.svg");
    for words in [">S1<", ">S2<", ">L3<", ">Z1<", "L2 snow: pressure = 1 kPa, on the whole plate"] {
        assert!(picture.contains(words), "{words}");
    }
}
