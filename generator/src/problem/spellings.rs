//! What other tools write for switches and conditions, and the hints that show ours.

pub const CHOICE: &str = "choose a value with `if`, as in if(t > 1, x, 0)";
pub const CONNECTIVES: &str = "join conditions with words, as in x < 1 and not (y < 0 or y > 2)";
const REMAINDER: &str = "write the remainder of t by 24 as t - 24*floor(t/24)";

/// The hint for text that starts with a character which is no sign here.
pub fn sign(text: &str) -> Option<&'static str> {
    Some(match text.as_bytes() {
        [b'&', ..] => "write `and`, as in x < 1 and y < 2",
        [b'|', b'|', ..] => "write `or`, as in x < 1 or y < 2",
        [b'|', ..] => "write abs(x) for an absolute value, and `or` between conditions",
        [b'~', b'=', ..] => "write x != 1 for `not equal`",
        [b'!' | b'~', ..] => "write `not`, as in not (x < 1)",
        [b':', b'=', ..] => "write an assignment as in v = -v",
        [b'?' | b':', ..] => "write a ? b : c as if(a, b, c), as in if(t > 1, x, 0)",
        [b'%', ..] => "write a fraction, such as 0.05, or a remainder as in t - 24*floor(t/24)",
        _ if text.starts_with(['∧', '∨', '¬']) => CONNECTIVES,
        _ if text.starts_with(['⌊', '⌈']) => "write floor(x) or ceil(x)",
        _ => return None,
    })
}

/// The hint for a function that does not exist here. Its name is in lower case.
pub fn function(name: &str) -> Option<&'static str> {
    Some(match name {
        "ln" => "the natural logarithm is `log`",
        "pow" => "write a power as x^y",
        "arctan" => "did you mean `atan`?",
        "arcsin" => "did you mean `asin`?",
        "arccos" => "did you mean `acos`?",
        "ceiling" => "did you mean `ceil`?",
        "expm1" => "write expm1(x) as x*exprel(x)",
        "heaviside" | "heav" | "step" | "unitstep" => "write a step at t = 1 as if(t >= 1, 1, 0)",
        "sign" | "sgn" | "signum" => "write the sign of x as if(x > 0, 1, if(x < 0, -1, 0))",
        "piecewise" => "put each condition before its value, as in if(t < 1, a, if(t < 2, b, c))",
        "ifelse" | "if_else" | "iif" | "where" => CHOICE,
        "clip" | "clamp" | "sat" | "saturate" => "keep x within [-1, 1] with max(-1, min(1, x))",
        "mod" | "fmod" | "rem" => REMAINDER,
        "round" => "round x with floor(x + 1/2)",
        "and" | "or" | "not" | "xor" => CONNECTIVES,
        _ => return None,
    })
}
