//! The period of a statement, and the time from which it repeats.

use odecert_check::claims::models::Setting;
use odecert_check::claims::models::forever::require_repeating;
use odecert_check::number::Primitive;
use odecert_check::statement::{Call, Clause, Expr, Token};
use odecert_check::system::{Node, Term};
use odecert_check::{Error, Result};
use rug::{Integer, Rational};

/// The period may be this many times the least common one of the functions of `t`, as in `sin(floor(t)*pi/6)`.
const MULTIPLES: u32 = 60;

/// No time window is looked for beyond 2 to this power.
const LATEST: i32 = 100;

/// A period of the statement.
#[derive(Clone)]
pub struct Period {
    pub expr: Expr,
    pub length: f64,
}

/// The periods of the functions of `t`: each a rational, and whether that is to be multiplied by pi.
fn periods(setting: &Setting) -> Result<Vec<(Rational, bool)>> {
    let (mut scope, time) = (setting.base.scope.clone(), setting.base.state.len() - 1);
    // Each argument, and whether it is an angle.
    let mut arguments = Vec::new();
    for (number, clause) in setting.clauses.iter().enumerate() {
        let (name, term) = match clause {
            Clause::Define(name, value) => (name.clone(), scope.compile(value)?),
            Clause::Input(name, _) => (name.clone(), scope.graph.input(time + 1 + number)?),
            Clause::Call(call) => {
                let operands = call.expressions().into_iter().map(|operand| scope.compile(operand));
                let operands = operands.collect::<Result<Vec<_>>>()?;
                let is_stepwise = matches!(call, Call::Floor(_) | Call::Ceil(_));
                arguments
                    .extend(operands.into_iter().filter(|_| is_stepwise).map(|operand| (operand, false)));
                (call.to_string(), scope.graph.input(time + 1 + number)?)
            }
            _ => continue,
        };
        scope.names.insert(name, term);
    }
    let assigned = setting.events.iter().flat_map(|event| &event.then);
    let formulas = setting.events.iter().map(|event| &event.when).chain(&setting.conditions[1]);
    let values = setting.statement.ode.iter().chain(assigned).map(|(_, value)| value);
    for expr in values.chain(formulas.flat_map(|formula| formula.expressions())) {
        scope.compile(expr)?;
    }
    for node in scope.graph.nodes() {
        if let Node::Apply(Primitive::Sin | Primitive::Cos, angle) = node {
            arguments.push((Term([(*angle, 1.into())].into()), true));
        }
    }
    let (terms, are_angles): (Vec<_>, Vec<_>) = arguments.into_iter().unzip();
    let slopes = scope.graph.partial(&terms, time)?;
    let period = |(slope, is_angle): (&Term, bool)| {
        let (&node, factor) = slope.0.first_key_value().filter(|_| slope.0.len() == 1)?;
        let length = Rational::from(1 + u8::from(is_angle)) / factor.clone().abs();
        match scope.graph.nodes()[node] {
            Node::One => Some((length, is_angle)),
            Node::Pi if is_angle => Some((length, false)),
            _ => None,
        }
    };
    Ok(slopes.iter().zip(are_angles).filter_map(period).collect())
}

/// The first multiples of the least common period of the functions of `t`.
fn candidates(setting: &Setting) -> Result<Vec<Period>> {
    let periods = periods(setting)?;
    let Some(&(_, has_pi)) = periods.first() else { return Ok(Vec::new()) };
    let start = (Integer::from(1), Integer::new());
    let common = Rational::from(periods.iter().fold(start, |(numerator, denominator), (length, _)| {
        (numerator.lcm(length.numer()), denominator.gcd(length.denom()))
    }));
    let (unit, size) =
        if has_pi { (Expr(vec![Token::Pi]), std::f64::consts::PI) } else { (Expr::number(1), 1.0) };
    let each = (1..=MULTIPLES).map(|multiple| common.clone() * multiple).map(|factor| Period {
        length: factor.to_f64() * size,
        expr: Expr::of(Token::Mul, &[&Expr::number(factor), &unit]),
    });
    Ok(each.collect())
}

/// The statement's period, if it needs one, and a time from `from` on after which it repeats.
pub fn repetition(setting: &Setting, from: &Rational) -> Result<(Option<Period>, Rational)> {
    let test = |period: &Option<Period>, wait: &Rational| {
        require_repeating(setting, &(from.clone() + wait), period.as_ref().map(|period| &period.expr))
    };
    let power = |exponent: i32| Rational::from(1) << exponent;
    let period = match test(&None, &power(LATEST)) {
        Ok(()) => None,
        Err(error @ Error::Unreadable(_)) => return Err(error),
        Err(error) => {
            let mut candidates = candidates(setting)?.into_iter().map(Some);
            candidates.find(|period| test(period, &power(LATEST)).is_ok()).ok_or(error)?
        }
    };
    if test(&period, &Rational::new()).is_ok() {
        return Ok((period, from.clone()));
    }
    let exponent = (-40..LATEST).find(|&exponent| test(&period, &power(exponent)).is_ok()).unwrap_or(LATEST);
    let mut wait = power(exponent);
    for finer in 2..8 {
        let sooner = wait.clone() - power(exponent - finer);
        wait = if test(&period, &sooner).is_ok() { sooner } else { wait };
    }
    // The first stride of a cell should not start on the very edge of a time window.
    Ok((period, wait + power(exponent - 7) + from))
}
