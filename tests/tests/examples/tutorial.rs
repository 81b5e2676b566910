//! The tutorials show the real problem files and the real output.

use odecert::Problem;
use odecert_tests::{certs, check, prove};

fn assert_shown(page: &str, example: &str) {
    let page = std::fs::read_to_string(certs().with_file_name("docs").join(page)).unwrap();
    let path = certs().join(example);
    assert!(page.contains(&std::fs::read_to_string(&path).unwrap()), "the page does not show {example}");
    let theorem = check(&prove(&Problem::read(&path).unwrap(), 0).unwrap(), 0, false).unwrap().to_string();
    assert!(page.contains(&theorem), "the page does not show\n{theorem}");
}

#[test]
fn first_proof() {
    assert_shown("tutorial.md", "flow/vanderpol.toml");
}

#[test]
fn periodic_orbit() {
    assert_shown("periodic-orbits.md", "returns/vanderpol-cycle.toml");
}
