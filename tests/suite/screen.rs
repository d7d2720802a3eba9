//! The summary on one screen.

use serde_json::json;

use crate::common::{DISK, KL, Plate, RM, SQUARE};

/// Returns the words after a row's name.
fn row<'a>(text: &'a str, name: &str) -> Vec<&'a str> {
    let rest = text.lines().find_map(|line| line.trim_start().strip_prefix(name));
    rest.unwrap_or_else(|| panic!("no {name} in\n{text}")).split_whitespace().collect()
}

#[test]
fn a_clamped_disk_shows_its_closed_forms_within_their_errors_and_in_their_cases() {
    let loads = "[{ pressure = 1, case = 'snow' }, { pressure = -2, case = 'wind' }]";
    let plate = Plate::new(DISK, "clamped", KL, 0.1).with("load", loads);
    let text = plate.with("mesh", "{ degree = 4, subdivide = 4 }").solve().screen(40);
    // With D = 10: w = qR⁴/64D, and M = −qR²/8 at the rim, where wind makes it sag.
    for (name, want, case) in [
        ("upward deflection w", -2.0 / 640.0, "wind"),
        ("deflection w", 1.0 / 640.0, "snow"),
        ("sagging moment m1", 2.0 / 8.0, "wind"),
        ("hogging moment m2", -2.0 * 1.3 / 16.0, "wind"),
        ("hold-down force support 1", -2.0 * std::f64::consts::PI, "wind"),
    ] {
        let words = row(&text, name);
        let [value, error] = [0, 2].map(|k| words[k].parse::<f64>().unwrap());
        assert!((value - want).abs() <= 2.5 * error && error < 0.1 * want.abs(), "{name}\n{text}");
        assert_eq!([words[1], words[words.len() - 1]], ["±", case], "{text}");
    }
}

#[test]
fn a_singular_corner_is_named_though_no_extreme_is_marked() {
    let plate = Plate::new(
        "outline = [[0, 0], [9, 0], [9, 8], [8, 8], [8, 9], [0, 9]]",
        "clamped",
        RM,
        0.1,
    );
    let mut summary = plate.mesh(3, 2).solve();
    let unmarked = Plate::new(DISK, "clamped", RM, 0.1).mesh(3, 2).case().extremes;
    summary.cases[0].extremes = unmarked;
    let text = summary.screen(40);
    assert!(
        !text.contains('*') && row(&text, "moments and shear at").join(" ").contains("(8, 8)"),
        "{text}"
    );
}

#[test]
fn many_supports_probes_modes_and_warnings_fit_the_screen() {
    let name = "a pin with a very long name, on the grid line";
    let pin = |k: u32| {
        format!("{{ name = '{name} {k}', at = [{}, 0.5], kind = 'simple' }}", f64::from(k) / 4.0)
    };
    let pins = Vec::from_iter((1..4).map(pin)).join(", ");
    let loads =
        format!("[{{ pressure = 1, case = '{name}' }}, {{ force = -1, at = [0.5, 0.25] }}]");
    let mut summary = (Plate::new(SQUARE, "simple", KL, 0.01).mesh(3, 2))
        .with("support", format!("[{{ on = {{ y = 0 }}, kind = 'clamped' }}, {pins}]"))
        .with("load", loads)
        .with("modes", "{ count = 8 }")
        .probes(&[[0.3, 0.7]; 20])
        .solve();
    for (count, kinds) in [(0, 1), (3, 3), (50, 2), (50, 50)] {
        let warning =
            |k| json!({ "code": format!("code-{}", k % kinds), "message": "word ".repeat(70) });
        summary.warnings = serde_json::from_value((0..count).map(warning).collect()).unwrap();
        for lines in [34, 40] {
            let text = summary.screen(lines);
            assert!(text.lines().count() <= lines, "{text}");
            assert!(text.lines().all(|line| line.chars().count() <= 80), "{text}");
            assert!(text.contains("* This value is the converged one") && text.contains("mode 3"));
            assert_eq!(
                [text.contains("code-0"), text.contains("cut short")],
                [count > 0; 2],
                "{text}"
            );
        }
    }
}

#[cfg(unix)]
#[test]
fn a_terminal_gets_the_screen_and_a_pipe_every_table() {
    use std::io::Read;
    use std::os::fd::{FromRawFd, OwnedFd};
    use std::ptr::null_mut;

    let desk = crate::desk::Desk::new();
    let on_terminal = |flags: &str| {
        let (mut near, mut far) = (0, 0);
        // SAFETY: the pointers are valid or null, and each new descriptor gets one owner.
        let [near, far] = unsafe {
            assert_eq!(libc::openpty(&mut near, &mut far, null_mut(), null_mut(), null_mut()), 0);
            [near, far].map(|own| OwnedFd::from_raw_fd(own))
        };
        let mut command = desk.command(&format!("solve disk.toml --no-files {flags}"));
        command.env("TERM", "dumb").stdout(far.try_clone().unwrap()).stderr(far);
        let mut child = command.spawn().unwrap();
        drop(command);
        let mut bytes = Vec::new();
        // A terminal ends with an error once its far side is closed.
        _ = std::fs::File::from(near).read_to_end(&mut bytes);
        assert!(child.wait().unwrap().success());
        String::from_utf8(bytes).unwrap().replace('\r', "")
    };
    let screen = on_terminal("--timings");
    assert!(screen.lines().count() <= 40 && !screen.contains("theta_x"), "{screen}");
    let (before, after) = screen.split_once("[large-deflection]").unwrap();
    assert!(before.contains("Governing values") && !after.contains("large-deflection"), "{screen}");

    let (piped, warnings) = desk.run("solve disk.toml --no-files", 0);
    assert!(piped.contains("theta_x") && warnings.contains("[large-deflection]"));
    assert_eq!(on_terminal("--full"), warnings + &piped);
}
