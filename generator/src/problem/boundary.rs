//! `[boundary]`.

use std::cmp::Ordering;

use odecert_check::limits;
use odecert_check::statement::{Boundary, Expr};

use super::error::{ErrorKind, Result};
use super::scope::{Context, Scope};
use super::table::Field;
use super::unicode::transliterate;
use super::values::Known;

pub fn boundary(field: Field, scope: &Scope) -> Result<Boundary> {
    let table = field.table(&["on", "a", "c", "f", "at", "width"])?;
    let interval = table.require("on", "\"[0, 1]\"")?;
    let on = scope.range(interval)?;
    if on[0].0 == on[1].0 || on[0].1.compare(&on[1].1) == Some(Ordering::Equal) {
        let mistake = ErrorKind::Value.at(interval.span(), "`on` must be an interval of positive length");
        return Err(mistake.hint("write it as in \"[0, 1]\""));
    }
    let a = table.optional("a", |a| polynomial(a, scope))?.unwrap_or(Expr::number(1));
    let c = table.optional("c", |c| polynomial(c, scope))?.unwrap_or(Expr::number(0));
    let f = polynomial(table.require("f", "\"1\"")?, scope)?;
    let at = table.optional("at", |at| points(at, &on, scope))?.unwrap_or_default();
    let values = at.iter().map(|(typed, _)| format!("u({typed})"));
    let bounds: Vec<_> = values.chain(["energy_error".into()]).collect();
    Ok(Boundary { on: on.map(|end| end.0), a, c, f, at, width: scope.width(table.get("width"), &bounds)? })
}

fn polynomial(field: Field, scope: &Scope) -> Result<Expr> {
    let (parsed, facts) = scope.expression(field, Context::State)?;
    facts.degree.map(|_| parsed.expr()).map_err(|span| {
        let mistake = ErrorKind::Claim.at(span, format!("`{}` must be a polynomial in x", field.key));
        mistake.hint("x may be added, multiplied and raised to whole powers, as in \"1 + x^2/3\"")
    })
}

fn points(field: Field, [low, high]: &[Known; 2], scope: &Scope) -> Result<Vec<(String, Expr)>> {
    let (mut points, mut seen) = (Vec::new(), std::collections::BTreeSet::new());
    for item in field.items() {
        let (point, value) = scope.constant(item)?;
        // The text names a bound, so it must be plain.
        let typed = transliterate(&item.snippet()?.text);
        let plain = typed.chars().all(|c| c.is_ascii_graphic() || c == ' ');
        let typed = if plain { typed } else { point.to_string() };
        if value.compare(&low.1) == Some(Ordering::Less) || value.compare(&high.1) == Some(Ordering::Greater)
        {
            let mistake = ErrorKind::Value.at(item.span(), format!("the point {typed} lies outside `on`"));
            return Err(mistake.hint(format!("choose a point in [{}, {}]", low.0, high.0)));
        }
        item.span().admit(limits::NAME, typed.len())?;
        if !seen.insert(typed.clone()) {
            return Err(ErrorKind::Name
                .at(item.span(), format!("the point {typed} is given twice"))
                .hint("keep one"));
        }
        points.push((typed, point));
    }
    Ok(points)
}
