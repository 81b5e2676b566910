//! `until = "forever"` and `settles`.

use odecert_check::statement::Clause;

use super::error::{ErrorKind, Result};
use super::scope::Scope;
use super::table::{Field, Table};
use super::unicode::transliterate;

/// Whether `until` is a word for no end. A name that the file defines keeps that meaning.
fn is_endless(until: Field, scope: &Scope) -> bool {
    // TOML has a bare `inf` of its own.
    let bare = || until.source.get(until.value.span()).unwrap_or_default();
    let text = until.string().unwrap_or_else(|_| bare()).trim();
    let word = text.strip_prefix('+').unwrap_or(text).trim_start();
    let is_word = ["forever", "inf"].iter().any(|known| word.eq_ignore_ascii_case(known));
    is_word && scope.role(&transliterate(word)).is_none()
}

/// Adds the clauses of a flow without an end, and says whether `table` is one.
pub fn read(table: &Table, until: Field, scope: &Scope) -> Result<bool> {
    let settles = table.flag("settles")?;
    let settles = table.get("settles").filter(|_| settles);
    if !is_endless(until, scope) {
        return settles.map_or(Ok(false), |field| {
            let mistake = ErrorKind::Claim.at(field.key_span, "`settles` needs `until = \"forever\"`");
            Err(mistake.hint("a limit is reached in no finite span, so change `until` or remove `settles`"))
        });
    }
    if let Some(field) = table.get("finally").filter(|field| !field.items().is_empty()) {
        let mistake = ErrorKind::Claim.at(field.key_span, "a flow without an end has no `finally`");
        return Err(mistake.hint("claim it in `always` from some time on, as in \"t < 10 or x < 1\""));
    }
    let derivative = table.flag("derivative")?;
    if let Some(field) = table.get("derivative").filter(|_| derivative) {
        let mistake = ErrorKind::Claim.at(field.key_span, "a flow without an end has no `derivative`");
        return Err(mistake.hint("remove it, or give `until` the time at which to take the derivative"));
    }
    scope.add(Clause::Forever, until.span());
    settles.inspect(|field| scope.add(Clause::Settles, field.key_span));
    Ok(true)
}
