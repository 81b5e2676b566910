//! How the cost grows with the stiffness, and the classic stiff problems beside scipy's Radau.

use std::process::Command;

use odecert_tests::certs;
use serde_json::Value;

use crate::measure::{Bench, Measured, ends};

const CLASSICS: [&str; 4] = ["robertson", "hires", "oregonator", "vanderpol-1000"];

/// The widest bound, the steps, the strides and both times. Each segment of a tube counts as a stride.
fn cells(outcome: &Result<Measured, String>) -> String {
    let Ok(measured @ Measured { prove, check, result, .. }) = outcome else {
        return "**failed** | - | - | - | -".into();
    };
    let (steps, strides) = (&result["steps"], &result["strides"]);
    format!("{} | {steps} | {strides} | {:.3} | {:.3}", measured.widest(), prove.cpu, check.cpu)
}

fn growth(bench: &Bench, notes: &mut Vec<String>) {
    let tracking = |power: u32| {
        format!(
            "ode.x = '-1e{power}*(x - cos(t)) - sin(t)'\ninitial.x = 0\nflow = {{ until = 20, width = '1e-6' }}"
        )
    };
    let oscillator = |power: u32| {
        let mu = 10u32.pow(power / 2);
        let system = format!("ode = {{ x = 'y', y = '{mu}*(1 - x^2)*y - x' }}\ninitial = {{ x = 2, y = 0 }}");
        format!("{system}\nflow = {{ until = {}, width = '1e-3' }}", 2 * mu)
    };
    println!(
        "\n| problem | stiffness | widest bound | steps | strides | prove s | check s |\n|---|---|---|---|---|---|---|"
    );
    for (name, text) in [("tracking", tracking as fn(u32) -> String), ("van der Pol", oscillator)] {
        for power in [2, 4, 6, 8] {
            let outcome = bench.attempt(&bench.problem(&text(power)));
            println!("| {name} | 1e{power} | {} |", cells(&outcome));
            notes.extend(outcome.err().map(|why| format!("{name} at 1e{power}: {why}")));
        }
    }
}

/// What `radau.py` prints, or the last line of its complaint.
fn radau(name: &str) -> Result<Value, String> {
    let python = std::env::var("PYTHON").unwrap_or_else(|_| "python3".into());
    let mut command = Command::new(&python);
    // Idle threads of the linear algebra would count as CPU time.
    command
        .args(["-c", include_str!("radau.py"), name])
        .env("OMP_NUM_THREADS", "1")
        .env("OPENBLAS_NUM_THREADS", "1");
    let output = command.output().map_err(|why| format!("{python}: {why}"))?;
    serde_json::from_slice(&output.stdout)
        .map_err(|_| String::from_utf8_lossy(&output.stderr).lines().last().unwrap_or("no output").into())
}

/// How far Radau's final state lies outside the proved bounds. It would be large if the equations differed.
fn miss(radau: &Value, Measured { result, .. }: &Measured) -> f64 {
    let bounds = result["bounds"].as_object().into_iter().flatten();
    let each = bounds.zip(radau["state"].as_array().into_iter().flatten()).map(|((_, bound), value)| {
        let ([low, high], value) = (ends(bound).map(|end| end.to_f64()), value.as_f64().expect("a number"));
        (low - value).max(value - high)
    });
    each.fold(0.0, f64::max)
}

fn classics(bench: &Bench, notes: &mut Vec<String>) {
    println!(
        "\n| problem | widest bound | steps | strides | prove s | check s | Radau steps | Radau s | Radau outside by \
         | (prove + check)/Radau |\n|---|---|---|---|---|---|---|---|---|---|"
    );
    let mut skipped = None;
    for name in CLASSICS {
        let outcome = bench.attempt(&certs().join(format!("stiff/{name}.toml")));
        let peer = radau(name).map(|radau| {
            let cpu = radau["cpu"].as_f64().expect("a number");
            let beside = outcome.as_ref().map_or("- | -".into(), |own| {
                format!("{:.1e} | {:.2}", miss(&radau, own), (own.prove.cpu + own.check.cpu) / cpu)
            });
            format!("{} | {cpu:.3} | {beside}", radau["steps"])
        });
        println!("| stiff/{name} | {} | {} |", cells(&outcome), peer.as_deref().unwrap_or("- | - | - | -"));
        notes.extend(outcome.err().map(|why| format!("stiff/{name}: {why}")));
        skipped = skipped.or(peer.err());
    }
    notes.extend(
        skipped.map(|why| format!("Radau is skipped ({why}). Set PYTHON to a Python that has scipy.")),
    );
}

/// Prints both tables, each with the reasons for what it lacks.
pub fn run() {
    for table in [growth, classics] {
        let mut notes = Vec::new();
        table(&Bench::new(3.0), &mut notes);
        notes.iter().for_each(|note| println!("\n{note}"));
    }
}
