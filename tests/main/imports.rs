//! Imports run one way: between the crate's modules, and between those of `parts`.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

type ModulePath = Vec<String>;
/// For each module, the siblings that it imports.
type Graph = BTreeMap<String, BTreeSet<String>>;

/// The code of each module below a folder, without comments and tests.
fn modules(folder: &Path, parent: &[String], found: &mut BTreeMap<ModulePath, String>) {
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_stem().unwrap().to_str().unwrap();
        let is_own = ["mod", "lib"].contains(&name);
        let module: ModulePath = parent.iter().cloned().chain((!is_own).then(|| name.into())).collect();
        if ["tests", "testing"].contains(&name) {
            continue;
        } else if path.is_dir() {
            modules(&path, &module, found);
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            let text = fs::read_to_string(&path).unwrap();
            let lines = text
                .lines()
                .take_while(|line| *line != "mod tests {")
                .filter(|line| !line.trim_start().starts_with("//"));
            found.insert(module, lines.collect::<Vec<_>>().join("\n"));
        }
    }
}

/// The paths that `text` begins with: one, or several where it has braces. Also gives what follows them.
fn paths(text: &str) -> (Vec<ModulePath>, &str) {
    let text = text.trim_start();
    if let Some(mut rest) = text.strip_prefix('{') {
        let mut all = Vec::new();
        while !rest.starts_with('}') {
            let (more, after) = paths(rest.trim_start_matches(','));
            all.extend(more);
            rest = &after[after.find([',', '}']).unwrap()..];
        }
        return (all, &rest[1..]);
    }
    let (name, rest) =
        text.split_at(text.find(|letter: char| !letter.is_alphanumeric() && letter != '_').unwrap_or(text.len()));
    let (tails, rest) = rest.strip_prefix("::").map_or((vec![Vec::new()], rest), paths);
    (tails.into_iter().map(|tail| [vec![name.to_owned()], tail].concat()).collect(), rest)
}

/// From the crate's root, each path in a module's code that starts with `crate` or `super`.
fn imports(module: &[String], code: &str) -> Vec<ModulePath> {
    let starts = code.match_indices("crate::").chain(code.match_indices("super::")).map(|(at, _)| at);
    let written = starts.filter(|&at| !code[..at].ends_with("::")).flat_map(|at| paths(&code[at..]).0);
    let resolve = |path: ModulePath| {
        path.into_iter().fold(module.to_vec(), |mut whole, name| {
            match &*name {
                "crate" => whole.clear(),
                "super" => drop(whole.pop()),
                _ => whole.push(name),
            }
            whole
        })
    };
    written.map(resolve).collect()
}

/// Among the children of `parent`. An item that the parent only passes on counts as its child's.
fn graph(modules: &BTreeMap<ModulePath, String>, parent: &[String]) -> Graph {
    let passed_on =
        modules[parent].split("pub use ").skip(1).flat_map(|rest| paths(rest.trim_start_matches("self::")).0);
    let owners: BTreeMap<String, String> =
        passed_on.map(|path| (path[path.len() - 1].clone(), path[0].clone())).collect();
    let child_in =
        |path: &[String]| path.strip_prefix(parent)?.first().map(|name| owners.get(name).unwrap_or(name).clone());
    let mut graph = Graph::new();
    for (module, code) in modules {
        let Some(own) = child_in(module) else { continue };
        let others = imports(module, code).into_iter().filter_map(|path| child_in(&path)).filter(|other| *other != own);
        graph.entry(own.clone()).or_default().extend(others);
    }
    graph
}

/// What is left once every module that no circle passes through or leads from has been taken away.
fn circles(mut graph: Graph) -> Graph {
    loop {
        let before = graph.clone();
        graph.values_mut().for_each(|imported| imported.retain(|other| before.contains_key(other)));
        graph.retain(|own, imported| !imported.is_empty() && before.values().any(|others| others.contains(own)));
        if graph == before {
            return graph;
        }
    }
}

#[test]
fn no_modules_import_each_other_in_a_circle() {
    let mut found = BTreeMap::new();
    modules(Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/src")), &[], &mut found);
    for parent in
        ["", "parts", "parts/comparisons", "parts/declare", "parts/evidence", "parts/inference", "parts/measures"]
    {
        let path: ModulePath = parent.split_terminator('/').map(String::from).collect();
        let graph = graph(&found, &path);
        assert!(graph.values().any(|imported| !imported.is_empty()), "no imports were read in src/{parent}");
        assert_eq!(circles(graph), Graph::new(), "in src/{parent}");
    }
}

#[test]
fn a_circle_is_found_through_braces_and_items_that_are_passed_on() {
    let code = [
        ("p", "pub use c::Item;"),
        ("p/a", "use super::{x::Y, b::{self, Z}};"),
        ("p/b/inner", "fn f() { crate::p::Item::new(); }"),
        ("p/c", "use super::a::A;"),
        ("p/d", "use super::a::A;"),
    ];
    let modules = code.map(|(path, code)| (path.split('/').map(String::from).collect(), code.into())).into();
    assert_eq!(Vec::from_iter(circles(graph(&modules, &["p".into()])).into_keys()), ["a", "b", "c"]);
}
