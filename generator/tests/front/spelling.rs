//! Problem files as people type and save them give the statement of the clean file.

use odecert::Problem;
use odecert::problem::{Error, ErrorKind, parse_expression};

use crate::{assert_holds, problem};

const CLEAN: &str = r#"title = "Le régime"

[constants]
sigma = "[0.9, 1.1]"
k = "-0.5"

[ode]
theta = "x1"
x1 = "sigma*(1 - theta^2) - k*sin(2*pi*t)"

[initial]
theta = "1000"
x1 = "0.001"

[poincare]
section = "x1 = 0"
direction = "down"
finally = ["x1 <= 2", "x1 >= -2", "theta in [0, 1]"]
derivative = true
width = { time = "1", "dtheta/dx1" = "2" }
"#;

fn read(bytes: &[u8]) -> Result<Problem, Error> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    Problem::read(&file)
}

#[test]
fn other_spellings_give_the_same_statement() {
    let edits = [
        ("\n", "\r\n"),
        ("\n", "\r"),
        ("\n", "  \n\n\t"),
        ("title", "\u{feff}title"),
        ("title", "```toml\ntitle"),
        (" ", "\u{a0}"),
        ("-", "−"),
        ("\"-0.5\"", "−0.5"),
        ("\"-0.5\"", "-.5"),
        ("\"-0.5\"", "“-0.5”"),
        ("\"-0.5\"", "\"\"\"\n-0.5\"\"\""),
        ("\"-0.5\"", "\"\\u002d0.5\""),
        ("*", "×"),
        ("*", " · "),
        ("^", "**"),
        ("^2", "²"),
        ("<=", "≤"),
        (">=", "≥"),
        (" in ", " ∈ "),
        (" in ", " IN "),
        ("sigma", "σ"),
        ("sigma*", "σ*"),
        ("theta", "θ"),
        ("x1", "x₁"),
        ("pi", "π"),
        ("pi", "PI"),
        ("sin", "Sin"),
        ("[ode]", "[ODE]"),
        ("[poincare]", "[Poincaré]"),
        ("direction = \"down\"", "Direction = 'DOWN'"),
        ("true", "True"),
        ("true", "\"true\""),
        ("time", "Time"),
        ("\"1000\"", "1_000"),
        ("\"1000\"", "\"１０００\""),
        ("\"0.001\"", "1e-3"),
        ("\"[0.9, 1.1]\"", "[0.9, 1.1]"),
        ("\"[0.9, 1.1]\"", "[\"0.9\", \"1.1\"]"),
        ("[0.9, 1.1]", "[0.9,1.1]"),
        ("derivative", "returns = 1 # it's “the default”\nderivative"),
    ];
    for (clean, typed) in edits {
        assert_holds(CLEAN, clean);
        assert_eq!(read(CLEAN.replace(clean, typed).as_bytes()), Ok(problem(CLEAN)), "{typed:?}");
    }
}

#[test]
fn wide_encodings_give_the_same_statement() {
    for text in [CLEAN.to_owned(), format!("\u{feff}{CLEAN}")] {
        let encodings: [Vec<u8>; 4] = [
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.chars().map(u32::from).flat_map(u32::to_le_bytes).collect(),
            text.chars().map(u32::from).flat_map(u32::to_be_bytes).collect(),
        ];
        for bytes in encodings {
            assert_eq!(read(&bytes), Ok(problem(CLEAN)));
        }
    }
}

#[test]
fn a_legacy_code_page_is_named_and_not_guessed() {
    let latin1: Vec<u8> = CLEAN.chars().map(|character| character as u8).collect();
    let error = read(&latin1).unwrap_err();
    assert_eq!(error.kind, ErrorKind::Encoding);
    assert_holds(&error.to_string(), ":1:14: the file is neither UTF-8 nor UTF-16");
    assert_holds(&error.to_string(), "save the file as UTF-8");
}

#[test]
fn a_raised_dot_that_may_be_a_decimal_point_is_refused() {
    let error = read(include_bytes!("../data/raised-dot.toml")).unwrap_err();
    assert_holds(&error.to_string(), ":4:6: a raised dot between digits may be a decimal point or a product");
    for typed in
        ["0⋅5", "1∙25*x", "x^2·5", "２·５", "1_000·5", "2·5e3", "2\u{200b}·5", "2·10", "2·5^2", "1·5×10³"]
    {
        assert_eq!(parse_expression(typed).map_err(|error| error.kind), Err(ErrorKind::Ambiguous), "{typed}");
    }
    for typed in ["x*·5", "x··2", "x××2"] {
        assert_holds(&parse_expression(typed).unwrap_err().message, "two signs of multiplication");
    }
    for typed in
        ["2 · 5", "2·x", "x2·5", "x²·5", "2.5·4", "4·2.5", "1e3·5", "2·10^3", "2·10**3", "2·10⁻³", "2·(5)"]
    {
        assert_eq!(parse_expression(typed).unwrap(), parse_expression(&typed.replace('·', "*")).unwrap());
    }
}

#[test]
fn a_superscript_next_to_another_power_needs_brackets() {
    let error = read(include_bytes!("../data/two-powers.toml")).unwrap_err();
    assert_holds(&error.to_string(), ":2:9: a superscript next to another power");
    assert_holds(&error.to_string(), "add brackets");
    for typed in ["x²**3", "x² ^ 3", "x² ³", "x⁻¹^2", "sin(x)²^y", "x^2³", "x**-2³"] {
        assert_eq!(parse_expression(typed).map_err(|error| error.kind), Err(ErrorKind::Ambiguous), "{typed}");
    }
    let clear = [
        ("(x²)^3", "(x^2)^3"),
        ("x^(2³)", "x^2^3"),
        ("x²³", "x^23"),
        ("2^-x²", "2^(-(x^2))"),
        ("x²-2³", "x^2-2^3"),
    ];
    for (typed, plain) in clear {
        assert_eq!(parse_expression(typed).unwrap(), parse_expression(plain).unwrap());
    }
}
