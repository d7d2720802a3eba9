//! Curves that bound no face: their styles, and their rounding.

use std::f64::consts::PI;

use super::tests::{FILE, file};

const HOLED: f64 = 200.0 - PI;

/// Returns a file with a rectangle 20 × 10, and in it the curve #30. #31 is the unit circle.
fn drawing(data: &str) -> String {
    let fixed = "#20=GEOMETRIC_CURVE_SET('',(#21,#30));#21=POLYLINE('',(#22,#23,#24,#25,#22));
        #22=CARTESIAN_POINT('',(-10.,-5.));#23=CARTESIAN_POINT('',(10.,-5.));
        #24=CARTESIAN_POINT('',(10.,5.));#25=CARTESIAN_POINT('',(-10.,5.));#31=CIRCLE('',#9,1.);";
    file("#20", &format!("{fixed}{data}"))
}

fn styled(font: &str, more: &str) -> String {
    drawing(&format!(
        "#30=CIRCLE('',#9,1.);#40=STYLED_ITEM('',(#41),#30);#41=PRESENTATION_STYLE_ASSIGNMENT((#42));
        #42=CURVE_STYLE('',#43,POSITIVE_LENGTH_MEASURE(0.1),$);#43={font};{more}"
    ))
}

const SOLID: &str = "DRAUGHTING_PRE_DEFINED_CURVE_FONT('continuous')";

#[test]
fn whole_turn_survives_rounding() {
    let trimmed = |trims: &str| drawing(&format!("#30=TRIMMED_CURVE('',#31,{trims},.PARAMETER.);"));
    for trims in
        ["(0.),(360.001),.T.", "(90.),(450.5),.T.", "(360.001),(0.),.F.", "(0.),(359.999),.T."]
    {
        assert_eq!(FILE.has_area(&trimmed(trims), HOLED).warnings, []);
    }
    let degree = (PI / 180.0).to_string();
    for unit in ["0.017453293", "0.0175", "0.01745"] {
        FILE.has_area(&trimmed("(0.),(360.),.T.").replace(&degree, unit), HOLED);
    }
    let in_radians = trimmed("(0.),(6.2832),.T.").replace("(#5,#4)", "(#7,#4)");
    FILE.has_area(&in_radians, HOLED);
    FILE.has_area(
        &in_radians.replace("CIRCLE('',#9,1.)", "ELLIPSE('',#9,3.,1.)"),
        200.0 - 3.0 * PI,
    );
    let points = "#32=CARTESIAN_POINT('',(1.,0.));#33=CARTESIAN_POINT('',(1.,0.0001));ENDSEC;END";
    FILE.has_area(&trimmed("(#32),(#33),.T.").replace("ENDSEC;END", points), HOLED);
}

#[test]
fn short_arc_in_a_loop_stays_short() {
    let arcs = "#30=TRIMMED_CURVE('',#31,(0.),(0.1),.T.,.PARAMETER.);
        #32=TRIMMED_CURVE('',#31,(0.1),(180.),.T.,.PARAMETER.);#33=POLYLINE('',(#34,#35));
        #34=CARTESIAN_POINT('',(-1.,0.));#35=CARTESIAN_POINT('',(1.,0.));";
    FILE.has_area(&drawing(arcs).replace("(#21,#30)", "(#21,#30,#32,#33)"), 200.0 - PI / 2.0);
}

#[test]
fn dashed_curve_is_judged_by_its_font() {
    assert_eq!(FILE.has_area(&styled(SOLID, ""), HOLED).warnings, []);
    let pattern = "#44=CURVE_STYLE_FONT_PATTERN(3.,1.);";
    for font in ["DRAUGHTING_PRE_DEFINED_CURVE_FONT('chain')", "CURVE_STYLE_FONT('a',(#44))"] {
        assert_eq!(FILE.has_area(&styled(font, pattern), 200.0).warnings[0].code, "dashed-curve");
    }
}

#[test]
fn hidden_and_construction_curves_are_no_holes() {
    for more in [
        "#50=INVISIBILITY((#40));",
        "#50=INVISIBILITY((#51));#51=PRESENTATION_LAYER_ASSIGNMENT('aids','',(#30));",
        "#50=CONSTRUCTIVE_GEOMETRY_REPRESENTATION('',(#30),#2);",
    ] {
        assert_eq!(FILE.has_area(&styled(SOLID, more), 200.0).warnings[0].code, "hidden-entity");
    }
    let all_hidden = FILE.has_area(&styled(SOLID, "#50=INVISIBILITY((#1));"), HOLED);
    assert!(all_hidden.warnings[0].message.contains("hides all"));
}

#[test]
fn only_the_last_line_may_be_missing() {
    let text = styled(SOLID, "").replace("END-ISO-10303-21;", "");
    assert_eq!(FILE.has_area(&text, HOLED).warnings[0].code, "irregular-file");
    FILE.refused(text.strip_suffix("ENDSEC;").unwrap(), "cut short");
}

#[test]
fn layers_are_named_without_their_escapes() {
    let text =
        styled(SOLID, r"#50=PRESENTATION_LAYER_ASSIGNMENT('L\X\F6cher \X2\7A74\X0\','',(#40));");
    let strokes = FILE.has_area(&text, HOLED).sketch.strokes;
    let layers = [0, strokes.len() - 1].map(|k| strokes[k].layer.as_deref());
    assert_eq!(layers, [Some("0"), Some("Löcher 穴")]);
}

#[test]
fn closed_spline_with_its_ends_apart_is_refused() {
    let spline = "#30=BEZIER_CURVE('',2,(#8,#32,#33),.UNSPECIFIED.,.T.,.F.);
        #32=CARTESIAN_POINT('',(1.,2.));#33=CARTESIAN_POINT('',(2.,0.));";
    FILE.refused(&drawing(spline), "flagged as closed");
}
