//! The order of the modules, and that no files import each other in a circle. Test code is exempt.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// A module, such as `["solver", "cg"]`, or an item in one.
type Name = Vec<String>;

#[derive(Default)]
struct File {
    /// Every path that it names, in a `use` or in its code.
    paths: Vec<Name>,
    /// The path behind each name that it re-exports.
    exports: BTreeMap<String, Name>,
}

fn source(file: &str) -> String {
    std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(file)).unwrap()
}

/// Returns the words and the marks of a file, up to its tests and without its comments.
fn tokens(text: &str) -> Vec<String> {
    let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let mut tokens = Vec::new();
    for line in code.lines().map(|line| line.split("//").next().unwrap()) {
        let chars = Vec::from_iter(line.chars());
        let is_word = |c: &char| c.is_alphanumeric() || *c == '_';
        let runs = chars.chunk_by(|a, b| is_word(a) && is_word(b) || [*a, *b] == [':'; 2]);
        tokens.extend(runs.filter(|run| !run[0].is_whitespace()).map(String::from_iter));
    }
    tokens
}

/// Reads a path with its braces into `leaves`, each with the name that it goes by. Returns the tokens after it.
fn tree<'a>(rest: &'a [String], mut path: Name, leaves: &mut Vec<(String, Name)>) -> &'a [String] {
    if rest[0] == "{" {
        let mut rest = &rest[1..];
        while rest[0] != "}" {
            rest = if rest[0] == "," { &rest[1..] } else { tree(rest, path.clone(), leaves) };
        }
        return &rest[1..];
    }
    match &*rest[0] {
        "crate" => path.clear(),
        "super" => drop(path.pop()),
        "self" => {}
        word => path.push(word.into()),
    }
    let (name, length) = match &*rest[1] {
        "::" => return tree(&rest[2..], path, leaves),
        "as" => (&rest[2], 3),
        _ => (&rest[0], 1),
    };
    leaves.push((name.clone(), path));
    &rest[length..]
}

/// Reads a module and all below it.
fn read(module: Name, files: &mut BTreeMap<Name, File>) {
    let stem = format!("src/{}", module.join("/"));
    let is_folder = Path::new(env!("CARGO_MANIFEST_DIR")).join(&stem).is_dir();
    let all = tokens(&source(&(stem + if is_folder { "/mod.rs" } else { ".rs" })));
    let is_test = |k: usize| all[..k].iter().rev().take_while(|t| *t != ";").any(|t| t == "test");
    let declared = (1..all.len() - 1).filter(|&k| all[k - 1] == "mod" && all[k + 1] == ";");
    let children = Vec::from_iter(declared.filter(|&k| !is_test(k)).map(|k| &all[k]));
    let (mut file, mut k) = (File::default(), 1);
    while k + 1 < all.len() {
        let is_start = ["crate", "super"].contains(&&*all[k]) || children.contains(&&all[k]);
        if is_start && all[k + 1] == "::" && all[k - 1] != "in" {
            let (mut leaves, is_export) =
                (Vec::new(), all[k - 1] == "use" && k > 1 && [")", "pub"].contains(&&*all[k - 2]));
            let (is_test, rest) = (is_test(k), tree(&all[k..], module.clone(), &mut leaves));
            match is_export {
                true => file.exports.extend(leaves),
                false if is_test => {}
                false => file.paths.extend(leaves.into_iter().map(|leaf| leaf.1)),
            }
            k = all.len() - rest.len();
        }
        k += 1;
    }
    children
        .into_iter()
        .for_each(|child| read([&module[..], std::slice::from_ref(child)].concat(), files));
    files.insert(module, file);
}

/// Returns the file that defines what a path names.
fn home(path: &[String], files: &BTreeMap<Name, File>) -> Option<Name> {
    let length = (1..=path.len()).rfind(|&length| files.contains_key(&path[..length]))?;
    match path.get(length).and_then(|name| files[&path[..length]].exports.get(name)) {
        Some(origin) => home(origin, files),
        None => Some(path[..length].to_vec()),
    }
}

/// Returns the library's modules in the order of `lib.rs`, and the files that each file imports.
fn imports() -> (Vec<String>, BTreeMap<Name, BTreeSet<Name>>) {
    let root = tokens(&source("src/lib.rs"));
    let order = root.windows(3).filter(|three| three[0] == "mod" && three[2] == ";");
    let (order, mut files) = (Vec::from_iter(order.map(|three| three[1].clone())), BTreeMap::new());
    order.iter().for_each(|module| read(vec![module.clone()], &mut files));
    let of_file = |(name, file): (&Name, &File)| {
        let homes = file.paths.iter().filter_map(|path| home(path, &files));
        (name.clone(), homes.filter(|home| home != name).collect())
    };
    (order, files.iter().map(of_file).collect())
}

fn edges(imports: &BTreeMap<Name, BTreeSet<Name>>) -> impl Iterator<Item = (&Name, &Name)> {
    imports.iter().flat_map(|(file, homes)| homes.iter().map(move |home| (file, home)))
}

fn listed<'a>(edges: impl Iterator<Item = (&'a Name, &'a Name)>) -> String {
    edges.map(|(file, home)| format!("{} -> {}\n", file.join("/"), home.join("/"))).collect()
}

#[test]
fn a_module_imports_only_from_those_before_it() {
    let (order, imports) = imports();
    assert!(edges(&imports).count() > imports.len(), "the imports were not found");
    let rank = |name: &Name| order.iter().position(|module| *module == name[0]);
    let wrong = listed(edges(&imports).filter(|(file, home)| rank(file) < rank(home)));
    assert!(wrong.is_empty(), "\n{wrong}");
}

#[test]
fn the_solver_knows_nothing_of_plates() {
    let (_, imports) = imports();
    let is_general = |name: &Name| ["parallel", "simd", "solver"].contains(&&*name[0]);
    let wrong =
        listed(edges(&imports).filter(|(file, home)| file[0] == "solver" && !is_general(home)));
    assert!(wrong.is_empty(), "\n{wrong}");
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let (_, imports) = imports();
    let reaches = |from: &Name, to: &Name| {
        let (mut seen, mut waiting) = (BTreeSet::new(), vec![from]);
        while let Some(file) = waiting.pop() {
            waiting.extend(imports[file].iter().filter(|home| seen.insert(*home)));
        }
        seen.contains(to)
    };
    let wrong = listed(edges(&imports).filter(|(file, home)| reaches(home, file)));
    assert!(wrong.is_empty(), "these imports lie on circles:\n{wrong}");
}
