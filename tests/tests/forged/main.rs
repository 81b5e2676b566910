//! Forged bundles whose theorem is false or misleading. Each passes every premise but one.

use odecert_check::{Error, Options, Shard};

fn read(name: &str) -> (Vec<u8>, Options) {
    let mut options = Options::default();
    options.with_clauses = true;
    (std::fs::read(format!("{}/tests/forged/{name}.cert", env!("CARGO_MANIFEST_DIR"))).unwrap(), options)
}

fn refusal(name: &str, extra_bits: u32) -> Error {
    let (bundle, mut options) = read(name);
    options.extra_bits = extra_bits;
    odecert_check::check(&bundle[..], &options).unwrap_err()
}

#[track_caller]
fn is_unreadable(name: &str, words: &str) {
    let error = refusal(name, 0);
    assert!(error.premise().is_none() && error.to_string().contains(words), "{error}");
}

#[test]
fn an_undecided_event_is_not_left_to_a_stride_that_starts_elsewhere_or_never() {
    assert_eq!(refusal("event-lost-at-start", 0).premise(), Some("due"));
    assert_eq!(refusal("event-lost-in-no-time", 0).premise(), Some("due"));
}

#[test]
fn the_equations_count_on_a_span_of_no_length() {
    assert_eq!(refusal("undefined-in-no-time", 0).premise(), Some("domain"));
    assert_eq!(refusal("power-in-no-time", 0).premise(), Some("domain"));
    is_unreadable("text-as-a-rate", "has no meaning");
}

#[test]
fn malformed_sides_cannot_join_into_one_gap() {
    is_unreadable("joined-operands", "postfix order");
    is_unreadable("joined-section", "postfix order");
}

#[test]
fn a_theorem_that_the_printer_gave_up_on_is_refused() {
    is_unreadable("spent-allowance", "units of work");
}

#[test]
fn a_space_cannot_turn_a_label_into_another_point() {
    assert_eq!(refusal("spaced-label", 0).premise(), Some("label"));
}

#[test]
fn extra_bits_do_not_make_up_for_too_few() {
    assert_eq!(refusal("no-precision", 64).premise(), Some("precision"));
}

#[test]
fn a_block_cannot_take_the_symbols_from_the_probe_of_a_leap() {
    assert_eq!(refusal("block-in-a-probe", 0).premise(), Some("cover"));
}

#[test]
fn a_step_from_a_set_without_its_symbols_leaves_the_fault_to_the_step_that_named_it() {
    let (bundle, options) = read("set-without-symbols");
    assert!(refusal("set-without-symbols", 0).to_string().starts_with("step 1"));
    // This shard runs the second step without the first, as a thread may.
    assert_eq!(Shard { number: 2, count: 2 }.check(&bundle[..], &options).err(), None);
}
