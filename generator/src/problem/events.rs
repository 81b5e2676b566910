//! `[[event]]`.

use odecert_check::statement::{Clause, Event, Expr};

use super::error::{ErrorKind, Result};
use super::lexer::Word;
use super::parser::Parser;
use super::program::assigned;
use super::scope::{Context, Role, Scope};
use super::table::Field;
use super::unicode::transliterate;

const ASSIGNMENT: &str = "write assignments as in then = [\"v = -0.8*v\", \"n = n + 1\"]";

/// Adds the events, in the file's order.
pub fn read(field: Field, scope: &Scope) -> Result<()> {
    for item in field.items() {
        if !item.is_table() {
            let hint = "write [[event]] on a line of its own, with `when` and `then` below it";
            return Err(item.wrong_type("a table").hint(hint));
        }
        // All events share one key, so the place of each is its own header.
        let table = Field { key_span: item.span(), ..item }.table(&["when", "then"])?;
        let when = table.require("when", "\"x <= 0\"")?;
        when.string().map_err(|mistake| mistake.hint("write one condition, as in \"x <= 0 and v < 0\""))?;
        let condition = scope.test(&scope.parse(when, Parser::condition)?, Context::Instant("when"))?.formula;
        let then = assignments(table.require("then", "[\"v = -v\"]")?, scope)?;
        scope.add(Clause::Event(Event { when: condition, then }), when.span());
    }
    Ok(())
}

fn assignments(field: Field, scope: &Scope) -> Result<Vec<(String, Expr)>> {
    let (mut written, mut all) = (Vec::new(), Vec::<(String, Expr)>::new());
    for item in field.items() {
        item.string().map_err(|mistake| mistake.hint(ASSIGNMENT))?;
        scope.parse(item, |parser| {
            loop {
                written.push(assigned(parser, ASSIGNMENT)?);
                // A comma before a digit may be a decimal one, which has its own message.
                let more = matches!(parser.peek(1), Word::Name(..)) && parser.take(",") || parser.take(";");
                if !more || parser.at_end() {
                    return Ok(());
                }
            }
        })?;
    }
    for (typed, span, value) in written {
        let name = transliterate(&typed);
        let fixed = match scope.role(&name) {
            Some(Role::Constant(_)) => Some("the constant"),
            Some(Role::Definition(_)) => Some("the definition"),
            Some(Role::Disturbance) => Some("the input"),
            Some(Role::Time) => Some("the time"),
            _ => None,
        };
        if let Some(what) = fixed {
            let mistake = ErrorKind::Name.at(span, format!("an event cannot assign to {what} `{name}`"));
            return Err(mistake.hint("assign to a variable; one with the rate \"0\" changes only at events"));
        }
        scope.variable(&typed, span)?;
        if all.iter().any(|(earlier, _)| *earlier == name) {
            let mistake = ErrorKind::Name.at(span, format!("the event assigns to `{name}` twice"));
            return Err(mistake.hint("all assignments use the values from before the event, so keep one"));
        }
        all.push((name, scope.term(&value, Context::Instant("then"))?.expr()));
    }
    if all.is_empty() {
        return Err(ErrorKind::Missing.at(field.span(), "the event assigns nothing").hint(ASSIGNMENT));
    }
    Ok(all)
}
