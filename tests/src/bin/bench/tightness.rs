//! The widths of proved bounds beside the true ones.

use odecert_tests::{certs, decimal};
use serde_json::Value;

/// Prints a row for each true range of these examples, given the checker's JSON for each.
pub fn print(results: &[(String, Value)]) {
    let expected = std::fs::read(certs().join("expected.json")).expect("the true values");
    let expected: Value = serde_json::from_slice(&expected).expect("JSON");
    let width = |ends: [&Value; 2]| {
        let [low, high] = ends.map(|end| decimal(end.as_str().expect("a decimal")));
        (high - low).to_f64()
    };
    println!("\n| problem | bound | true width | proved width | ratio |\n|---|---|---|---|---|");
    for (name, result) in results {
        for (bound, truth) in expected[name].as_object().into_iter().flatten() {
            let proved = &result["bounds"][bound];
            let (truth, proved) = (width([&truth["min"], &truth["max"]]), width([&proved[0], &proved[1]]));
            println!("| {name} | {bound} | {truth:.3e} | {proved:.3e} | {:.2} |", proved / truth);
        }
    }
}
