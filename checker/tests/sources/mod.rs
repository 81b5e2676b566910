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

/// The feature without which a file is left out of the build, if there is one.
pub fn feature_of<'a>(sources: &'a BTreeMap<String, String>, file: &str) -> Option<&'a str> {
    let module = file.trim_end_matches(".rs").trim_end_matches("/mod");
    let (parent, name) = match module.rsplit_once('/') {
        Some((folder, name)) => (format!("{folder}/mod.rs"), name),
        None => ("lib.rs".into(), module),
    };
    let lines: Vec<_> = sources[&parent].lines().collect();
    let declared = lines.iter().position(|line| line.ends_with(&format!("mod {name};")))?;
    let own =
        lines[declared - 1].strip_prefix("#[cfg(feature = \"").and_then(|rest| rest.strip_suffix("\")]"));
    own.or_else(|| feature_of(sources, &parent))
}
