//! The commands and the snippets of the manual work as they are written.

use std::fs;
use std::path::Path;

use crate::desk::Desk;

/// What a snippet is completed by.
const REST: &str = "geometry = { shape = 'rectangle', width = 20, height = 20 }
plate.thickness = 0.2
material = { young = 30e9, poisson = 0.2 }
support = { on = 'outer', kind = 'clamped' }
load = [{ pressure = 1, case = 'dead' }, { pressure = 1, case = 'live' }]";

/// The name and the text of each page.
fn pages() -> Vec<(String, String)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let files = fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = files
        .chain([root.join("README.md")])
        .filter(|path| path.extension() == Some("md".as_ref()));
    pages
        .map(|path| {
            (path.file_stem().unwrap().display().to_string(), fs::read_to_string(path).unwrap())
        })
        .collect()
}

fn blocks<'a>(page: &'a str, language: &'a str) -> impl Iterator<Item = &'a str> {
    page.split("```")
        .skip(1)
        .step_by(2)
        .filter_map(move |block| block.strip_prefix(language)?.strip_prefix('\n'))
}

#[test]
fn every_snippet_is_read() {
    let (desk, mut count) = (Desk::new().with("geometry").with("examples"), 0);
    for (name, page) in pages() {
        for snippet in blocks(&page, "toml") {
            let given: toml::Table = snippet.parse().unwrap();
            count += 1;
            if let Some(example) = name.strip_prefix("tutorial-") {
                let whole: toml::Table =
                    desk.text(&format!("examples/{example}.toml")).parse().unwrap();
                let entries = |value: &toml::Value| {
                    value.as_array().cloned().unwrap_or_else(|| vec![value.clone()])
                };
                assert!(
                    given.iter().all(|(key, value)| entries(value)
                        .iter()
                        .all(|entry| entries(&whole[key]).contains(entry))),
                    "{snippet}"
                );
                continue;
            }
            let mut problem: toml::Table = REST.parse().unwrap();
            problem.extend(given);
            desk.write("examples/snippet.toml", problem.to_string());
            let read = splate::Problem::from_file(desk.0.path().join("examples/snippet.toml"));
            read.unwrap_or_else(|error| panic!("{name}: {snippet}{error}"));
        }
    }
    assert!(count > 10);
}

#[cfg(unix)]
#[test]
fn every_command_runs() {
    let (program, mut count) = (Path::new(env!("CARGO_BIN_EXE_splate")).parent().unwrap(), 0);
    for (name, page) in pages() {
        let desk = Desk::new().with("geometry").with("examples");
        let script = blocks(&page, "sh")
            .collect::<String>()
            .replace("\\\n", "")
            .replace("cargo run --release -- ", "splate ");
        for line in
            script.lines().filter(|line| line.starts_with("splate ") || line.contains("| splate "))
        {
            let mut shell = std::process::Command::new("/bin/sh");
            let output = shell
                .args(["-c", line])
                .env("PATH", program)
                .current_dir(desk.0.path())
                .output()
                .unwrap();
            assert!(
                output.status.success(),
                "{name}: {line}\n{}",
                String::from_utf8_lossy(&output.stderr)
            );
            count += 1;
        }
    }
    assert!(count > 10);
}

#[test]
fn every_link_leads_to_a_file() {
    for (name, page) in pages() {
        let folder =
            Path::new(env!("CARGO_MANIFEST_DIR")).join(if name == "README" { "" } else { "docs" });
        for link in page.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next()) {
            assert!(link.starts_with("https:") || folder.join(link).exists(), "{name}: {link}");
        }
    }
}
