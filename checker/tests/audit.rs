//! Keeps the tables in `docs/audit.md` true. `UPDATE_AUDIT=1` rewrites the one of trusted files.

#![allow(clippy::unwrap_used, reason = "a helper fails its test by panicking")]

use std::fs;
use std::path::{Path, PathBuf};

const CRATE: &str = env!("CARGO_MANIFEST_DIR");
const HEADER: &str = "| file | lines | job |\n|---|--:|---|\n";

fn guide() -> PathBuf {
    Path::new(CRATE).join("../docs/audit.md")
}

/// The name below `src` and the text of each file in `folder`.
fn sources(folder: &Path, prefix: &str) -> Vec<(String, String)> {
    let each = fs::read_dir(folder).unwrap().flat_map(|entry| {
        let path = entry.unwrap().path();
        let name = format!("{prefix}{}", path.file_name().unwrap().display());
        if path.is_dir() {
            sources(&path, &(name + "/"))
        } else {
            vec![(name, fs::read_to_string(path).unwrap())]
        }
    });
    each.collect()
}

/// The lines before any tests that are neither blank nor comments.
fn code_lines(text: &str) -> usize {
    let lines = text.lines().map(str::trim).take_while(|line| *line != "#[cfg(test)]");
    lines.filter(|line| !line.is_empty() && !line.starts_with("//")).count()
}

fn table() -> String {
    let mut sources = sources(&Path::new(CRATE).join("src"), "");
    sources.sort_by_key(|(name, _)| (name.contains('/'), name.clone()));
    let rows = sources.iter().map(|(name, text)| {
        let heading = text.lines().next().unwrap().trim_start_matches("//! ");
        let job = heading.split(". ").next().unwrap().trim_end_matches('.');
        format!("| `{name}` | {} | {job} |\n", code_lines(text))
    });
    let total: usize = sources.iter().map(|(_, text)| code_lines(text)).sum();
    format!("{HEADER}{}| **all** | **{total}** | |\n", rows.collect::<String>())
}

#[test]
fn the_guide_counts_every_trusted_file() {
    let guide_text = fs::read_to_string(guide()).unwrap();
    let start = guide_text.find(HEADER).unwrap();
    let end = start + guide_text[start..].find("\n\n").unwrap() + 1;
    let current = [&guide_text[..start], &table(), &guide_text[end..]].concat();
    if std::env::var_os("UPDATE_AUDIT").is_some() {
        fs::write(guide(), &current).unwrap();
    }
    let stale = "docs/audit.md is stale: run UPDATE_AUDIT=1 cargo test -p odecert-check --test audit";
    assert!(fs::read_to_string(guide()).unwrap() == current, "{stale}");
}

#[test]
fn the_guide_names_every_dependency() {
    let [guide, manifest] =
        [guide(), Path::new(CRATE).join("Cargo.toml")].map(|path| fs::read_to_string(path).unwrap());
    let lines =
        manifest.split_once("[dependencies]\n").unwrap().1.lines().take_while(|line| !line.is_empty());
    let names: Vec<_> = lines.filter_map(|line| line.split(['.', ' ']).next()).collect();
    assert!(!names.is_empty());
    for name in names {
        assert!(guide.contains(&format!("| `{name}`")), "docs/audit.md does not list {name}");
    }
}
