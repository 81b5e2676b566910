//! Starts and sections that need more than the equations suggest, and failures that must be prompt and plain.

use std::time::{Duration, Instant};

use odecert::{Failure, Settings};
use odecert_check::Theorem;
use odecert_check::bundle::Certificate;
use odecert_check::evidence::Record;
use odecert_check::number::Interval;
use odecert_tests::{check, decimal, problem, prove};

const DECAY: &str = r#"ode = { x = "-x" }"#;
const ROTATION: &str = r#"ode = { x = "y", y = "-x" }"#;
const VAN_DER_POL: &str = r#"ode = { x = "y", y = "(1 - x^2)*y - x" }"#;

fn proved(lines: &[&str]) -> Theorem {
    check(&prove(&problem(&lines.join("\n")), 0).unwrap(), 0, false).unwrap()
}

fn assert_holds(theorem: &Theorem, name: &str, [low, high]: [&str; 2]) {
    let range = &theorem.bounds.iter().find(|bound| bound.name == name).unwrap().range;
    assert!(range.contains(&Interval::between(decimal(low), decimal(high))), "{name} in {range}");
}

fn refusal(lines: &[&str], settings: Settings) -> String {
    match odecert::certify(&problem(&lines.join("\n")), settings) {
        Err(Failure::NotProved(why)) => why,
        outcome => panic!("{:?}", outcome.map(|_| "proved")),
    }
}

/// Asserts that the refusal has each of `phrases`, and does not advise more time.
fn assert_hopeless(lines: &[&str], phrases: &[&str]) {
    let why = refusal(lines, Settings::default());
    assert!(phrases.iter().all(|phrase| why.contains(phrase)), "{why}");
    assert!(!why.contains("time-limit") && !why.contains("time limit"), "{why}");
}

fn within(limit: Duration) -> Settings {
    let mut settings = Settings::default();
    settings.deadline = Some(Instant::now() + limit);
    settings
}

#[test]
fn a_start_may_be_the_square_of_a_range() {
    assert_holds(&proved(&[include_str!("repairs/square-start.toml")]), "x", ["0", "1.4715177"]);
}

#[test]
fn a_start_may_be_a_disc_in_polar_form() {
    let theorem = proved(&[include_str!("repairs/polar-disc.toml")]);
    for name in ["x", "y"] {
        assert_holds(&theorem, name, ["-0.1471517", "0.1471517"]);
    }
}

#[test]
fn a_start_too_wide_for_its_series_is_halved() {
    let constants = "constants = { a = [0.001, 10], b = [0, 1] }";
    let theorem =
        proved(&[constants, DECAY, r#"initial = { x = "b + 1/a" }"#, "flow = { until = 1, width = 369 }"]);
    assert_holds(&theorem, "x", ["0.036788", "368.2473"]);
}

#[test]
fn a_start_may_straddle_a_section_that_it_crosses_the_other_way() {
    let theorem = proved(&[include_str!("repairs/straddling-start.toml")]);
    assert_holds(&theorem, "x", ["-1.104536", "-0.900001"]);
    assert_holds(&theorem, "time", ["3.030936", "3.252249"]);
}

#[test]
fn a_start_may_straddle_a_section_in_its_direction() {
    let claim = r#"poincare = { section = "y = 0", direction = "down" }"#;
    let bytes =
        prove(&problem(&[ROTATION, "initial = { x = 1, y = [-0.1, 0.1] }", claim].join("\n")), 0).unwrap();
    assert!(Certificate::read(&bytes[..]).unwrap().records.contains(&Record::Sides));
    // Orbits from just above the section cross at once, and those from it take a whole turn.
    assert_holds(&check(&bytes, 0, false).unwrap(), "time", ["1e-30", "6.283185"]);
}

#[test]
fn a_set_lands_beside_a_variable_that_is_exactly_zero() {
    let claim = r#"poincare = { section = "x = 1", direction = "up" }"#;
    let theorem = proved(&[r#"ode = { x = "1/(2 - x)", y = "y" }"#, "initial = { x = 0, y = 0 }", claim]);
    assert_holds(&theorem, "time", ["1.5", "1.5"]);
}

#[test]
fn a_slow_linear_system_reaches_its_section() {
    assert_holds(&proved(&[include_str!("repairs/slow-section.toml")]), "time", ["108.5624", "111.3386"]);
}

#[test]
fn a_spacecraft_reaches_its_section_alike_on_any_number_of_threads() {
    let problem = problem(include_str!("repairs/approach-section.toml"));
    let bytes = prove(&problem, 2).unwrap();
    assert!(bytes == prove(&problem, 1).unwrap());
    let theorem = check(&bytes, 0, false).unwrap();
    assert_holds(&theorem, "time", ["108.6993", "111.5773"]);
    assert_holds(&theorem, "y", ["-34.8040", "-28.6019"]);
}

#[test]
fn a_set_that_is_hundreds_of_strides_long_lands() {
    let theorem = proved(&[
        r#"ode = { x = "-0.01*x", y = "-10*(y - x^2)" }"#,
        "initial = { x = [1, 1.2], y = [0, 1] }",
        r#"poincare = { section = "x = 0.5", direction = "down", width = { time = 18.5 } }"#,
    ]);
    // The time is 100 log(2x).
    assert_holds(&theorem, "time", ["69.3148", "87.5468"]);
}

#[test]
fn fifteen_variables_may_have_their_derivative() {
    assert_eq!(proved(&[include_str!("repairs/fifteen-derivatives.toml")]).bounds.len(), 15 + 15 * 15);
}

#[test]
fn a_step_of_long_numbers_fits_the_limits() {
    let ode = r#"ode = { x = "y", y = "-x", z = "x - z" }"#;
    let theorem =
        proved(&[ode, "initial = { x = 1, y = 1, z = 1 }", "flow = { until = 100, width = 1e-550 }"]);
    assert!(theorem.bounds[0].range.width() <= decimal("1e-550"));
}

#[test]
fn a_span_out_of_reach_is_refused_with_the_reach() {
    for text in [include_str!("repairs/endless.toml"), include_str!("repairs/unprovable-endless-span.toml")] {
        assert_hopeless(&[text], &["the proof stops at t = ", "would cover a span of only", "shorter span"]);
    }
}

#[test]
fn a_time_limit_does_not_lift_the_limit_on_memory() {
    let why = refusal(&[include_str!("repairs/endless.toml")], within(Duration::from_secs(3600)));
    assert!(why.contains("4 GiB"), "{why}");
}

#[test]
fn a_vast_span_is_proved_if_its_strides_grow() {
    let theorem = proved(&[r#"ode = { x = "-x^2" }"#, "initial = { x = 1 }", "flow = { until = 1e30 }"]);
    assert_holds(&theorem, "x", ["0.999999999999999999999999999999e-30", "1e-30"]);
}

#[test]
fn too_many_steps_are_refused_before_the_first_if_no_leap_can_cover_them() {
    assert_hopeless(&[include_str!("repairs/many-steps.toml")], &["before the first", "does not settle"]);
    let scheme = r#"scheme = { method = "euler", format = "binary64", h = 0.01, steps = 1e9 }"#;
    let forced = [r#"ode = { x = "sin(t) - x" }"#, "initial = { x = 1 }", scheme];
    assert_hopeless(&forced, &["before the first", "use the time"]);
    assert_hopeless(&[r#"ode = { x = "1" }"#, "initial = { x = 1 }", scheme], &["stopped after 2048 of"]);
}

#[test]
fn a_long_run_that_settles_still_leaps() {
    let scheme = r#"scheme = { method = "euler", format = "binary64", h = 0.01, steps = 1e9 }"#;
    let theorem = proved(&[r#"ode = { x = "x*(1 - x)" }"#, "initial = { x = 0.5 }", scheme]);
    assert!(theorem.steps < 20_000);
}

#[test]
fn sampling_stops_at_the_deadline() {
    // A sample that ignored the deadline would find that this orbit never returns.
    let claim = r#"poincare = { section = "x = 5", direction = "up" }"#;
    for lines in
        [&[ROTATION, "initial = { x = 1, y = 0 }", claim][..], &[include_str!("repairs/many-returns.toml")]]
    {
        let why = refusal(lines, within(Duration::ZERO));
        assert!(why.contains("ran out of time") && why.contains("a longer time limit"), "{why}");
    }
}

#[test]
fn a_width_past_the_limit_on_precision_names_it() {
    let limit = "at most 2048 bits of precision";
    assert_hopeless(&[include_str!("repairs/too-many-digits.toml")], &["needs about 33", limit]);
    let claim = r#"periodic = { section = "y = 0", direction = "down", radius = 0.1, width = 1e-1000 }"#;
    assert_hopeless(&[VAN_DER_POL, "initial = { x = 2, y = 0 }", claim], &[limit]);
}

#[test]
fn a_condition_that_is_false_at_the_start_is_called_so() {
    let equal = ["x < 0.999 is false at the start", "two sides are equal"];
    assert_hopeless(&[include_str!("repairs/false-at-start.toml")], &equal);
    let claim = r#"flow = { until = 1, always = ["x < 0.999"] }"#;
    assert_hopeless(&[DECAY, "initial = { x = [0, 0.999] }", claim], &equal);
    let claim = r#"flow = { from = 2, until = 3, always = ["x - y + t <= 2.9"] }"#;
    assert_hopeless(
        &[ROTATION, "initial = { x = [0, 1], y = [0, 1] }", claim],
        &["t = 2", "false at the start: at x = 1, y = 0, it fails by 0.1"],
    );
}

#[test]
fn a_false_width_is_not_blamed_on_time_when_the_set_is_lost() {
    let lorenz = r#"ode = { x = "10*(y - x)", y = "x*(28 - z) - y", z = "x*y - 8/3*z" }"#;
    let initial = "initial = { x = [1, 2], y = [1, 2], z = [1, 2] }";
    assert_hopeless(&[lorenz, initial, "flow = { until = 12, width = 0.01 }"], &["the claim looks false"]);
}

#[test]
fn a_final_condition_with_no_margin_is_not_blamed_on_time() {
    let claim = r#"flow = { until = 1, finally = ["x < 0.1"] }"#;
    assert_hopeless(&[r#"ode = { x = "0" }"#, "initial = { x = 0.1 }", claim], &["x < 0.1", "weaker claim"]);
}

#[test]
fn a_divisor_that_is_zero_with_its_dividend_is_rewritten() {
    let phrases = ["in the equation of m, the divisor 1 - exp(-v) reaches zero", "as v*exprel(-v)"];
    assert_hopeless(&[include_str!("repairs/which-divisor.toml")], &phrases);
    let lines =
        [r#"ode = { x = "(t - 1)/(exp(t - 1) - 1)" }"#, "initial = { x = 0 }", "flow = { until = 2 }"];
    assert_hopeless(&lines, &["as (t - 1)*exprel(t - 1)"]);
}

#[test]
fn a_divisor_that_no_sampled_orbit_meets_is_named() {
    let ode = r#"ode = { x = "0", y = "1/(x - 0.3)^2" }"#;
    let lines = [ode, "initial = { x = [0, 1], y = 0 }", "flow = { until = 1 }"];
    assert_hopeless(&lines, &["t = 0", "(x - 0.3)^2 in the equation of y"]);
}

#[test]
fn each_operand_that_leaves_its_domain_is_named() {
    for (rate, start, fault) in [
        ("tan(t)", "0", "near t = 1.5708: in the equation of x, the divisor cos(t) reaches zero"),
        ("-sqrt(x)", "1", "near t = 2: in the equation of x, the argument x of a root is not positive"),
        ("1/(9 + x) + log(1 - t)", "1", "the argument 1 - t of a logarithm is not positive"),
        ("(x - 0.3)^-1", "[0, 1]", "t = 0: in the equation of x, the divisor x - 0.3 reaches zero"),
        ("-x", r#""sqrt(a)""#, "t = 0: in the initial value of x, the argument a of a root is not positive"),
    ] {
        let (ode, initial) = (format!("ode.x = {rate:?}"), format!("initial.x = {start}"));
        assert_hopeless(&["constants.a = [0, 1]", &ode, &initial, "flow.until = 3"], &[fault]);
    }
}

#[test]
fn a_quotient_does_not_read_as_a_derivative() {
    let disguise = include_str!("repairs/derivative-disguise.toml");
    for condition in ["dx/dx <= 1", "2*dx/dx <= 2", "-dx/dx <= 1", "dx/dx^2 <= 1", "1 + dx/dx*2 in [3, 3]"] {
        let theorem = proved(&[&disguise.replace("dx/dx <= 1", condition)]);
        assert!(!theorem.text.contains("dx/dx"), "{theorem}");
        assert_holds(&theorem, "dx/dx", ["22026.465794806716", "22026.465794806717"]);
    }
}

#[test]
fn a_letter_of_the_theorem_is_not_a_name_of_the_problem() {
    let boundary = include_str!("repairs/boundary-letter.toml");
    for letter in ["a", "c", "f"] {
        let text = proved(&[&boundary.replace("c = \"-100\"", &format!("{letter} = -100"))]).text;
        assert!(
            text.contains(&format!("  {letter} = -100\n")) && text.contains(&format!("${letter}")),
            "{text}"
        );
        assert_eq!(
            words(&text, letter),
            usize::from(letter == "a") * words(&proved(&[boundary]).text, "a") + 1
        );
    }
    let claim = r#"periodic = { section = "q = 0", direction = "down", radius = 0.1 }"#;
    let named = |name: &str| {
        let ode = format!(r#"ode = {{ {name} = "q", q = "(1 - {name}^2)*q - {name}" }}"#);
        proved(&[&ode, &format!("initial = {{ {name} = 2, q = 0 }}"), claim]).text
    };
    assert!(named("p").contains("$p"));
    assert_eq!(words(&named("r"), "p"), 0);
}

/// How often `name` stands in `text` as a whole word.
fn words(text: &str, name: &str) -> usize {
    text.split(|c: char| !c.is_alphanumeric() && !"_$".contains(c)).filter(|word| *word == name).count()
}

#[test]
fn exact_inputs_need_a_representable_number() {
    let empty = include_str!("repairs/no-inputs.toml");
    assert_hopeless(&[empty], &["holds no representable number"]);
    assert_hopeless(&[&empty.replace("binary32", "binary16")], &["holds no representable number"]);
    for mended in [empty.replace("binary32", "binary64"), empty.replace("3*2^-25", "4*2^-25")] {
        assert_holds(&proved(&[&mended]), "total", ["0", "0"]);
    }
    let linear = "[linear]\nstep = ['y = y + h*lambda*y']\nformat = 'binary32'\nh_lambda = '[-1, 0]'";
    assert_hopeless(&[linear, "h = '[1 + 2^-25, 1 + 3*2^-25]'"], &["hold no representable number"]);
}
