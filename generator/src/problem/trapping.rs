//! `[trapping]`.

use odecert_check::statement::{Expr, Section, Token, Trapping};

use super::error::{ErrorKind, Result, Span};
use super::orbits;
use super::scope::Scope;
use super::setting::Setting;
use super::table::{Field, Table};

/// The claim without its cells, and the name and place of the file that holds them.
pub fn trapping(field: Field, setting: &Setting) -> Result<(Trapping, Option<(String, Span)>)> {
    let table = field.table(&["section", "direction", "cells", "mirror", "equilibrium", "growth"])?;
    let scope = &setting.scope;
    let claim = Trapping {
        section: coordinate_plane(&table, scope)?,
        cells: Vec::new(),
        mirror: table.optional("mirror", |mirror| self::mirror(mirror, scope))?.unwrap_or_default(),
        equilibrium: table.optional("equilibrium", |point| equilibrium(point, scope))?,
        growth: table.optional("growth", |growth| scope.positive(growth))?,
    };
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
