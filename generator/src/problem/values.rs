//! The kinds of value that several tables share: constants, ranges, counts and limits.

use std::cmp::Ordering;
use std::ops::RangeInclusive;

use odecert_check::statement::{Expr, Value, Width};

use super::constant::Constant;
use super::error::{ErrorKind, Result, Span};
use super::parser::{Parsed, Parser, Written};
use super::scope::{Context, Facts, Scope};
use super::table::Field;
use super::unicode::{keyword, transliterate};

/// A constant expression with what is known of its value.
pub type Known = (Expr, Constant);

/// Refuses a range whose ends are known to be out of order.
pub fn require_order(low: &Known, high: &Known, span: Span) -> Result<()> {
    if low.1.compare(&high.1) != Some(Ordering::Greater) {
        return Ok(());
    }
    let (low, high) = (&low.0, &high.0);
    let mistake = ErrorKind::Value.at(span, format!("the interval [{low}, {high}] is empty"));
    Err(mistake.hint(format!("put the lower end first: [{high}, {low}]")))
}

/// One expression, or the two ends of a range.
fn ends(field: Field) -> Result<Vec<Written>> {
    if !field.is_array() {
        return Parser::whole(&field.snippet()?, |parser| {
            Ok(if parser.take("[") { parser.range_ends()?.into() } else { vec![parser.expression()?] })
        });
    }
    let items = field.items();
    if items.len() != 2 {
        let mistake = ErrorKind::Type.at(field.span(), format!("a range has 2 ends, not {}", items.len()));
        return Err(mistake.hint("write [low, high], with decimal points and not decimal commas"));
    }
    items.into_iter().map(|item| Parser::whole(&item.snippet()?, Parser::expression)).collect()
}

/// A bound such as `x(2.50)`, with its time as a statement prints it.
fn printed_time(typed: &str) -> Option<String> {
    let (name, time) = typed.strip_suffix(')')?.split_once('(')?;
    Some(format!("{}({})", transliterate(name.trim()), super::parse_expression(time).ok()?))
}

impl Scope {
    /// What `rule` reads, which must be the whole of the field.
    pub fn parse<T>(&self, field: Field, rule: impl FnOnce(&mut Parser) -> Result<T>) -> Result<T> {
        Parser::whole(&field.snippet()?, |parser| {
            parser.not_is_free = self.role("not").is_none();
            rule(parser)
        })
    }

    pub fn expression(&self, field: Field, context: Context) -> Result<(Parsed, Facts)> {
        self.check(&self.parse(field, Parser::expression)?, context)
    }

    pub fn constant(&self, field: Field) -> Result<Known> {
        self.expression(field, Context::Constant).map(|(parsed, facts)| (parsed.expr(), facts.value))
    }

    pub fn positive(&self, field: Field) -> Result<Expr> {
        self.signed(field, Ordering::is_gt, "positive")
    }

    fn signed(&self, field: Field, allowed: fn(Ordering) -> bool, wanted: &str) -> Result<Expr> {
        let (expr, value) = self.constant(field)?;
        if value.sign().is_none_or(allowed) {
            return Ok(expr);
        }
        let mistake = ErrorKind::Value.at(field.span(), format!("`{}` must be {wanted}", field.key));
        Err(mistake.hint("a small number is written as in 1e-3"))
    }

    /// A whole number within `range`.
    pub fn whole(&self, field: Field, range: RangeInclusive<i64>) -> Result<i64> {
        self.constant(field)?.1.whole().filter(|value| range.contains(value)).ok_or_else(|| {
            let (key, low, high) = (field.key, range.start(), range.end());
            ErrorKind::Value.at(field.span(), format!("`{key}` must be a whole number from {low} to {high}"))
        })
    }

    /// A constant, and the upper end if it is the lower end of a range.
    fn point_or_range(&self, field: Field) -> Result<(Known, Option<Known>)> {
        let known = ends(field)?.into_iter().map(|end| {
            let (end, facts) = self.check(&end, Context::Constant)?;
            Ok((end.expr(), facts.value))
        });
        let mut known = known.collect::<Result<Vec<_>>>()?;
        let (low, high) = (known.remove(0), known.pop());
        high.iter().try_for_each(|high| require_order(&low, high, field.span()))?;
        Ok((low, high))
    }

    pub fn value(&self, field: Field) -> Result<(Value, Constant)> {
        Ok(match self.point_or_range(field)? {
            ((point, value), None) => (Value::Point(point), value),
            ((low, _), Some((high, _))) => (Value::Range(low, high), Constant::Unknown),
        })
    }

    /// A range. A single number is both of its ends.
    pub fn range(&self, field: Field) -> Result<[Known; 2]> {
        let (low, high) = self.point_or_range(field)?;
        Ok([low.clone(), high.unwrap_or(low)])
    }

    /// The claim's `width`, for bounds with these names.
    pub fn width(&self, field: Option<Field>, bounds: &[String]) -> Result<Width> {
        Ok(match field {
            None => Width::Any,
            Some(field) if field.is_table() => Width::Each(self.limits(field, bounds)?),
            Some(field) => Width::All(self.signed(field, Ordering::is_ge, "at least 0")?),
        })
    }

    /// A table of limits on bounds, put in the order of `bounds`.
    pub fn limits(&self, field: Field, bounds: &[impl AsRef<str>]) -> Result<Vec<(String, Expr)>> {
        if !field.is_table() {
            let hint = format!("name the bound, as in {} = {{ {} = 0.1 }}", field.key, bounds[0].as_ref());
            return Err(field.wrong_type("a table").hint(hint));
        }
        let mut limits = vec![None; bounds.len()];
        for entry in field.entries()? {
            let name = transliterate(entry.key);
            // Letter case matters only in bounds that are named after the user's own names.
            let is_keyword = |bound: &str| self.role(bound).is_none() && !bound.contains(['/', '(']);
            let names = || bounds.iter().map(AsRef::as_ref);
            let exact = names().position(|bound| bound == name);
            let loose = || names().position(|bound| is_keyword(bound) && keyword(bound) == keyword(&name));
            let timed = || printed_time(entry.key).and_then(|name| names().position(|bound| bound == name));
            let Some(index) = exact.or_else(loose).or_else(timed) else {
                let mistake =
                    ErrorKind::Unknown.at(entry.key_span, format!("`{name}` is not a bound of this claim"));
                let derivative = name.contains("/d") && !names().any(|bound| bound.contains('/'));
                return Err(if derivative {
                    mistake.hint("derivatives are bounded in [flow] and [poincare], with derivative = true")
                } else {
                    mistake.suggest(&name, bounds)
                });
            };
            if limits[index].replace(self.signed(entry, Ordering::is_ge, "at least 0")?).is_some() {
                return Err(ErrorKind::Name
                    .at(entry.key_span, format!("`{name}` is given twice"))
                    .hint("keep one"));
            }
        }
        let named = bounds.iter().zip(limits);
        Ok(named.filter_map(|(name, limit)| Some((name.as_ref().to_owned(), limit?))).collect())
    }

    /// The index of the variable that is spelled `typed`.
    pub fn variable(&self, typed: &str, span: Span) -> Result<usize> {
        let name = transliterate(typed);
        self.variables.iter().position(|variable| *variable == name).ok_or_else(|| {
            let mistake = ErrorKind::Unknown.at(span, format!("`{name}` is not a variable of [ode]"));
            mistake.suggest(&name, &self.variables)
        })
    }

    /// The fields of a table with one `what` for each variable, in the variables' order.
    pub fn for_each_variable<'a>(&self, table: Field<'a>, what: &str) -> Result<Vec<Field<'a>>> {
        let mut fields = vec![None; self.variables.len()];
        for entry in table.entries()? {
            let index = self.variable(entry.key, entry.key_span)?;
            if fields[index].replace(entry).is_some() {
                let message = format!("`{}` is given twice", self.variables[index]);
                return Err(ErrorKind::Name.at(entry.key_span, message).hint("keep one"));
            }
        }
        let each = fields.into_iter().zip(&self.variables).map(|(field, name)| {
            field.ok_or_else(|| {
                let mistake = ErrorKind::Missing.at(table.key_span, format!("`{name}` has no {what}"));
                mistake.hint(format!("add it, as in {name} = \"0\""))
            })
        });
        each.collect()
    }
}
