//! The programs that `step` and `method` stand for.

use odecert_check::statement::Claim;

use crate::{assert_holds, outline, problem};

fn scheme(setting: &str, program: &str) -> String {
    format!("{setting}\n[scheme]\nformat = 'binary64'\nh = 0.5\nsteps = 1\n{program}")
}

fn step(setting: &str, program: &str) -> String {
    let Claim::Scheme(claim) = problem(&scheme(setting, program)).statement.claim else { unreachable!() };
    claim.step.iter().map(|(name, value)| format!("{name} = {value}")).collect::<Vec<_>>().join("; ")
}

const RICCATI: &str = "ode = { u = 'u^2 - t' }\ninitial = { u = 0 }";

#[test]
fn named_methods_expand_with_their_stage_times() {
    let expansions = [
        ("euler", "u = u + h*k1_u"),
        ("midpoint", "t_2 = t + h/2; u_2 = u + h/2*k1_u; k2_u = u_2*u_2 - t_2; u = u + h*k2_u"),
        ("heun", "t_2 = t + h; u_2 = u + h*k1_u; k2_u = u_2*u_2 - t_2; u = u + h/2*(k1_u + k2_u)"),
        (
            "rk4",
            "t_2 = t + h/2; u_2 = u + h/2*k1_u; k2_u = u_2*u_2 - t_2; \
             t_3 = t + h/2; u_3 = u + h/2*k2_u; k3_u = u_3*u_3 - t_3; \
             t_4 = t + h; u_4 = u + h*k3_u; k4_u = u_4*u_4 - t_4; \
             u = u + h/6*(k1_u + 2*k2_u + 2*k3_u + k4_u)",
        ),
    ];
    for (method, rest) in expansions {
        assert_eq!(step(RICCATI, &format!("method = '{method}'")), format!("k1_u = u*u - t; {rest}"));
    }
}

#[test]
fn a_tableau_may_be_square_or_triangular() {
    let ralston = "k1_u = u*u - t; t_2 = t + 2/3*h; u_2 = u + h*(2/3*k1_u); k2_u = u_2*u_2 - t_2; \
                   u = u + h*(0.25*k1_u + 0.75*k2_u)";
    for rest in ["a = [[0, 0], ['2/3', 0]], c = [0, '2/3']", "a = [[], ['2/3']]", "a = [['2/3']]"] {
        assert_eq!(step(RICCATI, &format!("method = {{ b = [0.25, 0.75], {rest} }}")), ralston);
    }
}

#[test]
fn temporaries_avoid_the_users_names_and_updates_read_the_old_state() {
    let setting = "constants = { k1_x = 2 }\node = { x = 'y*k1_x', y = '-x' }\ninitial = { x = 0, y = 1 }";
    let expected = "k1_x_1 = y*k1_x; k1_y = -x; x = x + h*k1_x_1; y = y + h*k1_y";
    assert_eq!(step(setting, "method = 'euler'"), expected);
}

#[test]
fn a_step_keeps_its_order_of_operations() {
    let written = "step = ['a = 3*u^3; u -= h - a;', 'u = fma(u, 2^-20, floor_to(a^-2, 14))']";
    let expected = "a = 3*(u*u*u); u = u - (h - a); u = fma(u, 9.5367431640625e-7, floor_to(1/(a*a), 14))";
    assert_eq!(step(RICCATI, written), expected);
}

#[test]
fn formats_are_those_of_ieee_754() {
    let formats = [
        ("'binary16'", "radix 2, 11 digits, exponents -14 to 15"),
        ("'bfloat16'", "radix 2, 8 digits, exponents -126 to 127"),
        ("'binary32'", "radix 2, 24 digits, exponents -126 to 127"),
        ("'binary64'", "radix 2, 53 digits, exponents -1022 to 1023"),
        ("'decimal64'", "radix 10, 16 digits, exponents -383 to 384"),
        ("{ radix = 10, digits = 4, emin = -20, emax = 20 }", "radix 10, 4 digits, exponents -20 to 20"),
    ];
    for (typed, meaning) in formats {
        assert_holds(&outline(&scheme(RICCATI, "method = 'euler'").replace("'binary64'", typed)), meaning);
    }
}
