//! The report as a file, and plots from the command line. `tests/report_browser.py` opens it.

use crate::desk::{DISK, Desk};

const L_SHAPE: &str = "geometry.outline = [[-1, -1], [0, -1], [0, 0], [1, 0], [1, 1], [-1, 1]]
plate = { model = 'kirchhoff-love', thickness = 0.001 }
material = { young = 1e9, poisson = 0.3 }
support = { on = 'boundary', kind = 'clamped' }
load = { pressure = 1 }";

/// The words of an SVG file, and those of them that are numbers.
fn words(svg: &str) -> (String, Vec<f64>) {
    let document = roxmltree::Document::parse(svg).unwrap();
    let texts: Vec<_> = document
        .descendants()
        .filter(|node| node.has_tag_name("text"))
        .filter_map(|node| node.text())
        .collect();
    (texts.join("\n"), texts.iter().filter_map(|text| text.parse().ok()).collect())
}

#[test]
fn names_stay_text_and_nothing_is_fetched() {
    let (desk, name) = (Desk::new(), "</script><b>x</b> & ../y");
    let text = DISK
        .replace("rim", name)
        .replace("pressure = 64", &format!("pressure = 64\ncase = '{name}'"));
    desk.write(
        "disk.toml",
        format!("{text}[[section]]\nname = '{name}'\nalong = [[0, 0], [1, 0]]"),
    );
    desk.run("solve disk.toml --out out --plot plan plan.svg --plot section-1 s.svg", 0);
    let page = desk.text("out/report.html");
    assert!(
        !page.contains("<b>")
            && page.contains("&lt;b&gt;x")
            && page.matches("</script>").count() == 2
    );
    assert!(!page.contains("http") && !page.contains("src="));
    assert!(["plan.svg", "s.svg"].iter().all(|file| words(&desk.text(file)).0.contains(name)));
}

#[test]
fn a_plot_has_the_range_and_the_extremes_of_the_closed_form() {
    let desk = Desk::new();
    desk.run(
        "solve disk.toml --no-files --plot W w.svg --plot m2:default m.svg --plot error e.PNG",
        0,
    );
    let (text, levels) = words(&desk.text("w.svg"));
    let peak = text.lines().find_map(|line| line.strip_prefix("max ")?.strip_suffix(" at (0, 0)"));
    let peak: f64 = peak.unwrap().split(' ').next().unwrap().parse().unwrap();
    assert!(peak == 1.0 && levels[0] == 0.0 && levels[levels.len() - 1] == 1.0, "{text}");
    // The rim moment is −qR²/8.
    assert_eq!(words(&desk.text("m.svg")).1[0], -8.0);
    assert!(desk.read("e.PNG").starts_with(b"\x89PNG"));
    for (plot, cause) in [
        ("mzz a.svg", "mxx"),
        ("w:snow a.svg", "default"),
        ("mode-1 a.svg", "no mode 1"),
        ("w a.jpg", ".png"),
    ] {
        assert!(desk.run(&format!("solve disk.toml --plot {plot}"), 2).1.contains(cause));
    }
}

#[test]
fn a_singular_peak_is_left_off_the_scale() {
    let desk = Desk::new();
    desk.write("l.toml", L_SHAPE);
    let peak =
        desk.json("solve l.toml --out out --plot m2 m.svg")["cases"][0]["extremes"]["m2"]["min"]
            .as_f64()
            .unwrap();
    let (text, levels) = words(&desk.text("m.svg"));
    // A clamped strip of unit width has −1/12 along its edges.
    assert!(
        text.contains("min*")
            && text.contains("* the converged value")
            && peak < -1.0
            && (-0.25..-1.0 / 12.0).contains(&levels[0]),
        "{peak} {text}"
    );
}

#[test]
fn the_plan_names_each_support_and_shows_the_loads_of_one_case() {
    let desk = Desk::new();
    desk.write(
        "pins.toml",
        "geometry.outline = [[0, 0], [4, 0], [4, 2], [0, 2]]
        plate = { model = 'kirchhoff-love', thickness = 0.01 }
        material = { young = 1e9, poisson = 0.3 }
        mesh = { degree = 3, subdivide = 1 }
        support = { name = 'wall', on = [{ x = 0 }, { x = 4 }], kind = 'simple' }
        load = [{ pressure = 1, case = 'dead' }, { pressure = 2, case = 'snow' }]",
    );
    desk.run("solve pins.toml --no-files --plot plan a.svg --plot plan:snow b.svg", 0);
    for (file, shown, hidden) in [("a.svg", "dead", "snow"), ("b.svg", "snow", "dead")] {
        let (text, ticks) = words(&desk.text(file));
        assert!(text.contains(shown) && !text.contains(hidden), "{text}");
        assert!(text.lines().any(|line| line == "wall") && ticks.contains(&4.0), "{text}");
    }
    let unloaded = "--set load=[] --set modes.count=1 --set material.density=1";
    desk.run(&format!("solve pins.toml {unloaded} --out out --plot plan a.svg"), 0);
    assert!(words(&desk.text("a.svg")).0.contains("wall"));
}

#[test]
fn many_cases_and_sections_stay_within_five_megabytes() {
    const MANY: usize = 40;
    let (desk, loads) =
        (Desk::new(), Vec::from_iter((1..=MANY).map(|k| format!("{{pressure={k},case={k}}}"))));
    desk.run(
        &format!(
            "solve disk.toml --out out --set mesh={{degree=2,subdivide=1,estimate=false}} --set load=[{}] --set section=[{}]",
            loads.join(","),
            ["{along=[[-1,0],[1,0]]}"; 12].join(",")
        ),
        0,
    );
    let page = desk.text("out/report.html");
    assert!(
        page.len() < 5_000_000
            && page.contains(&format!("Case {MANY}"))
            && page.contains("no room for more plots")
    );
}
