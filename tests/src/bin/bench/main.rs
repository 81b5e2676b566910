//! The benchmark. Its arguments choose parts: `orbits`, `scaling`, `stiffness`, the start of an
//! example's name, or a file.

mod measure;
mod orbits;
mod stiffness;
mod tightness;

use std::path::PathBuf;

use measure::{Bench, Measured};
use odecert_tests::{certs, examples};

const HEADER: &str = "\n| problem | widest bound | prove s | check s | steps | strides | bundle kB | prove MB | check MB |\n\
                      |---|---|---|---|---|---|---|---|---|";

fn print_row(name: &str, measured: &Measured) {
    let (Measured { prove, check, kilobytes, result }, widest) = (measured, measured.widest());
    println!(
        "| {name} | {widest} | {:.4} | {:.4} | {} | {} | {kilobytes:.1} | {:.0} | {:.0} |",
        prove.cpu, check.cpu, result["steps"], result["strides"], prove.megabytes, check.megabytes
    );
}

/// Ten times the span, two threads, and GMP's integers.
fn scaling(bench: &Bench) {
    println!("{HEADER}");
    let systems = [
        ("van der Pol, point", "ode = { x = 'y', y = '(1 - x^2)*y - x' }\ninitial = { x = 2, y = 0 }", 1000),
        (
            "van der Pol, box",
            "ode = { x = 'y', y = '(1 - x^2)*y - x' }\ninitial = { x = [1.999, 2.001], y = [-0.001, 0.001] }",
            100,
        ),
    ];
    for (name, system, span) in systems {
        for span in [span, 10 * span] {
            print_row(
                &format!("{name}, until {span}"),
                &bench.measure(&bench.problem(&format!("{system}\nflow = {{ until = {span} }}"))),
            );
        }
    }
    let one = bench.measure(&certs().join("lorenz/attractor.toml"));
    let ((two, _), (reference, result)) = (bench.check(&["--jobs", "2"]), bench.check(&["--reference"]));
    assert_eq!(result, one.result, "the two kinds of integer disagree");
    println!(
        "\nChecking lorenz/attractor: {:.2} s on one thread and {:.2} s on two, {:.2} times as fast; {:.1} CPU s with GMP alone",
        one.check.wall,
        two.wall,
        one.check.wall / two.wall,
        reference.cpu
    );
}

fn main() {
    let parts: Vec<String> = std::env::args().skip(1).collect();
    let chosen = |name: &str| parts.is_empty() || parts.iter().any(|part| name.starts_with(part));
    let files =
        parts.iter().filter(|part| part.ends_with(".toml")).map(|part| (part.clone(), PathBuf::from(part)));
    let problems = examples().into_iter().filter(|(name, _)| chosen(name) && !name.contains("unprovable"));
    let mut disturbed = Vec::new();
    for (row, (name, path)) in problems.chain(files).enumerate() {
        if row == 0 {
            println!("{HEADER}");
        }
        let measured = Bench::new(1.0).measure(&path);
        print_row(&name, &measured);
        disturbed.extend(name.starts_with("inputs/").then_some((name, measured.result)));
    }
    if !disturbed.is_empty() {
        tightness::print(&disturbed);
    }
    if chosen("orbits") {
        orbits::run();
    }
    if chosen("scaling") {
        scaling(&Bench::new(5.0));
    }
    if chosen("stiffness") {
        stiffness::run();
    }
}
