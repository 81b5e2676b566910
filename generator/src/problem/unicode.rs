//! The characters beyond ASCII that people type in formulas, and those that only look like them.

use super::error::{ErrorKind, Mistake, Span};

#[rustfmt::skip]
const GREEK: [(&str, &str); 34] = [
    ("α", "alpha"), ("β", "beta"), ("γ", "gamma"), ("δ", "delta"), ("εϵ", "epsilon"), ("ζ", "zeta"),
    ("η", "eta"), ("θϑ", "theta"), ("ι", "iota"), ("κϰ", "kappa"), ("λ", "lambda"), ("μ\u{b5}", "mu"),
    ("ν", "nu"), ("ξ", "xi"), ("π", "pi"), ("ρϱ", "rho"), ("σς", "sigma"), ("τ", "tau"), ("υ", "upsilon"),
    ("φϕ", "phi"), ("χ", "chi"), ("ψ", "psi"), ("ω", "omega"), ("Γ", "Gamma"), ("Δ", "Delta"),
    ("Θ", "Theta"), ("Λ", "Lambda"), ("Ξ", "Xi"), ("Π", "Pi"), ("Σ", "Sigma"), ("Φ", "Phi"), ("Ψ", "Psi"),
    ("Ω", "Omega"), ("\u{2126}", "Omega"),
];

/// What a Greek letter or a subscript digit is in a name. Greek letters that look Latin have no spelling.
pub fn spelling(character: char) -> Option<&'static str> {
    if character.is_ascii() {
        return None;
    }
    if let '₀'..='₉' = character {
        let digit = character as usize - '₀' as usize;
        return Some(&"0123456789"[digit..=digit]);
    }
    GREEK.iter().find(|(letters, _)| letters.contains(character)).map(|(_, name)| *name)
}

/// Whether the character is a dot of multiplication, which also serves as a decimal point.
pub fn is_raised_dot(character: char) -> bool {
    matches!(character, '·' | '⋅' | '∙')
}

/// Whether the character is a space of no width.
pub fn is_invisible(character: char) -> bool {
    matches!(character, '\u{200b}' | '\u{2060}' | '\u{feff}')
}

/// The ASCII character that a space or a sign stands for, or else the character itself.
pub fn plain(character: char) -> char {
    match character {
        '\u{2212}' | '\u{2010}'..='\u{2013}' | '\u{fe63}' => '-',
        '×' | '∗' => '*',
        _ if is_raised_dot(character) => '*',
        '÷' | '∕' | '⁄' => '/',
        _ if is_invisible(character) => ' ',
        // Input methods for East Asian scripts type digits and signs at full width.
        '\u{ff01}'..='\u{ff5e}' if !character.is_alphabetic() => {
            char::from((character as u32 - 0xfee0) as u8)
        }
        _ if character.is_whitespace() && !character.is_ascii() => ' ',
        _ => character,
    }
}

/// The text with Greek letters spelled out and plain signs, trimmed.
pub fn transliterate(text: &str) -> String {
    let parts = text.chars().map(|c| spelling(c).map_or_else(|| plain(c).to_string(), str::to_owned));
    parts.collect::<String>().trim().to_owned()
}

/// A keyword or a heading, without regard to letter case or to what joins its words.
pub fn keyword(text: &str) -> String {
    let text = transliterate(text).to_lowercase().replace('é', "e");
    text.replace([' ', '_', '-'], "")
}

/// The digit or minus sign that a superscript raises.
pub fn superscript(character: char) -> Option<char> {
    "⁰¹²³⁴⁵⁶⁷⁸⁹⁻".chars().zip("0123456789-".chars()).find(|pair| pair.0 == character).map(|pair| pair.1)
}

/// Whether the character controls a terminal, breaks a line or changes the direction of writing.
pub fn is_steering(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// The refusal of a character that has no place in a name or an expression.
pub fn refuse(character: char, span: Span) -> Mistake {
    let code = format!("U+{:04X}", character as u32);
    let script = match character {
        _ if is_steering(character) => {
            let message = format!("the control or direction character {code} is not allowed");
            return ErrorKind::Encoding.at(span, message).hint("delete it: it may be invisible in an editor");
        }
        _ if character.is_ascii() || !character.is_alphabetic() => {
            let hint = match character {
                '√' => "write sqrt(...)",
                '±' => "write a range as [low, high]",
                '\'' | '′' | '’' => {
                    "in [ode], `x = \"y\"` means x' = y; give each derivative a variable of its own"
                }
                '{' | '}' => "group with ( and )",
                '°' => "write the bare number, or multiply it by pi/180 for radians",
                _ => "expressions have numbers, names, functions, ( ) and + - * / ^",
            };
            return ErrorKind::Syntax
                .at(span, format!("unexpected character `{character}` ({code})"))
                .hint(hint);
        }
        '\u{370}'..='\u{3ff}' => "Greek look-alike",
        '\u{400}'..='\u{52f}' => "Cyrillic letter",
        '\u{530}'..='\u{58f}' => "Armenian letter",
        '\u{c0}'..='\u{24f}' => "accented letter",
        '\u{ff21}'..='\u{ff5a}' => "full-width letter",
        '\u{2100}'..='\u{214f}' | '\u{1d400}'..='\u{1d7ff}' => "mathematical letter",
        _ => "letter",
    };
    ErrorKind::Name
        .at(span, format!("the {script} `{character}` ({code}) is not allowed in a name"))
        .hint("it could pass for another name, so retype it in ASCII")
}
