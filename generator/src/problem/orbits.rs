//! `[flow]`, `[poincare]` and `[periodic]`, with their conditions and sections.

use odecert_check::limits;
use odecert_check::statement::{Condition, Expr, Flow, Periodic, Poincare, Section};

use super::error::{ErrorKind, Result};
use super::parser::Parser;
use super::scope::{Context, Scope};
use super::table::{Field, Table};
use super::values::{Known, require_order};

pub fn flow(field: Field, scope: &Scope) -> Result<Flow> {
    let table = field.table(&["from", "until", "always", "finally", "width", "derivative"])?;
    let derivative = table.flag("derivative")?;
    Ok(Flow {
        from: table.optional("from", |from| scope.constant(from))?.map_or(Expr::number(0), |from| from.0),
        until: scope.constant(table.require("until", "\"10\"")?)?.0,
        always: conditions(table.get("always"), scope)?,
        finally: conditions(table.get("finally"), scope)?,
        width: scope.width(table.get("width"), &bounds(scope, None, derivative))?,
        derivative,
    })
}

pub fn poincare(field: Field, scope: &Scope) -> Result<Poincare> {
    let table = field.table(&["section", "direction", "returns", "finally", "width", "derivative"])?;
    let derivative = table.flag("derivative")?;
    Ok(Poincare {
        section: section(&table, scope)?,
        returns: returns(&table, scope)?,
        finally: conditions(table.get("finally"), scope)?,
        width: scope.width(table.get("width"), &bounds(scope, Some("time"), derivative))?,
        derivative,
    })
}

pub fn periodic(field: Field, scope: &Scope) -> Result<Periodic> {
    let table = field.table(&["section", "direction", "returns", "radius", "width", "stable"])?;
    Ok(Periodic {
        section: section(&table, scope)?,
        returns: returns(&table, scope)?,
        radius: scope.positive(table.require("radius", "\"0.01\"")?)?,
        width: scope.width(table.get("width"), &bounds(scope, Some("period"), false))?,
        stable: table.flag("stable")?,
    })
}

/// The names of a claim's bounds.
fn bounds(scope: &Scope, time: Option<&str>, derivative: bool) -> Vec<String> {
    let variables = || scope.variables.iter();
    let rows = variables().filter(|_| derivative);
    let derivatives = rows.flat_map(|row| variables().map(move |column| format!("d{row}/d{column}")));
    variables().cloned().chain(time.map(str::to_owned)).chain(derivatives).collect()
}

fn returns(table: &Table, scope: &Scope) -> Result<u32> {
    let returns = table.optional("returns", |field| scope.whole(field, 1..=limits::RETURNS.most as i64))?;
    Ok(returns.unwrap_or(1) as u32)
}

/// The keys `section` and `direction`.
pub fn section(table: &Table, scope: &Scope) -> Result<Section> {
    let field = table.require("section", "\"y = 0\"")?;
    let mut sides = Parser::whole(&field.snippet()?, |parser| {
        let left = parser.expression()?;
        if !parser.take("=") {
            return Err(parser.unexpected("`=`").hint("a section is an equation, such as \"z = 27\""));
        }
        Ok([left, parser.expression()?])
    })?;
    let mut highest = 0;
    for side in &mut sides {
        let degree = scope.check(side, Context::State)?.degree;
        let affine = degree.and_then(|degree| if degree <= 1 { Ok(degree) } else { Err(side.span()) });
        highest |= affine.map_err(|span| {
            let mistake = ErrorKind::Claim.at(span, "a section must be an affine equation in the variables");
            mistake.hint("add up constant multiples of variables, as in \"x + 2*y = 1\", and leave out t")
        })?;
    }
    if highest == 0 {
        let mistake = ErrorKind::Claim.at(field.span(), "the section does not mention a variable");
        return Err(mistake.hint(format!("write it as in \"{} = 0\"", scope.variables[0])));
    }
    let up = table.require("direction", "\"up\"")?.choice(&[("up", true), ("down", false)])?;
    Ok(Section { left: sides[0].expr(), right: sides[1].expr(), up })
}

fn conditions(field: Option<Field>, scope: &Scope) -> Result<Vec<Condition>> {
    let mut conditions = Vec::new();
    for item in field.into_iter().flat_map(Field::items) {
        item.string()
            .map_err(|mistake| mistake.hint("write conditions as in [\"x < 1\", \"y in [0, 1]\"]"))?;
        conditions.extend(Parser::whole(&item.snippet()?, |parser| chain(parser, scope))?);
        item.span().admit(limits::CONDITIONS, conditions.len())?;
    }
    Ok(conditions)
}

/// `a in [b, c]`, or comparisons such as `a < b <= c`.
fn chain(parser: &mut Parser, scope: &Scope) -> Result<Vec<Condition>> {
    type Relation = fn(Expr, Expr) -> Condition;
    const RELATIONS: [(&str, Relation); 4] = [
        ("<", Condition::Less),
        ("<=", Condition::AtMost),
        (">", Condition::Greater),
        (">=", Condition::AtLeast),
    ];
    let checked = |mut parsed| -> Result<Known> {
        let facts = scope.check(&mut parsed, Context::State)?;
        Ok((parsed.expr(), facts.value))
    };
    let mut left = checked(parser.expression()?)?.0;
    if parser.take("in") {
        let start = parser.here();
        parser.expect("[").map_err(|mistake| mistake.hint("a range is closed, and written [low, high]"))?;
        let [low, high] = parser.range_ends()?;
        let span = start.to(high.span());
        let (low, high) = (checked(low)?, checked(high)?);
        require_order(&low, &high, span)?;
        return Ok(vec![Condition::Within(left, low.0, high.0)]);
    }
    let mut chain = Vec::new();
    while let Some(relation) = parser.take_any(&RELATIONS) {
        let right = checked(parser.expression()?)?.0;
        chain.push(relation(std::mem::replace(&mut left, right.clone()), right));
    }
    if chain.is_empty() {
        let hint = "a condition is an inequality, such as \"x < 1\" or \"x in [0, 1]\"";
        return Err(parser.unexpected("<, <=, >, >= or `in`").hint(hint));
    }
    Ok(chain)
}
