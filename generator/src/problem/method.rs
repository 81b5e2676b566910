//! Runge-Kutta methods, expanded to the assignments that a person would write.

use std::cmp::Ordering;

use odecert_check::limits::{self, Limit};
use odecert_check::statement::{Expr, Token};

use super::error::{ErrorKind, Result};
use super::parser::Parsed;
use super::program::lower;
use super::scope::{Context, Role, Scope};
use super::table::Field;

const STAGES: Limit = Limit { what: "stages in a tableau", most: 64 };

/// `size*(w1*k1 + w2*k2 + ...)`, where each weight comes with the index of its slope.
#[derive(Clone)]
struct Increment {
    size: Expr,
    weights: Vec<(usize, Expr)>,
}

/// A slope is taken at the state plus `increment`, and at `t` plus `delay`.
#[derive(Clone)]
struct Stage {
    increment: Increment,
    delay: Option<Expr>,
}

#[derive(Clone)]
struct Method {
    stages: Vec<Stage>,
    last: Increment,
}

fn name(name: &str) -> Expr {
    Expr(vec![Token::Name(name.into())])
}

fn join(left: Expr, operation: Token, right: Expr) -> Expr {
    Expr([left.0, right.0, vec![operation]].concat())
}

fn times(factor: Expr, value: Expr) -> Expr {
    if factor == Expr::number(1) { value } else { join(factor, Token::Mul, value) }
}

fn sum(terms: impl Iterator<Item = Expr>) -> Option<Expr> {
    terms.reduce(|sum, term| join(sum, Token::Add, term))
}

fn named_methods() -> [(&'static str, Method); 4] {
    let increment = |divisor: u32, weights: &[u32]| Increment {
        size: if divisor == 1 { name("h") } else { join(name("h"), Token::Div, Expr::number(divisor)) },
        weights: (0..).zip(weights).filter(|(_, w)| **w != 0).map(|(i, w)| (i, Expr::number(*w))).collect(),
    };
    let method = |stages: &[Increment], last| {
        let first = Stage { increment: increment(1, &[]), delay: None };
        let later =
            stages.iter().map(|stage| Stage { delay: Some(stage.size.clone()), increment: stage.clone() });
        Method { stages: [first].into_iter().chain(later).collect(), last }
    };
    let classical = [increment(2, &[1]), increment(2, &[0, 1]), increment(1, &[0, 0, 1])];
    [
        ("euler", method(&[], increment(1, &[1]))),
        ("midpoint", method(&[increment(2, &[1])], increment(1, &[0, 1]))),
        ("heun", method(&[increment(1, &[1])], increment(2, &[1, 1]))),
        ("rk4", method(&classical, increment(6, &[1, 2, 2, 1]))),
    ]
}

/// `h` times the entries of a list that are not zero.
fn weights(row: Field, scope: &Scope) -> Result<Increment> {
    let mut weights = Vec::new();
    row.span().admit(STAGES, row.items().len())?;
    for (index, item) in row.items().into_iter().enumerate() {
        let (parsed, facts) = scope.expression(item, Context::Constant)?;
        if facts.value.sign() != Some(Ordering::Equal) {
            weights.push((index, lower(&parsed, scope)?));
        }
    }
    Ok(Increment { size: name("h"), weights })
}

/// A Butcher tableau. The rows of `a` may stop at the diagonal, and the first may be left out.
fn tableau(field: Field, scope: &Scope) -> Result<Method> {
    let table = field.table(&["a", "b", "c"])?;
    let (a, b) = (table.require("a", "[[], [\"1/2\"]]")?, table.require("b", "[0, 1]")?);
    let (last, count, rows) = (weights(b, scope)?, b.items().len(), a.items());
    let misfit = |field: Field, found: usize| {
        let message = format!("`{}` has {found} entries, and `b` has {count}", field.key);
        Err(ErrorKind::Type.at(field.span(), message).hint("a tableau has one of each for every stage"))
    };
    if count == 0 || !(count - 1..=count).contains(&rows.len()) {
        return misfit(a, rows.len());
    }
    let mut increments = vec![Increment { size: name("h"), weights: Vec::new() }; count - rows.len()];
    for row in rows {
        let increment = weights(row, scope)?;
        if increment.weights.iter().any(|(slope, _)| *slope >= increments.len()) {
            let mistake = ErrorKind::Claim.at(row.span(), "the tableau is implicit");
            return Err(mistake.hint("`a` must be zero on and above its diagonal"));
        }
        increments.push(increment);
    }
    let nodes: Vec<_> = match table.get("c") {
        None => {
            increments.iter().map(|row| sum(row.weights.iter().map(|(_, weight)| weight.clone()))).collect()
        }
        Some(c) if c.items().len() != count => return misfit(c, c.items().len()),
        Some(c) => {
            let mut nodes = vec![None; count];
            weights(c, scope)?.weights.into_iter().for_each(|(stage, node)| nodes[stage] = Some(node));
            nodes
        }
    };
    let stage =
        |(increment, node): (_, Option<_>)| Stage { increment, delay: node.map(|c| times(c, name("h"))) };
    Ok(Method { stages: increments.into_iter().zip(nodes).map(stage).collect(), last })
}

/// A new temporary, called `wanted` if that is free.
fn fresh(scope: &mut Scope, wanted: &str) -> String {
    let stem = &wanted[..wanted.len().min(limits::NAME.most - 8)];
    let (mut name, mut attempt) = (stem.to_owned(), 0);
    while scope.role(&name).is_some() {
        attempt += 1;
        name = format!("{stem}_{attempt}");
    }
    scope.set(&name, Role::Temporary);
    name
}

/// The step of the method in `field` for the equations `ode`.
pub fn expand(field: Field, ode: &[(String, Parsed)], scope: &mut Scope) -> Result<Vec<(String, Expr)>> {
    let method = if field.is_table() { tableau(field, scope)? } else { field.choice(&named_methods())? };
    let rates = ode.iter().map(|(_, rate)| lower(rate, scope)).collect::<Result<Vec<_>>>()?;
    let is_read = |name: &str| rates.iter().any(|rate| rate.mentions(name));
    let (mut step, mut slopes) = (Vec::new(), Vec::<Vec<String>>::new());
    let mut assign = |scope: &Scope, target: &str, value: Expr| {
        scope.charge(&value, field.span()).map(|()| step.push((target.to_owned(), value)))
    };
    // The variable's own name stands for its old value: only the last assignments change it.
    let advanced = |increment: &Increment, slopes: &[Vec<String>], index: usize| {
        let terms =
            increment.weights.iter().map(|(k, weight)| times(weight.clone(), name(&slopes[*k][index])));
        sum(terms).map(|slope| join(name(&ode[index].0), Token::Add, times(increment.size.clone(), slope)))
    };
    for (stage, number) in method.stages.iter().zip(1..) {
        let time = ("t", stage.delay.clone().map(|delay| join(name("t"), Token::Add, delay)));
        let state =
            (0..ode.len()).map(|index| (ode[index].0.as_str(), advanced(&stage.increment, &slopes, index)));
        let mut renamed = std::collections::BTreeMap::new();
        for (old, value) in [time].into_iter().chain(state).filter(|(old, _)| is_read(old)) {
            let Some(value) = value else { continue };
            let new = fresh(scope, &format!("{old}_{number}"));
            assign(scope, &new, value)?;
            renamed.insert(old, new);
        }
        let rename = |token: &Token| match token {
            Token::Name(old) => Token::Name(renamed.get(old.as_str()).unwrap_or(old).clone()),
            other => other.clone(),
        };
        let names: Vec<_> =
            ode.iter().map(|(variable, _)| fresh(scope, &format!("k{number}_{variable}"))).collect();
        for (slope, rate) in names.iter().zip(&rates) {
            assign(scope, slope, Expr(rate.0.iter().map(rename).collect()))?;
        }
        slopes.push(names);
    }
    for (index, (variable, _)) in ode.iter().enumerate() {
        assign(scope, variable, advanced(&method.last, &slopes, index).unwrap_or(name(variable)))?;
    }
    Ok(step)
}
