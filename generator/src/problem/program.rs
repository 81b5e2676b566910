//! The assignments of a floating-point program, in the operations that hardware rounds correctly.

use odecert_check::limits;
use odecert_check::statement::{Expr, Token};

use super::constant::Constant;
use super::error::{ErrorKind, Result, Span};
use super::parser::{Parsed, Parser, Written};
use super::scope::{Context, Facts, Role, Scope};
use super::table::Field;
use super::unicode::transliterate;

/// The key `step`: a list of strings, each with assignments that `;` separates.
pub fn assignments(field: Field, scope: &mut Scope) -> Result<Vec<(String, Expr)>> {
    let mut step = Vec::new();
    for item in field.items() {
        item.string().map_err(|mistake| mistake.hint("write assignments as in [\"y = y + h*y\"]"))?;
        Parser::whole(&item.snippet()?, |parser| {
            loop {
                step.push(assignment(parser, scope)?);
                if !parser.take(";") || parser.at_end() {
                    return Ok(());
                }
            }
        })?;
    }
    if !step.iter().any(|(name, _)| scope.variables.contains(name)) {
        let mistake = ErrorKind::Claim.at(field.key_span, "the step assigns to no variable");
        return Err(mistake.hint(format!("end it with new values for {}", scope.variables.join(", "))));
    }
    Ok(step)
}

/// The target of an assignment as typed, its place, and its value.
pub fn assigned(parser: &mut Parser, hint: &str) -> Result<(String, Span, Written)> {
    const UPDATES: [(&str, Token); 4] =
        [("+=", Token::Add), ("-=", Token::Sub), ("*=", Token::Mul), ("/=", Token::Div)];
    let span = parser.here();
    let typed = parser.take_name().ok_or_else(|| parser.unexpected("a name").hint(hint))?;
    let update = parser.take_any(&UPDATES);
    if update.is_none() {
        parser.expect("=").map_err(|mistake| mistake.hint(hint))?;
    }
    let mut value = parser.expression()?;
    if let Some(operation) = update {
        let whole = span.to(value.span());
        value.tokens.insert(0, (Token::Name(transliterate(&typed)).into(), span));
        value.tokens.push((operation.into(), whole));
    }
    Ok((typed, span, value))
}

fn assignment(parser: &mut Parser, scope: &mut Scope) -> Result<(String, Expr)> {
    let (typed, span, value) = assigned(parser, "an assignment is written as in \"y = y + h*y\"")?;
    let name = transliterate(&typed);
    let value = lower(&scope.check(&value, Context::Program)?.0, scope)?;
    match scope.role(&name) {
        Some(Role::Variable) => {}
        Some(Role::Temporary) if scope.is_spelled(&typed) => {}
        Some(Role::Temporary) | None => drop(scope.define(&typed, span, Role::Temporary)?),
        Some(_) => {
            let mistake = ErrorKind::Name.at(span, format!("a program cannot assign to `{name}`"));
            return Err(mistake.hint("assign to a variable or to a new name"));
        }
    }
    Ok((name, value))
}

/// A checked expression as a program computes it, with powers multiplied out.
pub fn lower(parsed: &Parsed, scope: &Scope) -> Result<Expr> {
    let (tokens, _) = parsed.fold(|token, span, mut operands: Vec<(Vec<Token>, Facts)>| {
        let known: Vec<_> = operands.iter().map(|(_, facts)| facts).collect();
        let facts = scope.facts(token, span, &known, Context::Program)?;
        let tokens = match token {
            Token::Pow => power(&operands[0].0, &operands[1].1.value, &facts.value, span)?,
            Token::Call(function) if function.primitive().is_none() => {
                let message = format!("a program cannot use `{}`", function.name());
                let hint = "write it with sin and cos or with exp, or name a fixed value in [constants]";
                return Err(ErrorKind::Claim.at(span, message).hint(hint));
            }
            _ => {
                let mut parts = operands.drain(..).map(|(tokens, _)| tokens);
                let mut tokens = parts.next().unwrap_or_default();
                tokens.extend(parts.flatten().chain([token.clone()]));
                tokens
            }
        };
        span.admit(limits::TOKENS, tokens.len())?;
        Ok((tokens, facts))
    })?;
    let expr = Expr(tokens);
    scope.charge(&expr, parsed.span())?;
    Ok(expr)
}

fn power(base: &[Token], exponent: &Constant, value: &Constant, span: Span) -> Result<Vec<Token>> {
    let Some(exponent) = exponent.whole() else {
        let mistake = ErrorKind::Claim.at(span, "a power in a program needs a whole number as its exponent");
        return Err(mistake.hint("write it with sqrt and products, as in x*sqrt(x) for x^(3/2)"));
    };
    match (base, value) {
        // 2^-20 is how a small literal is spelled, and 1/(2*2*...) could overflow on the way.
        ([Token::Number(_)], Constant::Exact(value)) if exponent < 0 => return Ok(Expr::number(value).0),
        _ if exponent == 0 => return Ok(Expr::number(1).0),
        _ => {}
    }
    let factors = usize::try_from(exponent.unsigned_abs()).unwrap_or(usize::MAX);
    span.admit(limits::TOKENS, factors.saturating_mul(base.len() + 1) - 1)?;
    let product = [base, &[Token::Mul]].concat();
    let product = base.iter().chain(std::iter::repeat_n(&product, factors - 1).flatten()).cloned();
    Ok(if exponent < 0 {
        Expr::number(1).0.into_iter().chain(product).chain([Token::Div]).collect()
    } else {
        product.collect()
    })
}
