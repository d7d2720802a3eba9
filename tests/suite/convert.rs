//! `splate convert`: the files read back as the same plate, and their records fit their patches.

use std::f64::consts::PI;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::common::{DISK, Plate, RM, assert_near, sample};
use glam::{DVec2, DVec3, dvec2};
use splate::ErrorKind;

/// Three unit squares in a row, of degree 2, 3 and 1 along the interfaces. The second is turned,
/// and has one knot of its own and one that the first has to ten digits. The third is mirrored.
fn unlike_squares() -> String {
    let patch = |knots: [&[f64]; 2], degrees: [usize; 2], map: fn(f64, f64) -> [f64; 2]| {
        let [u, v] = [0, 1].map(|d| -> Vec<f64> {
            let inner = knots[d][1..knots[d].len() - 1].windows(degrees[d]);
            inner.map(|run| run.iter().sum::<f64>() / degrees[d] as f64).collect()
        });
        let points: Vec<_> = v.iter().flat_map(|&v| u.iter().map(move |&u| map(u, v))).collect();
        let [x, y] = [0, 1].map(|d| points.iter().map(|point| point[d]).collect::<Vec<_>>());
        let (counts, [ku, kv], weights) = ([u.len(), v.len()], knots, vec![1; x.len()]);
        format!("PATCH\n{degrees:?}\n{counts:?}\n{ku:?}\n{kv:?}\n{x:?}\n{y:?}\n{weights:?}\n")
    };
    let line = &[0.0, 0.0, 1.0, 1.0];
    let cubic = &[0.0, 0.0, 0.0, 0.0, 0.25, 2.0 / 3.0, 1.0, 1.0, 1.0, 1.0];
    let patches = [
        patch([line, &[0.0, 0.0, 0.0, 0.3333333333, 1.0, 1.0, 1.0]], [1, 2], |u, v| [u, v]),
        patch([cubic, line], [3, 1], |u, v| [1.0 + v, 1.0 - u]),
        patch([line, line], [1, 1], |u, v| [3.0 - u, v]),
    ];
    format!("# nurbs mesh v.2.1\n2 2 3 0 0\n{}", patches.concat().replace(['[', ']', ','], ""))
}

/// Problem files in `folder`, each with its plate, area and number of interfaces.
fn plates(folder: &Path) -> Vec<(PathBuf, Plate, f64, Option<usize>)> {
    fs::write(folder.join("squares.txt"), unlike_squares()).unwrap();
    let cases = [
        (file(&folder.join("squares.txt")), 3.0, Some(2)),
        (sample("lshape.txt"), 3.0, Some(2)),
        (sample("quarter_annulus.txt"), 0.75 * PI, Some(0)),
        (sample("annulus_seam.txt"), 0.84 * PI, None),
        (DISK.into(), PI, None),
    ];
    let cases = cases.into_iter().enumerate().map(|(k, (geometry, area, interfaces))| {
        let path = folder.join(format!("{k}.toml"));
        fs::write(&path, plate(&geometry).text()).unwrap();
        (path, plate(&geometry), area, interfaces)
    });
    cases.collect()
}

fn file(path: &Path) -> String {
    format!("file = '{}'", path.display())
}

fn plate(geometry: &str) -> Plate {
    Plate::new(geometry, "clamped", RM, 0.1).mesh(3, 2).with("load", "[{ pressure = '3 + x + y' }]")
}

#[test]
fn a_round_trip_keeps_the_plate_and_its_compliance() {
    let folder = tempfile::tempdir().unwrap();
    for (input, original, area, _) in plates(folder.path()) {
        let (before, compliance) = (splate::inspect(&input).unwrap(), original.case().compliance);
        for name in ["out.TXT", "out.Xml"] {
            let output = folder.path().join(name);
            splate::convert(&input, &output).unwrap();
            let after = splate::inspect(&output).unwrap();
            assert_near(after.area, area, 1e-10);
            assert_eq!((after.patches, after.holes), (before.patches, before.holes));
            assert_eq!(after.edges.len(), before.edges.len());
            assert_near(plate(&file(&output)).case().compliance, compliance, 1e-8);
        }
    }
}

/// A patch as a file has it; the points are x, y and the weight.
struct Patch {
    knots: [Vec<f64>; 2],
    counts: [usize; 2],
    points: Vec<DVec3>,
}

/// A patch and its side, both counted from 0.
type Side = [usize; 2];

#[derive(Default)]
struct Records {
    patches: Vec<Patch>,
    /// With whether the sides run the same way.
    interfaces: Vec<([Side; 2], bool)>,
    boundary: Vec<Side>,
}

fn numbers<T: std::str::FromStr<Err: std::fmt::Debug>>(text: &str) -> Vec<T> {
    text.split_whitespace().map(|word| word.parse().unwrap()).collect()
}

fn read_geopdes(text: &str) -> Records {
    let lines: Vec<_> = text.lines().filter(|line| !line.starts_with('#')).collect();
    let side = |line: &str| [0, 1].map(|k| numbers::<usize>(line)[k] - 1);
    let mut records = Records::default();
    for (k, line) in lines.iter().enumerate() {
        let rest = &lines[k + 1..];
        if line.starts_with("PATCH") {
            let [u, v, x, y, w] = [2, 3, 4, 5, 6].map(|k| numbers::<f64>(rest[k]));
            let points = (0..w.len()).map(|k| (dvec2(x[k], y[k]) / w[k]).extend(w[k])).collect();
            let counts = numbers(rest[1]).try_into().unwrap();
            records.patches.push(Patch { knots: [u, v], counts, points });
        } else if line.starts_with("INTERFACE") {
            assert!(["1", "-1"].contains(&rest[2]));
            records.interfaces.push(([side(rest[0]), side(rest[1])], rest[2] == "1"));
        } else if line.starts_with("BOUNDARY") {
            records.boundary.extend(rest[1..=rest[0].parse().unwrap()].iter().map(|l| side(l)));
        }
    }
    assert_eq!(
        numbers::<usize>(lines[0]),
        [2, 2, records.patches.len(), records.interfaces.len(), 1]
    );
    records
}

fn read_gismo(text: &str) -> Records {
    let document = roxmltree::Document::parse(text).unwrap();
    let named = |name| document.descendants().filter(move |node| node.has_tag_name(name));
    let integers = |name| named(name).flat_map(|node| numbers::<usize>(node.text().unwrap()));
    let mut records = Records::default();
    for geometry in named("Geometry") {
        assert_eq!(geometry.attribute("id").unwrap(), records.patches.len().to_string());
        let inside = |name| geometry.descendants().filter(move |node| node.has_tag_name(name));
        let values = |name, k| inside(name).nth(k).map(|node| numbers::<f64>(node.text().unwrap()));
        let knots = [0, 1].map(|d| values("KnotVector", d).unwrap());
        let counts = knots.each_ref().map(|knots| knots.iter().filter(|&&t| t < 1.0).count());
        let (xy, weights) = (values("coefs", 0).unwrap(), values("weights", 0));
        let weight = |k| weights.as_ref().map_or(1.0, |weights: &Vec<f64>| weights[k]);
        let points = xy.chunks(2).enumerate().map(|(k, p)| DVec2::from_slice(p).extend(weight(k)));
        records.patches.push(Patch { knots, counts, points: points.collect() });
    }
    for record in integers("interfaces").collect::<Vec<_>>().chunks(8) {
        let [a, b] = [[record[0], record[1] - 1], [record[2], record[3] - 1]];
        let (across, along) = (a[1] / 2, 1 - a[1] / 2);
        assert_eq!([record[4 + across], record[4 + along]], [b[1] / 2, 1 - b[1] / 2]);
        // A parameter runs on through the interface if it ends on one side and starts on the other.
        assert_eq!(record[6 + across] == 1, a[1] % 2 != b[1] % 2);
        records.interfaces.push(([a, b], record[6 + along] == 1));
    }
    records.boundary =
        integers("boundary").collect::<Vec<_>>().chunks(2).map(|s| [s[0], s[1] - 1]).collect();
    assert!(integers("patches").eq([0, records.patches.len() - 1]));
    records
}

impl Records {
    /// The knots and control points of a side, with its first weight made 1.
    fn curve(&self, [patch, side]: Side, forward: bool) -> (Vec<f64>, Vec<DVec3>) {
        let Patch { knots, counts, points } = &self.patches[patch];
        assert_eq!(points.len(), counts[0] * counts[1]);
        let (across, mut knots) = (side / 2, knots[1 - side / 2].clone());
        let on_side =
            |&k: &usize| [k % counts[0], k / counts[0]][across] == side % 2 * (counts[across] - 1);
        let mut points: Vec<_> = (0..points.len()).filter(on_side).map(|k| points[k]).collect();
        if !forward {
            points.reverse();
            knots = knots.iter().rev().map(|t| 1.0 - t).collect();
        }
        (knots, points.iter().map(|point| point.with_z(point.z / points[0].z)).collect())
    }

    fn check(&self) {
        for &([a, b], same_way) in &self.interfaces {
            let (a, b) = (self.curve(a, true), self.curve(b, same_way));
            assert_eq!((a.0.len(), a.1.len()), (b.0.len(), b.1.len()));
            assert!(a.0.iter().zip(&b.0).all(|(s, t)| (s - t).abs() < 1e-15), "{a:?} {b:?}");
            assert!(a.1.iter().zip(&b.1).all(|(p, q)| p.distance(*q) < 1e-10), "{a:?} {b:?}");
        }
        let joined = self.interfaces.iter().flat_map(|interface| interface.0);
        let mut listed: Vec<_> = joined.chain(self.boundary.iter().copied()).collect();
        listed.sort();
        assert!(listed.into_iter().eq((0..4 * self.patches.len()).map(|k| [k / 4, k % 4])));
    }
}

#[test]
fn listed_interfaces_have_like_knots_and_points_and_each_side_is_listed_once() {
    let folder = tempfile::tempdir().unwrap();
    for (input, _, _, interfaces) in plates(folder.path()) {
        let written = |name| {
            splate::convert(&input, folder.path().join(name)).unwrap();
            fs::read_to_string(folder.path().join(name)).unwrap()
        };
        for records in [read_geopdes(&written("out.txt")), read_gismo(&written("out.xml"))] {
            records.check();
            assert!(interfaces.is_none_or(|count| count == records.interfaces.len()));
            // No side that is listed as boundary has a twin.
            let middle = |&side: &Side| {
                let points = records.curve(side, true).1;
                points.iter().sum::<DVec3>().truncate() / points.len() as f64
            };
            let middles: Vec<_> = records.boundary.iter().map(middle).collect();
            for (k, middle) in middles.iter().enumerate() {
                assert!(middles[..k].iter().all(|other| other.distance(*middle) > 1e-3));
            }
        }
    }
}

#[test]
fn coordinates_keep_every_bit() {
    let folder = tempfile::tempdir().unwrap();
    let (input, output) = (folder.path().join("in.toml"), folder.path().join("out.txt"));
    let corner = dvec2(PI * 1e-7, 1e-7 / 3.0);
    let geometry = format!("shape = 'rectangle', width = {:e}, height = {:e}", corner.x, corner.y);
    fs::write(&input, plate(&geometry).text()).unwrap();
    splate::convert(&input, &output).unwrap();
    let records = read_geopdes(&fs::read_to_string(output).unwrap());
    assert!(records.patches.iter().any(|patch| patch.points.contains(&corner.extend(1.0))));
}

#[test]
fn no_input_is_replaced() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name| folder.path().join(name);
    fs::write(path("a.txt"), unlike_squares()).unwrap();
    fs::write(path("a.toml"), "geometry.file = 'a.txt'").unwrap();
    for (input, output) in [("a.txt", "a.txt"), ("a.txt", "new/../a.txt"), ("a.toml", "a.txt")] {
        let error = splate::convert(path(input), path(output)).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Input);
        assert!(error.to_string().contains("replace the input"), "{error}");
        assert_eq!(fs::read_to_string(path("a.txt")).unwrap(), unlike_squares());
    }
}

#[test]
fn the_command_writes_beside_the_user_and_names_the_known_endings() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("a.txt"), unlike_squares()).unwrap();
    let run = |output| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_splate"));
        command.args(["convert", "a.txt", output]).current_dir(&folder).output().unwrap()
    };
    assert!(run("b.xml").status.success());
    assert_eq!(splate::inspect(folder.path().join("b.xml")).unwrap().patches, 3);
    let refused = run("b.dxf");
    assert_eq!(refused.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&refused.stderr).contains(".txt for GeoPDEs"));
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 2);
}
