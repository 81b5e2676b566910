//! `[trapping]`.

use odecert_check::statement::{Clause, Expr, Formula, Logic, Section, Token, Trapping};

use super::clauses::describe;
use super::error::{ErrorKind, Result, Span};
use super::orbits;
use super::parser::Parser;
use super::scope::{Context, Scope};
use super::setting::Setting;
use super::table::{Field, Table};

/// The claim without its cells, and the name and place of the file that holds them.
pub fn trapping(field: Field, setting: &Setting) -> Result<(Trapping, Option<(String, Span)>)> {
    let table =
        field.table(&["section", "direction", "cells", "mirror", "equilibrium", "growth", "doubling"])?;
    let scope = &setting.scope;
    let claim = Trapping {
        section: coordinate_plane(&table, scope)?,
        cells: Vec::new(),
        mirror: table.optional("mirror", |mirror| self::mirror(mirror, scope))?.unwrap_or_default(),
        equilibrium: table.optional("equilibrium", |point| equilibrium(point, scope))?,
        growth: table.optional("growth", |growth| scope.positive(growth))?,
    };
    table.optional("doubling", |condition| doubling(condition, scope))?;
    // A path typed on Windows names the same file everywhere.
    let cells = table.optional("cells", |cells| Ok((cells.string()?.replace('\\', "/"), cells.span())))?;
    if cells.is_none() && setting.initial.is_empty() {
        return Err(ErrorKind::Missing
            .at(field.key_span, "[trapping] needs `cells` or a table [initial]")
            .hint("name a CSV file of cells, or give a point that leads to the attractor"));
    }
    Ok((claim, cells))
}

/// The section as `variable = constant`.
fn coordinate_plane(table: &Table, scope: &Scope) -> Result<Section> {
    let Section { left, right, up } = orbits::section(table, scope)?;
    let is_constant = |side: &Expr| !scope.variables.iter().any(|name| side.mentions(name));
    let is_variable = |side: &Expr| matches!(side.0[..], [Token::Name(_)]) && !is_constant(side);
    if is_variable(&left) && is_constant(&right) {
        Ok(Section { left, right, up })
    } else if is_variable(&right) && is_constant(&left) {
        Ok(Section { left: right, right: left, up: !up })
    } else {
        let span = table.get("section").unwrap_or(table.field).span();
        let mistake = ErrorKind::Claim.at(span, "the section of [trapping] must fix one variable");
        Err(mistake.hint("write it as `variable = constant`, as in \"z = 27\""))
    }
}

/// Adds the clause. Several conditions must all hold.
fn doubling(field: Field, scope: &Scope) -> Result<()> {
    const HINT: &str = "give a condition on the section's variables, as in doubling = \"x in [0.25, 1.3]\"";
    let mut whole = Vec::new();
    for (number, item) in field.items().into_iter().enumerate() {
        item.string().map_err(|mistake| mistake.hint(HINT))?;
        let earlier = scope.clauses.borrow().list.len();
        let formula = scope.test(&scope.parse(item, Parser::condition)?, Context::State)?.formula;
        if let Some((call, span)) = scope.clauses.borrow().list.get(earlier) {
            let message = format!("`doubling` cannot use {}", describe(call));
            return Err(ErrorKind::Claim.at(*span, message).hint(
                "write the condition with ranges, `and` and `or`, as in \"x in [-1, 1]\" for \"abs(x) <= 1\"",
            ));
        }
        if formula.expressions().iter().any(|side| side.mentions("t")) {
            return Err(ErrorKind::Claim.at(item.span(), "`doubling` may not use the time").hint(HINT));
        }
        whole.extend(formula.0.into_iter().chain((number > 0).then_some(Logic::And)));
        item.span().admit(odecert_check::limits::CONDITIONS, whole.len())?;
    }
    if whole.is_empty() {
        return Err(ErrorKind::Value.at(field.span(), "`doubling` lists no condition").hint(HINT));
    }
    scope.add(Clause::Doubling(Formula(whole)), field.span());
    Ok(())
}

/// The mirrored variables, in the order of `[ode]`.
fn mirror(field: Field, scope: &Scope) -> Result<Vec<String>> {
    let mut indices = std::collections::BTreeSet::new();
    for item in field.items() {
        if !indices.insert(scope.variable(item.string()?, item.span())?) {
            return Err(ErrorKind::Name.at(item.span(), "a variable is mirrored twice").hint("keep one"));
        }
    }
    Ok(indices.into_iter().map(|index| scope.variables[index].clone()).collect())
}

fn equilibrium(field: Field, scope: &Scope) -> Result<[Expr; 3]> {
    let fields = if field.is_table() {
        scope.for_each_variable(field, "value at the equilibrium")?
    } else {
        field.items()
    };
    let point = fields.into_iter().map(|field| Ok(scope.constant(field)?.0)).collect::<Result<Vec<_>>>()?;
    point.try_into().map_err(|_| {
        let mistake = ErrorKind::Type.at(field.span(), "`equilibrium` must have 3 coordinates");
        mistake.hint(format!("write it as in {{ {} = 0 }}", scope.variables.join(" = 0, ")))
    })
}
