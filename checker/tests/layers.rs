//! Keeps the checker in layers, without an import circle, and its core small.

#![allow(clippy::unwrap_used, reason = "a helper fails its test by panicking")]

mod sources;

use std::collections::{BTreeMap, BTreeSet};

use sources::{core_lines, features, features_of, lines_with, sources};

/// The crate's modules, in the order in which `lib.rs` lists them.
fn layers(sources: &BTreeMap<String, String>) -> Vec<&str> {
    let declared =
        sources["lib.rs"].lines().filter_map(|line| line.trim_start_matches("pub ").strip_prefix("mod "));
    declared.map(|name| name.trim_end_matches(';')).collect()
}

/// The paths that start with `root`, with one level of braces multiplied out.
fn paths(text: &str, root: &str) -> Vec<Vec<String>> {
    let code: String = text.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
    let each = code.split(root).skip(1).flat_map(|rest| {
        let end = rest.find(|c: char| !c.is_alphanumeric() && !"_:$".contains(c)).unwrap_or(rest.len());
        let (stem, rest) = rest.split_at(end);
        let leaves = rest.strip_prefix('{').map_or("", |list| list.split_once('}').unwrap().0);
        let path = |leaf: &str| format!("{stem}{}", leaf.trim()).split("::").map(str::to_owned).collect();
        leaves.trim().trim_end_matches(',').split(',').map(path).collect::<Vec<_>>()
    });
    each.collect()
}

/// The file that a path leads to from the root of the crate: the deepest module that it names.
fn target(sources: &BTreeMap<String, String>, path: &[String]) -> String {
    let files = (1..=path.len()).rev().flat_map(|length| {
        let stem = path[..length].join("/");
        [format!("{stem}.rs"), format!("{stem}/mod.rs")]
    });
    files.into_iter().find(|file| sources.contains_key(file)).unwrap_or("lib.rs".into())
}

/// The files that a file imports. A module's root imports all that it declares.
fn imports(sources: &BTreeMap<String, String>, file: &str) -> BTreeSet<String> {
    let (text, folder) = (&sources[file], file.rsplit_once('/').map_or("", |(folder, _)| folder));
    let within = |path: Vec<String>| {
        folder.split('/').filter(|part| !part.is_empty()).map(str::to_owned).chain(path).collect::<Vec<_>>()
    };
    let declared = text.lines().filter_map(|line| line.strip_suffix(';')?.rsplit_once("mod "));
    let optional = text.lines().filter_map(|line| line.strip_prefix("optional!(")?.split_once(", "));
    let modules = declared.chain(optional).map(|(_, name)| vec![name.split("::").next().unwrap().to_owned()]);
    let relative = paths(text, "super::").into_iter().chain(modules).filter(|path| !path[0].starts_with('$'));
    let all = paths(text, "crate::").into_iter().chain(relative.map(within));
    all.map(|path| target(sources, &path)).filter(|target| target != file).collect()
}

#[test]
fn each_layer_uses_only_the_earlier_ones() {
    let sources = sources();
    let layers = layers(&sources);
    let layer = |file: &str| layers.iter().position(|layer| file.split(['/', '.']).next() == Some(layer));
    for file in sources.keys().filter(|file| layer(file).is_some()) {
        for used in imports(&sources, file) {
            assert!(layer(&used).is_some() && layer(&used) <= layer(file), "{file} uses {used}");
        }
    }
    assert!(imports(&sources, "step/walk.rs").contains("bundle/mod.rs"), "imports are not found");
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let sources = sources();
    let mut left: BTreeMap<_, _> =
        sources.keys().map(|file| (file.clone(), imports(&sources, file))).collect();
    while let Some(file) = left.iter().find(|(_, used)| used.iter().all(|used| !left.contains_key(used))) {
        left.remove(&file.0.clone());
    }
    assert!(left.is_empty(), "these files are in a circle, or use one: {left:#?}");
}

#[test]
fn the_core_stays_within_its_lines() {
    let sources = sources();
    let core = sources.iter().filter(|(file, _)| features_of(&sources, file).is_empty());
    let core: usize = core.map(|(_, text)| core_lines(text)).sum();
    assert!(core <= 3500, "the core has {core} lines");
}

#[test]
fn a_build_with_one_feature_stays_within_its_lines() {
    let sources = sources();
    for feature in features().keys() {
        let lines = lines_with(&sources, feature);
        assert!(lines <= 8500, "a build with {feature} has {lines} lines");
    }
    assert!(lines_with(&sources, "forever") > lines_with(&sources, "tubes"), "features are not found");
}
