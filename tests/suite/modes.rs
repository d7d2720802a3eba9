//! Natural frequencies and mode shapes against closed forms.

use std::f64::consts::{PI, TAU};

use crate::common::{DISK, KL, Plate, RM, SQUARE, YOUNG, assert_near};
use splate::{ErrorKind, Problem};
use vtkio::model::{Attribute, DataSet, Vtk};

fn vibrating(plate: Plate, count: usize) -> Plate {
    plate.with("load", "[]").with("modes", format!("{{ count = {count} }}"))
}

fn free(geometry: &str, model: &'static str, thickness: f64, count: usize) -> Plate {
    vibrating(Plate::new(geometry, "simple", model, thickness), count).with("support", "[]")
}

/// ω √(ρt/D), with ρ = 1.
fn parameters(plate: &Plate) -> Vec<f64> {
    let scale = TAU * (plate.thickness / plate.bending()).sqrt();
    plate.solve().frequencies.iter().map(|frequency| frequency * scale).collect()
}

#[track_caller]
fn assert_all_near(found: &[f64], expected: &[f64], relative: f64) {
    assert_eq!(found.len(), expected.len());
    found
        .iter()
        .zip(expected)
        .for_each(|(&found, &expected)| assert_near(found, expected, relative));
}

/// The same for a hard-supported rectangle of unit height. With k² = (mπ/a)² + (nπ)², ω² is the
/// lower root of (S k² − ρt ω²)(D k² + S − ρt³/12 ω²) = S² k².
fn navier(plate: &Plate, width: f64, count: usize) -> Vec<f64> {
    let rotary = if plate.model == RM { plate.thickness.powi(2) / 12.0 } else { 0.0 };
    let shear = plate.bending() / plate.shear();
    let parameter = |k: usize| {
        let wave =
            PI * PI * (((k / 20 + 1) as f64 / width).powi(2) + ((k % 20 + 1) as f64).powi(2));
        let b = 1.0 + wave * (rotary + shear);
        wave * (2.0 / (b + (b * b - 4.0 * rotary * shear * wave * wave).sqrt())).sqrt()
    };
    let mut all: Vec<_> = (0..400).map(parameter).collect();
    all.sort_by(f64::total_cmp);
    all[..count].to_vec()
}

#[test]
fn hard_supported_rectangles_match_navier_with_every_repeated_frequency() {
    for (model, thickness, width) in
        [(KL, 0.01, 1.0), (RM, 0.1, 1.0), (RM, 1e-5, 1.0), (RM, 0.05, 1.7)]
    {
        let geometry = format!("shape = 'rectangle', width = {width}, height = 1");
        let plate = vibrating(Plate::new(&geometry, "simple", model, thickness), 7).mesh(6, 14);
        assert_all_near(&parameters(&plate), &navier(&plate, width, 7), 1e-7);
    }
}

/// The squares of the roots of Jₙ(k) Iₙ₊₁(k) + Iₙ(k) Jₙ₊₁(k).
#[test]
fn clamped_disk_matches_the_bessel_roots() {
    let bessel = |n: i32, sign: f64, k: f64| {
        let first = (1..=n).fold(1.0, |term, m| term * 0.5 * k / f64::from(m));
        (1..40).rev().fold(1.0, |sum, m| 1.0 + sum * sign * 0.25 * k * k / f64::from(m * (m + n)))
            * first
    };
    let root = |(n, below): (i32, f64)| {
        let f = |k| {
            bessel(n, -1.0, k) * bessel(n + 1, 1.0, k) + bessel(n, 1.0, k) * bessel(n + 1, -1.0, k)
        };
        let halve = |k: f64, m| {
            if f(k + 0.5_f64.powi(m)) * f(below) > 0.0 { k + 0.5_f64.powi(m) } else { k }
        };
        (1..50).fold(below, halve).powi(2)
    };
    let expected = [(0, 3.0), (1, 4.0), (1, 4.0), (2, 5.0), (2, 5.0), (0, 6.0)].map(root);
    for model in [KL, RM] {
        let plate = vibrating(Plate::new(DISK, "clamped", model, 1e-5), 6).mesh(5, 8);
        assert_all_near(&parameters(&plate), &expected, 1e-5);
    }
}

/// The published values for ν = 0.3.
#[test]
fn free_square_has_three_rigid_modes_and_then_twists() {
    for (model, method) in [(KL, "direct"), (KL, "multigrid"), (RM, "multigrid")] {
        let found = parameters(&free(SQUARE, model, 1e-5, 8).method(method));
        assert_eq!(found[..3], [0.0; 3]);
        assert_all_near(&found[3..], &[13.468, 19.596, 24.270, 34.801, 34.801], 5e-5);
    }
}

/// A bed adds k/ρt to every ω², and takes another way through the solver: it needs no shift.
#[test]
fn a_bed_raises_every_mode_of_a_free_plate_alike() {
    let plate = free(SQUARE, KL, 0.01, 5);
    let bed = format!("[{{ kind = 'spring', stiffness = {:e} }}]", 50.0 * plate.bending());
    let raised: Vec<_> =
        parameters(&plate).iter().map(|free| (free * free + 50.0).sqrt()).collect();
    assert_all_near(&parameters(&plate.with("support", bed)), &raised, 1e-9);
}

/// With ν = 0 it is a pinned-free beam, for which tan k = tanh k.
#[test]
fn a_hinged_strip_has_one_rigid_mode() {
    let plate = free("shape = 'rectangle', width = 1, height = 0.05", KL, 0.01, 2).poisson(0.0);
    let found = parameters(&plate.with("support", "[{ on = { x = 0 }, kind = 'simple' }]"));
    assert_eq!(found[0], 0.0);
    assert_near(found[1], 3.926_602_312_f64.powi(2), 1e-6);
}

#[test]
fn multigrid_agrees_with_the_direct_method() {
    let clamped = vibrating(Plate::new(DISK, "clamped", RM, 1e-4), 5);
    for (plate, rigid) in [(clamped, 0), (free(DISK, RM, 0.2, 7), 3)] {
        let [a, b] =
            ["multigrid", "direct"].map(|method| plate.clone().mesh(3, 8).method(method).solve());
        assert!(a.levels >= 3 && b.levels == 1 && a.cases.is_empty());
        assert_all_near(&a.frequencies[rigid..], &b.frequencies[rigid..], 1e-9);
    }
}

/// The modes that shear a thin plate lie just above ω² = S / (ρt³/12), 10²⁰ times the lowest.
#[test]
fn every_mode_of_a_small_mesh_is_found_and_no_more() {
    let plate = Plate::new(SQUARE, "simple", RM, 1e-5).mesh(3, 2);
    let unknowns = plate.solve().unknowns;
    let [few, most, all] =
        [2, unknowns - 4, unknowns].map(|count| vibrating(plate.clone(), count).solve());
    assert_all_near(&all.frequencies[..2], &few.frequencies, 1e-9);
    assert_all_near(&all.frequencies[..unknowns - 4], &most.frequencies, 1e-9);
    let cutoff = (12.0 * plate.shear() / plate.thickness.powi(3)).sqrt() / TAU;
    assert_near(all.frequencies[unknowns - 1], cutoff, 1e-6);
    assert!(all.warnings.iter().any(|warning| warning.code == "coarse-modes"));
    let error = vibrating(plate, unknowns + 1).attempt().unwrap_err();
    assert!(error.to_string().contains(&format!("only {unknowns} unknowns")), "{error}");
}

/// Frequencies go as √(E/ρ) / L.
#[test]
fn the_scale_of_the_units_does_not_matter() {
    let plain = free(SQUARE, RM, 0.1, 6).mesh(3, 6).solve().frequencies;
    for (length, young, density) in [(1e-6, 1e-40, 1e30), (1e6, 1e40, 1e-30_f64)] {
        let geometry = format!("shape = 'rectangle', width = {length:e}, height = {length:e}");
        let material =
            format!("{{ young = {:e}, poisson = 0.3, density = {density:e} }}", young * YOUNG);
        let found =
            free(&geometry, RM, 0.1 * length, 6).mesh(3, 6).with("material", material).solve();
        let expected: Vec<_> =
            plain.iter().map(|f| f * (young / density).sqrt() / length).collect();
        assert_all_near(&found.frequencies[3..], &expected[3..], 1e-9);
    }
}

#[test]
fn any_number_of_threads_gives_the_same_bits() {
    let plate = free(SQUARE, RM, 0.01, 5).mesh(2, 32).method("multigrid");
    let [one, three] = [1, 3].map(|threads| {
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap()
            .install(|| plate.solve())
    });
    assert_eq!(one, three);
}

#[test]
fn the_first_shape_in_the_file_is_a_sine_of_height_one() {
    let unloaded = vibrating(Plate::new(SQUARE, "simple", RM, 0.1), 2).mesh(4, 8);
    for plate in [unloaded.clone(), unloaded.with("load", "[{ pressure = 1 }]")] {
        let folder = tempfile::tempdir().unwrap();
        splate::solve(&Problem::from_toml(&plate.text()).unwrap()).unwrap().write(&folder).unwrap();
        let file = Vtk::import(folder.path().join("result.vtu")).unwrap();
        let DataSet::UnstructuredGrid { mut pieces, .. } = file.data else { panic!("no grid") };
        let piece = pieces.remove(0).into_loaded_piece_data(None).unwrap();
        let [w, moved, _] = ["mode 1", "mode 1 displacement", "mode 2"].map(|name| {
            let found = piece.data.point.iter().find(|array| array.name() == name);
            let Some(Attribute::DataArray(array)) = found else { panic!("no {name}") };
            array.data.cast_into::<f64>().unwrap()
        });
        for (k, at) in piece.points.cast_into::<f64>().unwrap().chunks(3).enumerate() {
            assert!((w[k] - (PI * at[0]).sin() * (PI * at[1]).sin()).abs() < 1e-4);
            assert_eq!(moved[3 * k + 2], -w[k]);
        }
    }
}

#[test]
fn what_cannot_vibrate_is_refused() {
    let plate = free(SQUARE, KL, 0.01, 4);
    for (section, value, kind, words) in [
        ("load", "[{ pressure = 1 }]", ErrorKind::Unsolvable, "free to"),
        ("material", "{ young = 1, poisson = 0.3 }", ErrorKind::Input, "mass"),
        ("modes", "{ count = 0 }", ErrorKind::Input, "200"),
        ("modes", "{ count = 201 }", ErrorKind::Input, "200"),
        ("exact", "{ w = 0 }", ErrorKind::Input, "no load"),
    ] {
        let error = plate.clone().with(section, value).attempt().unwrap_err();
        assert!(error.kind() == kind && error.to_string().contains(words), "{error}");
    }
    let study = splate::study(&Problem::from_toml(&plate.text()).unwrap(), 2);
    assert!(study.unwrap_err().to_string().contains("no load"));
}
