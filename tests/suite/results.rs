//! Stresses, section lines, the envelope and the limits of the theory, against closed forms.

use std::collections::BTreeMap;
use std::f64::consts::PI;

use crate::common::{DISK, KL, Plate, RM, SQUARE, assert_near, sample};
use splate::{Problem, Summary};

type Row = BTreeMap<String, f64>;

/// The rows of one case in the file of the first section line, which has no name.
fn section(plate: &Plate, case: &str) -> Vec<Row> {
    let folder = tempfile::tempdir().unwrap();
    splate::solve(&Problem::from_toml(&plate.text()).unwrap()).unwrap().write(&folder).unwrap();
    let text = std::fs::read_to_string(folder.path().join("section-1.csv")).unwrap();
    let names = text.lines().next().unwrap().split(',').skip(1).map(String::from);
    let rows = text.lines().filter_map(|line| line.strip_prefix(&format!("{case:?},")));
    rows.map(|row| names.clone().zip(row.split(',').map(|x| x.parse().unwrap())).collect())
        .collect()
}

fn warning(plate: &Plate, code: &str) -> Option<String> {
    plate.solve().warnings.into_iter().find(|warning| warning.code == code).map(|w| w.message)
}

#[test]
fn a_clamped_disk_has_the_stresses_of_its_closed_form() {
    // The centre has σ = 3(1 + ν)qR²/8t²; the rim has σr = −3qR²/4t² and σt = ν σr.
    let rim = [0.6, 0.8];
    let case = Plate::new(DISK, "clamped", RM, 0.1).mesh(5, 8).probes(&[[0.0; 2], rim]).case();
    assert_near(case.probes[0].fields.sxx.unwrap(), 48.75, 1e-4);
    assert_near(case.probes[0].fields.von_mises.unwrap(), 48.75, 1e-4);
    assert_near(case.probes[1].fields.sxy.unwrap(), -75.0 * 0.7 * 0.48, 1e-3);
    assert_near(case.extremes.syy.unwrap().min, -75.0, 1e-3);
    assert_near(case.extremes.von_mises.unwrap().max, 75.0 * 0.79_f64.sqrt(), 1e-3);
}

#[test]
fn a_slanted_diameter_has_the_radial_and_hoop_moments_from_rim_to_rim() {
    let line = "[{ along = [[-1.2, -1.6], [1.2, 1.6]], points = 8 }]";
    let plate = Plate::new(DISK, "clamped", RM, 0.1).mesh(5, 8).with("section", line);
    let rows = section(&plate, "default");
    assert_eq!(rows.len(), 4 + 2);
    assert_near(rows[0]["distance"], 1.0, 1e-12);
    assert_near(rows[5]["distance"], 3.0, 1e-12);
    for row in rows {
        let r = row["distance"] - 2.0;
        let (radial, hoop) = ((1.3 - 3.3 * r * r) / 16.0, (1.3 - 1.9 * r * r) / 16.0);
        for (name, exact) in
            [("mss", radial), ("mnn", hoop), ("msn", 0.0), ("qs", -r / 2.0), ("qn", 0.0)]
        {
            assert!((row[name] - exact).abs() < 1e-4, "{name} in {row:?}");
        }
    }
}

#[test]
fn a_section_leaves_out_holes_and_turns_its_axes_at_corners() {
    let ring =
        Plate::new("shape = 'annulus', inner = 0.5, outer = 1", "clamped", RM, 0.1).mesh(3, 4);
    let line = "[{ along = [[-3, 0], [0.75, 0], [0.75, 2]], points = 2 }]";
    let rows = section(&ring.clone().with("section", line), "default");
    let places = [
        (1.0, 2.0),
        (1.0, 2.5),
        (2.0, 3.5),
        (2.0, 3.75),
        (2.0, 3.75),
        (2.0, 3.75 + 0.4375_f64.sqrt()),
    ];
    assert_eq!(rows.len(), places.len());
    for (row, (stretch, distance)) in rows.iter().zip(places) {
        assert_eq!(row["stretch"], stretch);
        assert_near(row["distance"], distance, 1e-12);
    }
    assert_eq!(
        [rows[3]["mss"], rows[4]["mss"], rows[4]["qn"]],
        [rows[3]["mxx"], rows[3]["myy"], -rows[3]["qx"]]
    );

    for (along, cause) in [
        ("[[-0.2, 0], [0.2, 0]]", "wholly outside"),
        ("[[0.7, 0], [0.7, 0]]", "no length"),
        ("[0.7, 0]", "two or more points"),
        ("[[-1e308, 0], [1e308, 0]]", "too long"),
    ] {
        let error = ring.clone().with("section", format!("[{{ along = {along} }}]")).attempt();
        assert!(error.unwrap_err().to_string().contains(cause), "{along}");
    }
}

#[test]
fn the_envelope_names_the_governing_case() {
    let plate = Plate::new(DISK, "clamped", KL, 0.1).mesh(4, 8).probes(&[[0.0; 2]]);
    assert!(plate.solve().envelope.is_none());
    let loads = "[{ pressure = 1, case = 'snow' }, { pressure = -2, case = 'wind' }]";
    let plate = plate.with("load", loads);
    let summary = plate.solve();
    assert_eq!(serde_json::from_str::<Summary>(&summary.to_json()).unwrap(), summary);
    let envelope = summary.envelope.unwrap();
    let (w, force) = (&envelope.probes[0].fields.w, &envelope.reactions[0].force);
    assert_near(w.min, -2.0 / (64.0 * plate.bending()), 1e-4);
    assert_near(force.max, std::f64::consts::PI, 1e-6);
    assert_eq!([&w.min_case, &w.max_case, &force.max_case], ["wind", "snow", "snow"]);
    // Suction sags the rim by 2qR²/8, and hogs the centre by 2(1 + ν)qR²/16.
    let mxx = envelope.extremes.mxx;
    assert_near(mxx.extreme.max, 0.25, 1e-2);
    assert_near(mxx.extreme.min, -2.6 / 16.0, 1e-2);
    assert_eq!([mxx.min_case, mxx.max_case], ["wind", "wind"]);
}

#[test]
fn a_deflection_past_half_the_thickness_is_warned_of() {
    // w / t = q / 64Dt = q / 64.
    let disk = |q: f64| {
        Plate::new(DISK, "clamped", KL, 0.1)
            .mesh(4, 4)
            .with("load", format!("[{{ pressure = {q} }}]"))
    };
    assert_eq!(warning(&disk(31.0), "large-deflection"), None);
    assert!(warning(&disk(-48.0), "large-deflection").unwrap().contains("0.75 times"));
}

#[test]
fn kirchhoff_love_is_warned_of_where_shear_would_count() {
    // On a clamped disk shear adds 24 D / SR² = 6.86 t²/R² to the work.
    let disk = |model, t| warning(&Plate::new(DISK, "clamped", model, t).mesh(4, 8), "thick-plate");
    assert!(disk(KL, 0.12).unwrap().contains("10%"));
    assert_eq!([disk(KL, 0.07), disk(RM, 0.3)], [None, None]);
    assert!(warning(&Plate::new(SQUARE, "simple", KL, 0.12), "thick-plate").is_some());
    for singular in ["lshape.txt", "disk_one_patch.xml"] {
        let plate = Plate::new(&sample(singular), "clamped", KL, 0.01).mesh(4, 32);
        assert_eq!(warning(&plate, "thick-plate"), None);
    }
}

#[test]
fn sinking_and_tilting_on_a_bed_is_no_large_deflection() {
    // w = q / k is a plane, from ten to twenty thicknesses down.
    let raft = Plate::new(SQUARE, "free", KL, 0.1)
        .mesh(3, 4)
        .with("support", "[{ kind = 'spring', stiffness = 1 }]")
        .with("load", "[{ pressure = '1 + x' }]");
    let summary = raft.solve();
    assert_near(summary.cases[0].extremes.w.max, 2.0, 1e-6);
    assert_eq!(summary.warnings, []);
}

#[test]
fn combinations_replace_the_load_cases_in_the_envelope() {
    let sums =
        "[{ name = 'A', factors = { default = 2 } }, { name = 'B', factors = { default = 3 } }]";
    let plate = Plate::new(SQUARE, "simple", RM, 0.1).mesh(3, 4).with("combination", sums);
    let envelope = plate.solve().envelope.unwrap();
    assert_eq!(envelope.cases, ["A", "B"]);
    assert_near(envelope.reactions[0].force.min, 2.0, 1e-6);
    assert_near(envelope.reactions[0].force.max, 3.0, 1e-6);
}

/// A cantilever with ν = 0, so that Mxx = −q(1 − x)²/2 whatever the section.
fn cantilever(zone: &str) -> Plate {
    Plate::new(SQUARE, "free", RM, 0.1)
        .poisson(0.0)
        .mesh(4, 4)
        .with("support", "[{ on = { x = 0 }, kind = 'clamped' }]")
        .with("zone", format!("[{{ over = {{ rectangle = [0, 0, 0.5, 1] }}, {zone} }}]"))
        .probes(&[[0.25, 0.5], [0.75, 0.5]])
}

#[test]
fn stress_follows_the_local_thickness() {
    let case = cantilever("thickness = 0.3").case();
    assert_near(case.probes[0].fields.sxx.unwrap(), -3.0 * 0.75_f64.powi(2) / 0.09, 1e-5);
    assert_near(case.extremes.sxx.unwrap().min, -3.0 * 0.25 / 0.01, 1e-5);
}

#[test]
fn no_stress_is_given_where_the_stiffness_is_a_matrix() {
    let matrices = "bending = [[9, 0, 0], [0, 9, 0], [0, 0, 4]], shear = [[900, 0], [0, 900]]";
    let plate = cantilever(&format!("material = {{ {matrices} }}"));
    let case = plate.case();
    assert_eq!(case.probes[0].fields.von_mises, None);
    assert_near(case.probes[1].fields.von_mises.unwrap(), 3.0 * 0.0625 / 0.01, 1e-5);
    assert_near(case.extremes.von_mises.unwrap().max, 3.0 * 0.25 / 0.01, 1e-5);
    let whole = plate.with("material", format!("{{ {matrices} }}")).solve();
    assert!(!whole.to_json().contains("sxx"));
}

/// A clamped disk with a unit force at its centre, in the case `point`, and a pressure in `even`.
fn disk_with_a_point_force(model: &'static str, thickness: f64, pressure: f64) -> Plate {
    let loads = format!(
        "[{{ at = [0, 0], force = 1, case = 'point' }}, {{ pressure = {pressure}, case = 'even' }}]"
    );
    Plate::new(DISK, "clamped", model, thickness).with("load", loads).mesh(4, 16)
}

#[test]
fn the_moment_under_a_point_force_is_marked_and_read_a_thickness_away() {
    let summary = disk_with_a_point_force(KL, 0.3, 1.0).mesh(4, 32).solve();
    let [point, even] = [0, 1].map(|k| summary.cases[k].extremes);
    // Mt = ((1 + ν) ln(R/r) − ν) P/4π and Q = P/2πr.
    let hoop = (1.3 * (1.0_f64 / 0.3).ln() - 0.3) / (4.0 * PI);
    for range in [point.m1, point.mxx, point.myy] {
        let mark = range.max_singular.unwrap();
        let away = mark.away.unwrap();
        assert!(mark.point[0].hypot(mark.point[1]) < 1e-12 && mark.radius == 0.3);
        assert_near(away.value, hoop, 1e-3);
        assert_near(away.at[0].hypot(away.at[1]), 0.3, 1e-3);
        assert!(range.max > 1.5 * hoop && range.min_singular.is_none());
    }
    assert_near(point.qx.away().min, -1.0 / (2.0 * PI * 0.3), 2e-2);
    assert_near(point.m2.min, -1.0 / (4.0 * PI), 1e-3);
    assert!(point.w.max_singular.is_none());
    // The other case peaks at the same point, and is smooth there.
    assert!(even.iter().all(|(_, range)| range.away() == *range && range.max_singular.is_none()));
    assert_eq!(serde_json::from_str::<Summary>(&summary.to_json()).unwrap(), summary);
}

#[test]
fn a_thick_plate_has_its_deflection_under_a_point_force_marked() {
    let (plate, r) = (disk_with_a_point_force(RM, 0.3, 1.0), 0.3_f64);
    let bending = (1.0 - r * r + 2.0 * r * r * r.ln()) / (16.0 * PI * plate.bending());
    // The force sends a ripple along the interfaces, which fades with each span.
    let extremes = plate.clone().mesh(4, 48).case().extremes;
    let away = extremes.w.max_singular.unwrap().away.unwrap();
    assert_near(away.value, bending - r.ln() / (2.0 * PI * plate.shear()), 1e-4);
    assert!(extremes.w.min_singular.is_none() && extremes.theta_x.max_singular.is_none());
    let covered = disk_with_a_point_force(RM, 1.5, 1.0).mesh(3, 2).case().extremes.w;
    assert!(covered.max_singular.unwrap().away.is_none() && covered.max > 0.0);
}

#[test]
fn another_case_may_govern_the_envelope_away_from_a_singular_point() {
    let envelope = disk_with_a_point_force(KL, 0.15, 3.0).solve().envelope.unwrap();
    let m1 = envelope.extremes.m1;
    assert_eq!((&m1.max_case[..], m1.max_away_case.as_deref()), ("point", Some("even")));
    assert_near(m1.extreme.away().max, 3.0 * 1.3 / 16.0, 1e-4);
    assert!(m1.min_away_case.is_none());
}

#[test]
fn the_moment_away_from_an_inner_corner_converges_and_that_at_it_does_not() {
    let plate = Plate::new(&sample("lshape.txt"), "clamped", KL, 0.1);
    let [coarse, fine] = [16, 32].map(|n| plate.clone().mesh(4, n).case().extremes.m2);
    // Moments go like r^(λ − 1) with λ = 0.5445.
    assert_near(fine.min / coarse.min, 2.0_f64.powf(1.0 - 0.5445), 0.05);
    assert_near(fine.away().min, coarse.away().min, 0.02);
}

#[test]
fn a_probe_on_a_singular_point_is_warned_of() {
    let plate = disk_with_a_point_force(KL, 0.01, 1.0).mesh(3, 2);
    let message = warning(&plate.clone().probes(&[[0.5, 0.0], [0.0; 2]]), "point-singularity");
    assert!(
        message.unwrap().starts_with("probe 2 is on a singular point, where moments and shear")
    );
    assert_eq!(warning(&plate.probes(&[[0.5, 0.0]]), "point-singularity"), None);
}
