//! The `odecert` binary: its statuses, its streams and its files.

use std::fs;

use odecert::verify::difference;
use odecert_check::bundle::Number;
use odecert_check::statement::{Cell, Claim};

use crate::folder::{DECAY, Folder};
use crate::{assert_holds, problem, starter};

#[test]
fn prove_verify_and_statement_name_one_theorem() {
    let folder = Folder::new();
    let theorem = folder.run("prove p.toml -o p.cert --jobs 1 --time-limit 60");
    assert_holds(&theorem, folder.run("statement p.toml").lines().last().unwrap());
    assert_eq!(folder.run("verify p.toml p.cert --jobs 2"), theorem);
    assert_holds(&folder.run("prove p.toml -o unchecked.cert --no-check"), "not yet checked");
    assert_eq!(folder.read("unchecked.cert"), folder.read("p.cert"));
}

#[test]
fn the_verified_rules_have_no_tubes_and_no_switches() {
    let folder = Folder::new();
    let stiff = "ode.x = '-400*(x - cos(t))'\ninitial.x = 0\nflow.until = 20";
    folder.write("stiff.toml", stiff);
    for (option, has_tube) in [("", true), (" --verified", false)] {
        folder.run(&format!("prove stiff.toml -o stiff.cert{option}"));
        assert_eq!(folder.run("dump stiff.cert").contains("segments"), has_tube);
    }
    folder.write("kink.toml", stiff.replace("cos", "abs"));
    folder.fails("prove kink.toml -o kink.cert --verified", 2, "does not cover `abs(t)`");
}

#[test]
fn every_step_is_for_schemes_only() {
    let folder = Folder::new();
    folder.fails("prove p.toml -o p.cert --every-step", 2, "--every-step is for [scheme] claims only");
    folder.write("p.toml", starter("scheme"));
    assert_holds(&folder.run("prove p.toml -o p.cert --every-step"), "Proved");
}

#[test]
fn a_stiff_failure_names_what_rules_out_tubes() {
    let folder = Folder::new();
    let slow = "ode = { x = 'y', y = '1e5*(1 - x^2)*y - x' }\ninitial = { x = 2, y = 0 }\n";
    let section = "poincare = { section = 'x = 0', direction = 'down' }";
    let derivative = section.replace(" }", ", derivative = true }");
    for (claim, option, cause) in [(section, " --verified", "--verified"), (&derivative, "", "`derivative`")]
    {
        folder.write("p.toml", format!("{slow}{claim}"));
        let output = folder.command(&format!("prove p.toml -o p.cert{option}")).output().unwrap();
        let message = String::from_utf8(output.stderr).unwrap();
        assert_holds(&message, "strides are too short");
        assert_holds(&message, &format!("the equations are stiff, and {cause} rules out tubes"));
        assert_eq!((output.status.code(), message.contains("never returns")), (Some(1), false));
    }
}

#[test]
fn a_long_run_from_a_point_says_how_to_ask_for_tight_bounds() {
    let folder = Folder::new();
    let notes = |keys: &str| {
        let scheme = format!("[scheme]\nmethod = 'euler'\nformat = 'binary64'\n{keys}");
        folder.write("p.toml", format!("ode.x = '1/3 - x'\ninitial.x = 1\n{scheme}"));
        let output = folder.command("prove p.toml -o p.cert --no-check").output().unwrap();
        assert_eq!(output.status.code(), Some(0));
        String::from_utf8(output.stderr).unwrap()
    };
    assert_holds(&notes("h = 0.01\nsteps = 3000000"), "For tight ones, add --every-step");
    assert_holds(&notes("h = 0.01\nsteps = 5000000\nat_most.total = 1"), "at most 4194304 steps");
    assert_eq!(notes("h = 0.01\nsteps = 3000000\nat_most.roundoff = 1"), "");
    assert_eq!(notes("h = 0.01\nsteps = 100"), "");
}

#[test]
fn verify_ignores_the_title_and_names_any_other_difference() {
    let folder = Folder::new();
    folder.run("prove p.toml -o p.cert");
    folder.write("q.toml", format!("title = 'Renamed'\n{DECAY}"));
    assert_holds(&folder.run("verify q.toml p.cert"), "Proved");
    folder.write("q.toml", DECAY.replace("until = 1", "until = 2"));
    folder.fails("verify q.toml p.cert", 1, "until differs\n  problem: 2\n  bundle:  1\n");
    folder.write("q.toml", starter("flow"));
    folder.fails("verify q.toml p.cert", 1, "the bundle proves another statement");
    folder.write("cut.cert", &folder.read("p.cert")[..100]);
    folder.fails("verify p.toml cut.cert", 2, "damaged: cut short");
    folder.fails("verify p.cert p.toml", 2, "this is a bundle");
}

#[test]
fn only_a_trapping_problem_without_cells_matches_any_cells() {
    let with_cell = |expansion: i32| {
        let mut read = problem(starter("trapping"));
        let Claim::Trapping(claim) = &mut read.statement.claim else { unreachable!() };
        let unit = || [0, 1].map(|end| Number(end.into()));
        let expansion = Number(expansion.into());
        claim.cells.push(Cell {
            x: unit(),
            y: unit(),
            angle: unit(),
            expansion,
            preexpansion: Number::default(),
        });
        read
    };
    assert_eq!(difference(&problem(starter("trapping")), &with_cell(1).statement), None);
    assert_holds(&difference(&with_cell(2), &with_cell(1).statement).unwrap(), "cell 1 differs");
}

#[test]
fn pack_undoes_dump_and_judges_nothing() {
    let folder = Folder::new();
    folder.run("prove p.toml -o p.cert");
    let json = folder.run("dump p.cert");
    folder.write("p.json", &json);
    folder.run("pack p.json -o again.cert");
    assert_eq!(folder.read("again.cert"), folder.read("p.cert"));

    folder.write("p.json", json.replacen("\"1/2\"", "\"1/4\"", 1));
    folder.run("pack p.json -o false.cert");
    folder.fails("verify p.toml false.cert", 1, "not proved: false.cert: ");
    folder.write("p.json", "{}");
    folder.fails("pack p.json -o none.cert", 2, "not a bundle in JSON");
}

#[test]
fn a_failed_proof_leaves_the_earlier_output_and_nothing_else() {
    let folder = Folder::new();
    folder.write("p.cert", "earlier");
    folder.write("p.toml", DECAY.replace("x < 0.5", "x < 0.25"));
    folder.fails("prove p.toml -o p.cert", 1, "not proved: p.toml: ");
    folder.write("p.toml", DECAY.replace("-x", "-y"));
    folder.fails("prove p.toml -o p.cert", 2, "error: p.toml:2:7: ");
    assert_eq!(folder.read("p.cert"), b"earlier");
    assert_eq!(fs::read_dir(&folder.0).unwrap().count(), 2);
}

#[test]
fn an_unfit_output_is_refused_before_the_search() {
    let folder = Folder::new();
    let table = "x_min,x_max,y_min,y_max,angle_min,angle_max,expansion,preexpansion\n0,1,0,1,0,1,1,1";
    folder.write("c.csv", table);
    folder.write("p.toml", format!("{}cells = 'c.csv'", starter("trapping")));
    folder.fails("prove p.toml -o absent/p.cert", 2, "its folder does not exist");
    folder.fails("prove p.toml -o .", 2, "it is a folder");
    folder.fails("prove p.toml -o ./p.toml", 2, "it is also an input");
    folder.fails("prove p.toml -o c.csv", 2, "it is also an input");
    folder.fails("dump c.csv -o c.csv", 2, "it is also an input");
}

#[cfg(unix)]
#[test]
fn output_follows_links_keeps_permissions_and_may_be_a_stream() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = Folder::new();
    let mode = |name| fs::metadata(folder.path(name)).unwrap().permissions().mode() & 0o777;
    symlink("real.cert", folder.path("link.cert")).unwrap();
    let theorem = folder.run("prove p.toml -o link.cert");
    assert!(folder.path("link.cert").is_symlink());
    assert_eq!(mode("real.cert"), mode("p.toml"));

    fs::set_permissions(folder.path("real.cert"), fs::Permissions::from_mode(0o640)).unwrap();
    folder.run("prove p.toml -o real.cert");
    assert_eq!(mode("real.cert"), 0o640);

    let piped = folder.command("prove p.toml -o /dev/stdout").output().unwrap();
    assert_eq!((piped.stdout, piped.stderr), (folder.read("real.cert"), theorem.into_bytes()));
}

#[test]
fn a_mistake_anywhere_in_json_is_told_without_rust_types() {
    use serde_json::{Value, json};
    fn pointers(value: &Value, at: String) -> Vec<String> {
        let below: Vec<_> = match value {
            Value::Object(fields) => fields.iter().map(|(key, value)| (key.clone(), value)).collect(),
            Value::Array(items) => {
                items.iter().take(2).enumerate().map(|(i, item)| (i.to_string(), item)).collect()
            }
            _ => Vec::new(),
        };
        let below = below.into_iter().flat_map(|(key, value)| pointers(value, format!("{at}/{key}")));
        below.chain([at.clone()]).collect()
    }
    let rust = [
        "struct", "enum", "tuple", " variant", "sequence", "::", "u8", "u16", "u32", "u64", "usize", "i8",
        "i16", "i32", "i64",
    ];
    let mut refused = 0;
    for name in ["flow", "periodic", "scheme", "linear", "boundary"] {
        let bundle =
            odecert::certify(&problem(starter(name)), Default::default()).unwrap().to_bytes().unwrap();
        let mut good: Value = serde_json::from_str(&odecert::json::dump(&bundle[..]).unwrap()).unwrap();
        good["records"].as_array_mut().unwrap().truncate(1);
        for pointer in pointers(&good, String::new()) {
            for wrong in
                [json!(-1e30), json!(-5_000_000_000_i64), json!("Step"), json!([]), json!({ "Add": 1 })]
            {
                let mut bad = good.clone();
                *bad.pointer_mut(&pointer).unwrap() = wrong;
                let Err(failure) = odecert::json::pack(bad.to_string().as_bytes()) else { continue };
                let message = failure.to_string();
                assert!(!rust.iter().any(|word| message.contains(word)), "{pointer}: {message}");
                refused += 1;
            }
        }
    }
    assert!(refused > 500, "{refused}");
    let message = odecert::json::pack(&b"\n 7"[..]).unwrap_err().to_string();
    assert_holds(&message, "found integer `7`, expected an object at line 2 column ");
}

#[test]
fn a_title_that_a_png_cannot_show_gets_a_warning() {
    let folder = Folder::new();
    for (title, warns) in
        [("Decay 衰减", Some("`衰` (U+8870)")), ("דעיכה", Some("U+05D3")), ("Распад, é ≤ λ", None)]
    {
        folder.write("p.toml", format!("title = '{title}'\n{DECAY}"));
        folder.run("prove p.toml -o p.cert");
        assert_holds(&folder.run("plot p.cert -o -"), title);
        let output = folder.command("plot p.cert -o p.png").output().unwrap();
        let stderr = String::from_utf8(output.stderr).unwrap();
        assert_eq!((output.status.code(), stderr.starts_with("warning: ")), (Some(0), warns.is_some()));
        assert_holds(&stderr, warns.unwrap_or(""));
    }
}

#[test]
fn a_plot_counts_what_the_theorem_counts() {
    let folder = Folder::new();
    folder.write("p.toml", starter("flow"));
    let theorem = folder.run("prove p.toml -o p.cert");
    let count = theorem.lines().last().unwrap().split_inclusive('.').next().unwrap();
    assert_holds(count, " steps.");
    assert_holds(&folder.run("plot p.cert -o -"), count);
}

#[test]
fn examples_and_completions_are_printed() {
    let folder = Folder::new();
    assert_eq!(folder.run("example periodic"), starter("periodic"));
    assert_holds(&folder.run("example"), "flow\npoincare\n");
    folder.fails("example orbit", 2, "choose from flow, poincare");
    assert_holds(&folder.run("completions zsh"), "--time-limit");
}

#[test]
fn a_plot_has_the_format_of_its_name() {
    let folder = Folder::new();
    folder.run("prove p.toml -o p.cert");
    folder.run("plot p.cert -o p.svg");
    folder.run("plot p.cert -o p.PNG");
    assert!(folder.read("p.svg").starts_with(b"<svg") && folder.read("p.PNG").starts_with(b"\x89PNG"));
    folder.fails("plot p.cert -o p.pdf", 2, ".svg or .png");
}

#[test]
fn no_title_or_name_becomes_a_formula_in_csv() {
    let folder = Folder::new();
    folder.write("p.toml", format!("title = '=1+1,2'\n{DECAY}"));
    folder.run("prove p.toml -o p.cert");
    assert!(!folder.run("export p.cert").contains('='));
    folder.write("p.json", folder.run("dump p.cert").replace("\"x\"", "\"=x,y\""));
    folder.run("pack p.json -o named.cert");
    folder.fails("export named.cert", 2, "not a plain name");
}

#[test]
fn usage_errors_have_status_2() {
    let folder = Folder::new();
    folder.fails("", 2, "Usage");
    folder.fails("prove p.toml", 2, "--output");
    folder.fails("prove absent.toml -o p.cert", 2, "absent.toml: cannot read the file");
    folder.fails("prove p.toml -o p.cert --time-limit nan", 2, "a number of seconds");
    folder.fails("prove p.toml -o p.cert -j -1", 2, "a whole number of threads");
    folder.fails("plot p.cert -o p.svg --axes x", 2, "two names");
    folder.fails("emit p.cert --lang go", 2, "c, rust");
    folder.fails("export absent.cert", 2, "cannot read absent.cert");
}
