use std::f64::consts::PI;

use crate::import::tests::TestFile;

const BRACKET: &str = include_str!("../../../geometry/bracket_solid.step");

pub(super) const FILE: TestFile = TestFile("plate.step");

/// Returns a file in centimetres and degrees, whose representation #1 holds the items.
pub(super) fn file(items: &str, data: &str) -> String {
    format!(
        "ISO-10303-21;HEADER;FILE_NAME('it''s; /* a name',$);ENDSEC;DATA;
        #1=SHAPE_REPRESENTATION('',({items}),#2); /* #1=NOT(THIS); */
        #2=(GLOBAL_UNIT_ASSIGNED_CONTEXT((#5,#4))REPRESENTATION_CONTEXT('',''));
        #3=(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT($,.METRE.));
        #4=(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.CENTI.,.METRE.));
        #5=(CONVERSION_BASED_UNIT('DEGREE',#6)NAMED_UNIT(*)PLANE_ANGLE_UNIT());
        #6=PLANE_ANGLE_MEASURE_WITH_UNIT(PLANE_ANGLE_MEASURE({}),#7);
        #7=(NAMED_UNIT(*)PLANE_ANGLE_UNIT()SI_UNIT($,.RADIAN.));
        #8=CARTESIAN_POINT('',(0.,0.,0.));#9=AXIS2_PLACEMENT_3D('',#8,$,$);
        {data}
        ENDSEC;END-ISO-10303-21;",
        PI / 180.0
    )
}

/// Returns solid #`id`: a section in (x, z), drawn out over 0 ≤ y ≤ 100.
fn bar(id: usize, section: &[[i32; 2]]) -> String {
    let n = section.len();
    let corner = |i: usize, end: usize| format!("#{}", id + 10 + 2 * (i % n) + end);
    let mut text = format!("#{}=PLANE('',#9);", id + 2);
    let mut loops: Vec<Vec<_>> = [0, 1].map(|end| (0..n).map(|i| corner(i, end)).collect()).into();
    for (i, [x, z]) in section.iter().enumerate() {
        for end in 0..2 {
            text += &format!("{}=CARTESIAN_POINT('',({x},{},{z}));", corner(i, end), 100 * end);
        }
        loops.push(vec![corner(i, 0), corner(i + 1, 0), corner(i + 1, 1), corner(i, 1)]);
    }
    let mut faces = Vec::new();
    for (k, corners) in loops.iter().enumerate() {
        let [face, bound, polygon] = [0, 1, 2].map(|j| format!("#{}", id + 50 + 3 * k + j));
        text += &format!("{face}=FACE_SURFACE('',({bound}),#{},.T.);", id + 2);
        text += &format!("{bound}=FACE_BOUND('',{polygon},.T.);");
        text += &format!("{polygon}=POLY_LOOP('',({}));\n", corners.join(","));
        faces.push(face);
    }
    let shell = id + 1;
    format!(
        "{text}#{id}=FACETED_BREP('',#{shell});#{shell}=CLOSED_SHELL('',({}));",
        faces.join(",")
    )
}

fn solid(section: &[[i32; 2]]) -> String {
    file("#100", &bar(100, section))
}

const SLAB: [[i32; 2]; 4] = [[0, 0], [50, 0], [50, 2], [0, 2]];

#[test]
fn solid_gives_its_outline_thickness_and_unit() {
    let plate = FILE.has_area(BRACKET, 6500.0 - 275.0 * (1.0 - PI / 4.0) - 106.0 * PI);
    assert_eq!((plate.thickness, &*plate.unit.unwrap().name), (Some(5.0), "mm"));
    assert_eq!(plate.warnings, []);
    assert_eq!(FILE.read(&solid(&SLAB)).unwrap().unit.unwrap().name, "cm");
}

#[test]
fn closed_spline_bounds_a_face() {
    FILE.has_area(include_str!("../../../geometry/kidney_face.step"), 39880.0 / 3.0);
}

#[test]
fn what_is_left_out_of_a_solid_is_named() {
    let chamfer = [[0, 0], [50, 0], [50, 1], [49, 2], [0, 2]];
    let groove = [[0, 0], [50, 0], [50, 2], [30, 2], [30, 1], [20, 1], [20, 2], [0, 2]];
    let ridge = groove.map(|[x, z]| [x, if z == 1 { 3 } else { z }]);
    for (section, word) in [(&chamfer[..], "chamfers"), (&groove, "pockets"), (&ridge, "bosses")] {
        let plate = FILE.has_area(&solid(section), 5000.0);
        assert_eq!((plate.thickness, &*plate.warnings[0].code), (Some(2.0), "not-a-prism"));
        assert!(plate.warnings[0].message.contains(word), "{:?}", plate.warnings);
    }
}

#[test]
fn shapes_that_are_no_plates_are_refused() {
    FILE.refused(&solid(&[[0, 0], [50, 0], [50, 20], [48, 20], [48, 2], [0, 2]]), "bent");
    FILE.refused(&solid(&[[0, 0], [50, 0], [50, 4], [0, 2]]), "even thickness");
}

#[test]
fn stacked_bodies_are_parts_and_not_holes() {
    let bodies = bar(100, &SLAB) + &bar(200, &[[10, 2], [30, 2], [30, 4], [10, 4]]);
    FILE.refused(&file("#100,#200", &bodies), "2 separate parts");
}

#[test]
fn assembly_places_its_component() {
    let data = bar(100, &SLAB)
        + "#20=SHAPE_REPRESENTATION('',(#21),#25);#21=AXIS2_PLACEMENT_3D('',#22,$,#23);
        #22=CARTESIAN_POINT('',(10.,0.,0.));#23=DIRECTION('',(0.,1.,0.));
        #24=ITEM_DEFINED_TRANSFORMATION('','',#9,#21);
        #25=(GLOBAL_UNIT_ASSIGNED_CONTEXT((#3))REPRESENTATION_CONTEXT('',''));
        #26=(REPRESENTATION_RELATIONSHIP('','',#1,#20)
        REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION(#24)SHAPE_REPRESENTATION_RELATIONSHIP());";
    // A quarter turn, then 10 m along x.
    let model = super::model(&super::File::parse(&file("#100", &data)).unwrap(), false).unwrap();
    let corner = model.solids[0][0].loops.as_ref().unwrap()[0][0].points[1];
    assert!(corner.distance(glam::DVec3::new(1000.0, 50.0, 0.0)) < 1e-9, "{corner}");
    FILE.refused(&file("#100", &data.replace("#1,#20", "#1,#1")), "cycle");
}

#[test]
fn trimmed_wires_are_a_drawing() {
    // The parabola y = x (2 − x), cut to 0 ≤ x ≤ 2 from a longer one, over a half disk.
    let data = "#20=GEOMETRIC_CURVE_SET('',(#21,#25));
        #21=TRIMMED_CURVE('',#22,(PARAMETER_VALUE(0.)),(PARAMETER_VALUE(180.)),.F.,.PARAMETER.);
        #22=CIRCLE('',#23,1.);#23=AXIS2_PLACEMENT_3D('',#24,$,$);#24=CARTESIAN_POINT('',(1.,0.,0.));
        #25=TRIMMED_CURVE('',#26,(#8),(PARAMETER_VALUE(2.)),.T.,.UNSPECIFIED.);
        #26=B_SPLINE_CURVE_WITH_KNOTS('',2,(#27,#28,#29),.UNSPECIFIED.,.F.,.F.,(3,3),(-1.,3.),$);
        #27=CARTESIAN_POINT('',(-1.,-3.,0.));#28=CARTESIAN_POINT('',(1.,5.,0.));
        #29=CARTESIAN_POINT('',(3.,-3.,0.));";
    FILE.has_area(&file("#20", data), 4.0 / 3.0 + PI / 2.0);
}

#[test]
fn damaged_files_are_refused_with_the_cause() {
    for tenth in 1..10 {
        FILE.refused(&BRACKET[..BRACKET.len() * tenth / 10], "cut short");
    }
    FILE.refused(&BRACKET.replace("CIRCLE(", "CLOTHOID("), "CLOTHOID");
    FILE.refused(&solid(&SLAB).replace("#110=", "#99="), "#110 is used but not defined");
    FILE.refused(&file("#20", "#20=CLOSED_SHELL('',(#20,#20));"), "cycle");
    FILE.refused(&file("#20", &format!("#20=A{};", "(".repeat(100_000))), "nest");
}

#[test]
fn a_hidden_instance_is_skipped() {
    let placed = |id: usize, axes: &str| {
        let [map, shape, definition, occurrence] = [1, 2, 3, 4].map(|k| id + k);
        format!(
            "#{id}=(REPRESENTATION_RELATIONSHIP('','',#1,#20)
            REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION(#{map})SHAPE_REPRESENTATION_RELATIONSHIP());
            #{map}=ITEM_DEFINED_TRANSFORMATION('','',#9,{axes});
            #{shape}=CONTEXT_DEPENDENT_SHAPE_REPRESENTATION(#{id},#{definition});
            #{definition}=PRODUCT_DEFINITION_SHAPE('','',#{occurrence});
            #{occurrence}=NEXT_ASSEMBLY_USAGE_OCCURRENCE('','','',$,$,$);"
        )
    };
    let assembly = "#20=SHAPE_REPRESENTATION('',(#9,#21),#2);#21=AXIS2_PLACEMENT_3D('',#22,$,$);
        #22=CARTESIAN_POINT('',(80.,0.,0.));#50=INVISIBILITY((#51));
        #52=PRESENTATION_STYLE_BY_CONTEXT((),#53);#53=SHAPE_REPRESENTATION('',(#9),#2);
        #54=SHAPE_DEFINITION_REPRESENTATION(#33,#53);";
    let data = bar(100, &SLAB) + assembly + &placed(30, "#9") + &placed(40, "#21");
    for hidden in [
        "STYLED_ITEM('',(#52),#100)",
        "STYLED_ITEM('',(#52),#9)",
        "CONTEXT_DEPENDENT_OVER_RIDING_STYLED_ITEM('',(),#100,$,(#30))",
        "PRESENTATION_LAYER_ASSIGNMENT('off','',(#34))",
    ] {
        let plate = FILE.has_area(&file("#100", &format!("{data}#51={hidden};")), 5000.0);
        assert_eq!(plate.domain().bounds()[0].x, 80.0);
        assert!(plate.warnings[0].message.contains("skipped: #100 as placed at (0, 0, 0)"));
    }
    // Hidden axes hide nothing that they place.
    FILE.refused(&file("#100", &format!("{data}#51=STYLED_ITEM('',(),#9);")), "part");
}

#[test]
fn a_hidden_face_is_told_and_stays_only_in_a_solid() {
    let hiding = |face| format!("#50=INVISIBILITY((#51));#51=STYLED_ITEM('',(),{face});");
    let plate = FILE.has_area(&file("#100", &(bar(100, &SLAB) + &hiding("#156"))), 5000.0);
    assert!(plate.warnings[0].message.contains("read with the body that they belong to: #156"));
    // These are the flat bottoms of two bars.
    let beside = SLAB.map(|[x, z]| [x + 50, z]);
    let sheet = "#20=SHELL_BASED_SURFACE_MODEL('',(#21));#21=OPEN_SHELL('',(#156,#256));";
    let data = bar(100, &SLAB) + &bar(200, &beside) + sheet;
    FILE.has_area(&file("#20", &data), 10_000.0);
    let plate = FILE.has_area(&file("#20", &(data + &hiding("#256"))), 5000.0);
    assert!(plate.warnings[0].message.contains("skipped: #256"));
}
