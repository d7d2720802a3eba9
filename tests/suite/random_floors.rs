//! Random small floors. Each must solve and balance, and agree with its twin, which is turned, mirrored and rescaled,
//! and has its supports in the opposite order.

use std::f64::consts::TAU;

use splate::{CaseSummary, Problem, Summary};

type Point = [f64; 2];

/// SplitMix64.
struct Random(u64);

impl Random {
    fn between(&mut self, low: f64, high: f64) -> f64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let z = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let z = (z ^ z >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        low + (high - low) * ((z ^ z >> 31) >> 11) as f64 / (1_u64 << 53) as f64
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.between(0.0, choices.len() as f64) as usize]
    }

    fn chance(&mut self, share: f64) -> bool {
        self.between(0.0, 1.0) < share
    }

    /// Returns a multiple of 5 cm, so that places often touch, as they do in a drawing.
    fn length(&mut self, low: f64, high: f64) -> f64 {
        (20.0 * self.between(low, high)).round() / 20.0
    }
}

#[derive(Clone, Copy)]
enum Region {
    Circle(Point, f64),
    /// The middle, and half of each side.
    Rectangle(Point, Point),
}

enum Place {
    Edge(Point),
    Wall([Point; 2]),
    Column(Region),
}

struct Floor {
    model: &'static str,
    thickness: f64,
    /// The corners, each with the bulge of the side that starts there.
    outline: Vec<(Point, f64)>,
    holes: Vec<Region>,
    supports: Vec<(Place, &'static str)>,
    zones: Vec<Region>,
    loaded: Region,
}

impl Floor {
    /// The part left of x = 4 is always a rectangle, on whose edges the flush columns stand.
    fn new(random: &mut Random) -> Self {
        let (width, height) = (random.length(6.5, 9.0), random.length(5.0, 7.0));
        let (corner, r) = ([width, height], random.length(0.2, 1.5));
        let far_corner = match random.pick(&[0, 1, 2, 3]) {
            0 => vec![(corner, 0.0)],
            1 => vec![([width, height - r], (TAU / 16.0).tan()), ([width - r, height], 0.0)],
            2 => vec![([width, 3.5], 0.0), ([5.0, 3.5], 0.0), ([5.0, height], 0.0)],
            _ => vec![([width, 3.5], random.between(-0.15, 0.4)), ([5.0, height], 0.0)],
        };
        let outline = [vec![([0.0; 2], 0.0), ([width, 0.0], 0.0)], far_corner].concat();
        let region = |random: &mut Random, at: Point, half: f64| match random.chance(0.5) {
            true => Region::Circle(at, half),
            false => Region::Rectangle(at, [half; 2]),
        };
        let mut supports = Vec::new();
        for (x, y) in [(0.0, 0.0), (4.0, 0.0), (width, 0.0), (0.0, height), (4.0, height)] {
            let half = random.length(0.1, 0.25);
            let inset =
                half + random.pick(&[0.0, 0.0, 0.0, -0.05, 1e-4, 3e-4, 6e-4, 0.002, 0.025, 0.3]);
            let x = if x == 4.0 { x } else { (x - inset).abs() };
            let column = Place::Column(region(random, [x, (y - inset).abs()], half));
            supports.push((column, random.pick(&["simple", "simple", "simple", "clamped"])));
        }
        for middle in [[0.0, 0.5 * height], [width, 2.0]] {
            if random.chance(0.3) {
                let kind = random.pick(&["simple", "soft-simple", "clamped"]);
                supports.push((Place::Edge(middle), kind));
            }
        }
        let (from, y) = (random.pick(&[0.0, 1.0, 1.5]), random.length(3.0, 4.0));
        if random.chance(0.5) {
            supports.push((Place::Wall([[from, y], [3.0, y]]), "simple"));
            if random.chance(0.5) {
                let end = [random.pick(&[3.0, 3.5]), random.length(1.5, 2.5)];
                supports.push((Place::Wall([[3.0, y], end]), "simple"));
            }
        }
        let mut some = |share: f64, x: Point, y: Point, half: Point| {
            let at = [random.length(x[0], x[1]), random.length(y[0], y[1])];
            let half = random.length(half[0], half[1]);
            Vec::from_iter(Some(region(random, at, half)).filter(|_| random.chance(share)))
        };
        let holes = some(0.6, [5.0, 5.5], [1.2, 2.4], [0.1, 0.5]);
        let zones = some(0.5, [3.5, 4.5], [0.5, 1.5], [0.5, 1.0]);
        let loaded = some(1.0, [1.0, 2.5], [1.0, 2.5], [0.3, 0.8])[0];
        Self {
            model: random.pick(&["reissner-mindlin", "kirchhoff-love"]),
            thickness: random.pick(&[0.06, 0.15, 0.25]),
            outline: [outline, vec![([0.0, height], 0.0)]].concat(),
            holes,
            supports,
            zones,
            loaded,
        }
    }

    /// Returns the problem as it is seen in a view. The forces are the same in all views.
    fn text(&self, view: View) -> String {
        let (at, scale) = (|point| view.point(point), view.scale);
        let region = |region: &Region| match *region {
            Region::Circle(centre, r) => {
                format!("{{ circle = {:?} }}", [at(centre)[0], at(centre)[1], scale * r])
            }
            Region::Rectangle([x, y], [a, b]) => {
                let corners = [[x - a, y - b], [x + a, y - b], [x + a, y + b], [x - a, y + b]];
                format!("{{ polygon = {:?} }}", corners.map(at))
            }
        };
        let corner =
            |&(point, bulge): &(Point, f64)| [at(point)[0], at(point)[1], view.sense * bulge];
        let outline = Vec::from_iter(self.outline.iter().map(corner));
        let holes = Vec::from_iter(self.holes.iter().map(region)).join(", ");
        let support = |(k, (place, kind)): (usize, &(Place, &str))| {
            let place = match place {
                Place::Edge(point) => format!("on = {{ near = {:?} }}", at(*point)),
                Place::Wall(ends) => format!("along = {:?}", ends.map(at)),
                Place::Column(footprint) => format!("over = {}", region(footprint)),
            };
            format!("[[support]]\nname = 's{k}'\nkind = '{kind}'\n{place}\n")
        };
        let mut supports = Vec::from_iter(self.supports.iter().enumerate().map(support));
        if view.sense < 0.0 {
            supports.reverse();
        }
        let t = scale * self.thickness;
        let zone = |own| format!("[[zone]]\nover = {}\nthickness = {:e}\n", region(own), 1.5 * t);
        format!(
            "geometry = {{ outline = {outline:?}, holes = [{holes}] }}\n\
             plate = {{ model = '{}', thickness = {t:e} }}\n\
             material = {{ young = 3e10, poisson = 0.2 }}\n\
             load = [{{ pressure = {:e} }}, {{ force = 2e4, over = {} }}]\n\
             mesh = {{ tolerance = 1e-2 }}\n{}{}",
            self.model,
            5e3 / (scale * scale),
            region(&self.loaded),
            supports.concat(),
            self.zones.iter().map(zone).collect::<String>(),
        )
    }
}

#[derive(Clone, Copy)]
struct View {
    angle: f64,
    /// −1 for a mirror image.
    sense: f64,
    scale: f64,
}

impl View {
    fn point(self, [x, y]: Point) -> Point {
        let ((sin, cos), y) = (self.angle.sin_cos(), self.sense * y);
        [self.scale * (cos * x - sin * y), self.scale * (sin * x + cos * y)]
    }
}

/// Returns the problems of a floor and of its twin, and the scale of the twin.
pub(crate) fn twins(seed: u64) -> ([String; 2], f64) {
    let mut random = Random(seed);
    let floor = Floor::new(&mut random);
    let (angle, scale) = (random.between(0.0, TAU), 10_f64.powf(random.between(-2.0, 3.0)));
    let views = [View { angle: 0.0, sense: 1.0, scale: 1.0 }, View { angle, sense: -1.0, scale }];
    (views.map(|view| floor.text(view)), scale)
}

fn solved(text: &str) -> Result<(Summary, CaseSummary), String> {
    let solution = Problem::from_toml(text).and_then(|problem| splate::solve(&problem));
    let summary = solution.map_err(|error| error.to_string())?.summary().clone();
    let case = summary.cases[0].clone();
    match summary.warnings.iter().find(|warning| warning.code == "tolerance-not-met") {
        Some(warning) => Err(warning.message.clone()),
        None if case.balance.residual > 1e-5 => {
            Err(format!("out of balance by {:e}", case.balance.residual))
        }
        None => Ok((summary, case)),
    }
}

/// Returns what is wrong with the floor of a seed, if anything.
pub(crate) fn check(seed: u64) -> Result<(), String> {
    let (texts, scale) = twins(seed);
    let (summary, own) = solved(&texts[0])?;
    let (_, twin) = solved(&texts[1]).map_err(|fault| format!("twin: {fault}"))?;
    // The compliance is off by the square of the error in energy, which may be twice its estimate.
    if (scale * twin.compliance / own.compliance - 1.0).abs() > 4e-4 {
        return Err(format!("compliances {} and {}", own.compliance, scale * twin.compliance));
    }
    for (reaction, other) in own.reactions.iter().zip(twin.reactions.iter().rev()) {
        let name = format!("`{}`", reaction.name);
        let has_no_limit =
            |message: &str| message.contains(&name) && message.contains("only the sum");
        let has_limit = !summary.warnings.iter().any(|warning| has_no_limit(&warning.message));
        if has_limit && (reaction.force - other.force).abs() > 5e-3 * own.total_load {
            return Err(format!("{name} carries {} and {}", reaction.force, other.force));
        }
    }
    Ok(())
}

fn check_all(seeds: impl Iterator<Item = u64>) {
    let fault = |seed| Some(format!("seed {seed}: {}\n{}", check(seed).err()?, twins(seed).0[0]));
    let faults = Vec::from_iter(seeds.filter_map(fault));
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn random_floors_agree_with_their_twins() {
    check_all(0..4);
}

#[test]
#[ignore = "takes many minutes; run it with --release"]
fn thousands_of_random_floors_agree_with_their_twins() {
    check_all(0..2000);
}
