//! A folder in which the program is run.

use std::fs;
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;

/// D = Et³/12(1 − ν²) = 1, so that w = qR⁴/64D = 1 at the centre.
pub(crate) const DISK: &str = r#"[geometry]
shape = "disk"
radius = 1

[plate]
model = "kirchhoff-love"
thickness = 0.01

[material]
young = 10.92e6
poisson = 0.3

[[support]]
name = "rim"
on = "boundary"
kind = "clamped"

[[load]]
pressure = 64

[mesh]
subdivide = 8

[[probe]]
at = [0, 0]
"#;

/// A working directory that holds `disk.toml`.
pub(crate) struct Desk(pub(crate) TempDir);

impl Desk {
    pub(crate) fn new() -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        desk.write("disk.toml", DISK);
        desk
    }

    pub(crate) fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        let path = self.0.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }

    /// Copies a folder of the project here, but for its subfolders.
    pub(crate) fn with(self, folder: &str) -> Self {
        for entry in
            fs::read_dir(format!("{}/{folder}", env!("CARGO_MANIFEST_DIR"))).unwrap().flatten()
        {
            if let Ok(bytes) = fs::read(entry.path()) {
                self.write(&format!("{folder}/{}", entry.file_name().display()), bytes);
            }
        }
        self
    }

    pub(crate) fn text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).unwrap()
    }

    pub(crate) fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.0.path().join(name)).unwrap()
    }

    pub(crate) fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_splate"));
        command.current_dir(self.0.path()).args(line.split_whitespace());
        command
    }

    #[track_caller]
    pub(crate) fn run(&self, line: &str, status: i32) -> (String, String) {
        let Output { status: got, stdout, stderr } = self.command(line).output().unwrap();
        let [out, err] = [stdout, stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert_eq!(got.code(), Some(status), "{line}: {err}");
        (out, err)
    }

    #[track_caller]
    pub(crate) fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.run(&format!("{line} --json"), 0).0).unwrap()
    }

    #[track_caller]
    pub(crate) fn assert_refuses(&self, line: &str, status: i32, words: &[&str]) {
        let (out, err) = self.run(line, status);
        assert_eq!(out, "");
        assert!(err.starts_with("error: ") && words.iter().all(|word| err.contains(word)), "{err}");
    }
}
