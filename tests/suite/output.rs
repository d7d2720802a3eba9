//! What a run leaves in its folder, when it succeeds and when it fails.

use std::fs;

use crate::desk::{DISK, Desk};

fn with_sections(names: &[&str]) -> String {
    let section = |name: &&str| format!("[[section]]\nname = '{name}'\nalong = [[0, 0], [1, 0]]\n");
    format!("{DISK}{}", names.iter().map(section).collect::<String>())
}

/// Returns the name and the bytes of each file in `out`, in order.
fn contents(desk: &Desk) -> Vec<(String, Vec<u8>)> {
    let entries = fs::read_dir(desk.0.path().join("out")).unwrap().flatten();
    let read = |file: fs::DirEntry| {
        (file.file_name().into_string().unwrap(), fs::read(file.path()).unwrap())
    };
    let mut files: Vec<_> = entries.map(read).collect();
    files.sort();
    files
}

#[test]
fn a_run_removes_the_sections_of_the_one_before_and_no_copy_of_them() {
    let desk = Desk::new();
    let run = |names: &[&str]| {
        desk.write("disk.toml", with_sections(names));
        desk.run("solve disk.toml --out out", 0);
        Vec::from_iter(
            contents(&desk).into_iter().map(|file| file.0).filter(|name| name.ends_with(".csv")),
        )
    };
    assert_eq!(run(&["a", "b"]), ["section-1-a.csv", "section-2-b.csv"]);
    desk.write("out/section-1-a-copy.csv", desk.read("out/section-1-a.csv"));
    assert_eq!(run(&["b"]), ["section-1-a-copy.csv", "section-1-b.csv"]);
    assert_eq!(run(&[]), ["section-1-a-copy.csv"]);
}

#[test]
fn a_failure_leaves_the_earlier_results_as_they_were() {
    let desk = Desk::new();
    desk.write("first.toml", with_sections(&["a"]));
    desk.run("solve first.toml --out out", 0);
    let earlier = contents(&desk);

    let plot = "solve disk.toml --out out --plot w disk.toml/w.png";
    desk.assert_refuses(plot, 1, &["cannot be written", "w.png"]);

    let load = |name| format!("[[load]]\npressure = 1\ncase = \"{name}\"\n");
    desk.write("twins.toml", [DISK.into(), load("a b"), load("a\\uFFFFb")].concat());
    assert!(desk.run("solve twins.toml --out out", 1).1.contains("one name in result.vtu"));

    if cfg!(unix) {
        let script = "ulimit -f 16; exec \"$0\" solve disk.toml --out out";
        let mut shell = std::process::Command::new("sh");
        shell.current_dir(desk.0.path()).args(["-c", script, env!("CARGO_BIN_EXE_splate")]);
        let output = shell.output().unwrap();
        assert_eq!(output.status.code(), Some(1));
        assert!(String::from_utf8_lossy(&output.stderr).contains("limit on the size of files"));
    }
    assert!(contents(&desk) == earlier);
}
