//! The checker's source files, as text.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

/// The text of each file, by its name below `src`.
pub fn sources() -> BTreeMap<String, String> {
    below(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), "").into_iter().collect()
}

/// The name below `src` and the text of each file in `folder`.
fn below(folder: &Path, prefix: &str) -> Vec<(String, String)> {
    let each = fs::read_dir(folder).unwrap().flat_map(|entry| {
        let path = entry.unwrap().path();
        let name = format!("{prefix}{}", path.file_name().unwrap().display());
        if path.is_dir() {
            below(&path, &(name + "/"))
        } else {
            vec![(name, fs::read_to_string(path).unwrap())]
        }
    });
    each.collect()
}

/// The lines that are neither blank nor comments.
pub fn code_lines(text: &str) -> usize {
    text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with("//")).count()
}

/// The lines of a core file that the core is built from: not the items that a feature adds.
pub fn core_lines(text: &str) -> usize {
    let (mut kept, mut lines) = (String::new(), text.lines());
    while let Some(line) = lines.next() {
        let Some((indent, _)) = line.split_once("#[cfg(feature") else {
            kept += &format!("{line}\n");
            continue;
        };
        // The item ends on the first line at its own depth that closes it.
        let is_own = |line: &str| line.strip_prefix(indent).is_some_and(|rest| !rest.starts_with(' '));
        lines.find(|line| is_own(line) && line.ends_with([';', ',', '}']));
    }
    code_lines(&kept)
}

/// The features without which a file is left out of the build, innermost first.
pub fn features_of<'a>(sources: &'a BTreeMap<String, String>, file: &str) -> Vec<&'a str> {
    let module = file.trim_end_matches(".rs").trim_end_matches("/mod");
    let (parent, name) = match module.rsplit_once('/') {
        Some((folder, name)) => (format!("{folder}/mod.rs"), name),
        None => ("lib.rs".into(), module),
    };
    let lines: Vec<_> = sources[&parent].lines().collect();
    let Some(declared) = lines.iter().position(|line| line.ends_with(&format!("mod {name};"))) else {
        return Vec::new();
    };
    let own =
        lines[declared - 1].strip_prefix("#[cfg(feature = \"").and_then(|rest| rest.strip_suffix("\")]"));
    own.into_iter().chain(features_of(sources, &parent)).collect()
}

/// Each feature of the manifest but `default`, with those that it names.
pub fn features() -> BTreeMap<String, Vec<String>> {
    let manifest = fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("Cargo.toml")).unwrap();
    let table = manifest.split_once("[features]\n").unwrap().1.lines().take_while(|line| !line.is_empty());
    let entries = table.filter_map(|line| line.split_once(" = ")).filter(|(name, _)| *name != "default");
    let named = |list: &str| list.split('"').skip(1).step_by(2).map(str::to_owned).collect();
    entries.map(|(name, list)| (name.to_owned(), named(list))).collect()
}

/// The lines of all files in a build with `feature` alone.
pub fn lines_with(sources: &BTreeMap<String, String>, feature: &str) -> usize {
    let (features, mut enabled, mut pending) = (features(), Vec::new(), vec![feature]);
    while let Some(feature) = pending.pop() {
        enabled.push(feature);
        pending.extend(features[feature].iter().map(String::as_str));
    }
    let is_built = |file: &str| features_of(sources, file).iter().all(|needed| enabled.contains(needed));
    sources.iter().filter(|(file, _)| is_built(file)).map(|(_, text)| code_lines(text)).sum()
}
