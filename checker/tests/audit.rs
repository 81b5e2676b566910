//! Keeps the tables in `docs/audit.md` true. `UPDATE_AUDIT=1` rewrites those of features and files.

#![allow(clippy::unwrap_used, reason = "a helper fails its test by panicking")]

mod sources;

use std::fs;
use std::path::{Path, PathBuf};

use sources::{code_lines, core_lines, features, features_of, lines_with, sources};

const CRATE: &str = env!("CARGO_MANIFEST_DIR");
const HEADER: &str = "| file | lines | feature | job |\n|---|--:|---|---|\n";
const FEATURES: &str = "| feature | adds | brings in | lines |\n|---|---|---|--:|\n";

fn guide() -> PathBuf {
    Path::new(CRATE).join("../docs/audit.md")
}

fn table() -> String {
    let sources = sources();
    let mut files: Vec<_> = sources
        .iter()
        .map(|(name, text)| (features_of(&sources, name).first().copied(), name, text))
        .collect();
    files.sort_by_key(|(feature, name, _)| (*feature, name.contains('/'), *name));
    let rows = files.iter().map(|(feature, name, text)| {
        let heading = text.lines().next().unwrap().trim_start_matches("//! ");
        let job = heading.split(". ").next().unwrap().trim_end_matches('.');
        format!("| `{name}` | {} | {} | {job} |\n", code_lines(text), feature.unwrap_or("core"))
    });
    let core = files.iter().filter(|(feature, ..)| feature.is_none());
    let core: usize = core.map(|(.., text)| core_lines(text)).sum();
    let all: usize = sources.values().map(|text| code_lines(text)).sum();
    format!(
        "{HEADER}{}| **core** | **{core}** | | |\n| **all** | **{all}** | | |\n",
        rows.collect::<String>()
    )
}

/// The table of features, with the order and the descriptions of the `old` one.
fn feature_table(old: &str) -> String {
    let (sources, mut features) = (sources(), features());
    let rows = old.lines().skip(2).map(|row| {
        let cells: Vec<_> = row.split('|').map(str::trim).collect();
        let name = cells[1].trim_matches('`');
        let named: Vec<_> = features.remove(name).unwrap().iter().map(|other| format!("`{other}`")).collect();
        format!("| `{name}` | {} | {} | {} |\n", cells[2], named.join(", "), lines_with(&sources, name))
    });
    let rows: String = rows.collect();
    assert!(features.is_empty(), "docs/audit.md does not list {features:?}");
    format!("{FEATURES}{rows}")
}

/// `text` with what `renew` makes of the table that starts with `header`.
fn renewed(text: &str, header: &str, renew: impl Fn(&str) -> String) -> String {
    let start = text.find(header).unwrap();
    let end = start + text[start..].find("\n\n").unwrap() + 1;
    [&text[..start], &renew(&text[start..end]), &text[end..]].concat()
}

#[test]
fn the_guide_counts_every_feature_and_every_trusted_file() {
    let guide_text = fs::read_to_string(guide()).unwrap();
    let current = renewed(&renewed(&guide_text, FEATURES, feature_table), HEADER, |_| table());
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
