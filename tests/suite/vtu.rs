//! What `result.vtu` shows: the peaks of the summary, and boundary layers without spikes.

use std::collections::BTreeMap;

use splate::{Extreme, Problem, Summary};
use vtkio::model::{Attribute, DataSet, Vtk};

use crate::common::{Plate, RM, SQUARE};

struct File {
    summary: Summary,
    points: Vec<[f64; 2]>,
    cells: Vec<[usize; 4]>,
    arrays: BTreeMap<String, Vec<f64>>,
}

impl File {
    fn of(plate: &Plate) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let solution = splate::solve(&Problem::from_toml(&plate.text()).unwrap()).unwrap();
        solution.write(&folder).unwrap();
        let file = Vtk::import(folder.path().join("result.vtu")).unwrap();
        let DataSet::UnstructuredGrid { mut pieces, .. } = file.data else { panic!("no grid") };
        let piece = pieces.remove(0).into_loaded_piece_data(None).unwrap();
        let array = |attribute| match attribute {
            Attribute::DataArray(array) => (array.name, array.data.cast_into().unwrap()),
            Attribute::Field { .. } => panic!("no array"),
        };
        let (points, corners) =
            (piece.points.cast_into::<f64>().unwrap(), piece.cells.cell_verts.into_xml().0);
        Self {
            summary: solution.summary().clone(),
            points: points.chunks(3).map(|at| [at[0], at[1]]).collect(),
            cells: corners.chunks(4).map(|k| [0, 1, 2, 3].map(|i| k[i] as usize)).collect(),
            arrays: piece.data.point.into_iter().map(array).collect(),
        }
    }

    fn values(&self, array: &str, component: usize) -> Vec<f64> {
        let all = &self.arrays[array];
        all.chunks(all.len() / self.points.len()).map(|point| point[component]).collect()
    }

    fn area(&self, cell: [usize; 4]) -> f64 {
        let [a, b, c, d] = cell.map(|k| self.points[k]);
        0.5 * ((c[0] - a[0]) * (d[1] - b[1]) - (c[1] - a[1]) * (d[0] - b[0]))
    }

    /// Checks that the lows and the highs reach the extreme, or its value away from a singular point.
    #[track_caller]
    fn assert_reaches(&self, [lows, highs]: [&[f64]; 2], extreme: Extreme, what: &str) {
        let e = extreme.away();
        let slack = 1e-5 * e.max.abs().max(e.min.abs());
        for (values, sign, value, [x, y], mark) in [
            (lows, -1.0, e.min, e.min_at, e.min_singular),
            (highs, 1.0, e.max, e.max_at, e.max_singular),
        ] {
            let there = self
                .points
                .iter()
                .zip(values)
                .filter(|(at, _)| (at[0] - x).hypot(at[1] - y) < 1e-6);
            assert!(
                there.into_iter().any(|(_, own)| (own - value).abs() <= slack),
                "{what}: {value}"
            );
            assert!(
                mark.is_some() || values.iter().all(|own| sign * (own - value) <= slack),
                "{what}"
            );
        }
    }
}

#[test]
fn the_file_has_the_extremes_of_each_case_and_of_the_envelope() {
    let loads =
        "[{ case = 'a', pressure = 'x + y*y' }, { case = 'b', at = [0.61, 0.43], force = -0.2 }]";
    let combinations =
        "[{ name = 'c', factors = { a = 1, b = 0.7 } }, { name = 'd', factors = { a = -1 } }]";
    let holed =
        "outline = [[0, 0], [1, 0], [1, 1], [0, 1]], holes = [{ circle = [0.3, 0.7, 0.1] }]";
    // At degree 2 the moments jump at every knot.
    for (geometry, degree, area) in
        [(holed, 4, 1.0 - 0.01 * std::f64::consts::PI), (SQUARE, 2, 1.0)]
    {
        let plate = Plate::new(geometry, "soft-simple", RM, 0.03).mesh(degree, 3);
        let file = File::of(&plate.with("load", loads).with("combination", combinations));
        for (field, array, component) in [
            ("w", "deflection", 0),
            ("theta_y", "rotation", 1),
            ("mxx", "moment", 0),
            ("m2", "principal_moment", 1),
            ("qx", "shear", 0),
            ("sxy", "stress", 2),
            ("von_mises", "von_mises", 0),
        ] {
            for (k, case) in file.summary.cases.iter().enumerate() {
                let name = if k == 0 { array.into() } else { format!("{array} ({})", case.name) };
                let values = file.values(&name, component);
                let extreme = case.extremes.iter().find(|own| own.0 == field).unwrap().1;
                file.assert_reaches([&values; 2], *extreme, &name);
            }
            let envelope = &file.summary.envelope.as_ref().unwrap().extremes;
            let extreme = envelope.iter().find(|own| own.0 == field).unwrap().1.extreme;
            let [lows, highs] =
                ["min", "max"].map(|end| file.values(&format!("envelope_{end}_{field}"), 0));
            file.assert_reaches([&lows, &highs], extreme, field);
        }
        let covered: f64 = file.cells.iter().map(|&cell| file.area(cell).abs()).sum();
        assert!((covered / area - 1.0).abs() < 1e-4, "{covered}");
    }
}

/// A plate in pure twist has qx = Mxy λ e^(−λy) along a free edge, with λ = √10 / t. The integral of
/// that is the twisting moment, which is half of the corner force.
#[test]
fn the_boundary_layer_of_a_free_edge_keeps_its_area_on_a_sparse_lattice() {
    // Many cases leave each too few points for all elements.
    let loads = (0..8).map(|k| format!("{{ case = 'c{k}', at = [1, 1], force = 2 }}"));
    let plate = Plate::new(SQUARE, "free", RM, 0.02)
        .with("support", "[{ at = [[0, 0], [1, 0], [0, 1]], kind = 'simple' }]")
        .with("load", format!("[{}]", Vec::from_iter(loads).join(", ")))
        .mesh(6, 40);
    let file = File::of(&plate);
    let (shear, mut force, mut length) = (file.values("shear", 0), 0.0, 0.0);
    for &cell in &file.cells {
        let [x, y] = [0, 1].map(|d| cell.iter().map(|&k| file.points[k][d]).sum::<f64>() / 4.0);
        if (0.3..0.7).contains(&x) && y < 0.5 {
            force += file.area(cell) * cell.iter().map(|&k| shear[k]).sum::<f64>() / 4.0;
            if cell.iter().any(|&k| file.points[k][1] == 0.0) {
                length += (file.points[cell[1]][0] - file.points[cell[0]][0]).abs();
            }
        }
    }
    assert!(((force / length).abs() - 1.0).abs() < 0.05, "{}", force / length);
}
