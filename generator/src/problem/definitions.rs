//! `[inputs]` and `[define]`.

use odecert_check::statement::{Clause, Token};

use super::error::Result;
use super::functions::Magnitude;
use super::parser::{Item, Parser};
use super::scope::{Context, Facts, Role, Scope};
use super::table::{Field, Table};

/// What is known of a named quantity.
#[derive(Clone, Debug)]
pub struct Definition {
    pub facts: Facts,
    pub magnitude: Option<Magnitude>,
    /// An input on which it depends.
    pub input: Option<String>,
}

/// The entries of both tables, whose names are taken and whose values are still to be read.
pub struct Declared<'a> {
    inputs: Vec<(String, Field<'a>)>,
    definitions: Vec<(String, Field<'a>)>,
}

impl<'a> Declared<'a> {
    pub fn new(root: &Table<'a>, scope: &mut Scope) -> Result<Self> {
        let mut declare = |key, role: Role| -> Result<Vec<_>> {
            let entries = root.optional(key, Field::entries)?.unwrap_or_default().into_iter();
            entries.map(|entry| Ok((scope.define(entry.key, entry.key_span, role.clone())?, entry))).collect()
        };
        Ok(Self {
            inputs: declare("inputs", Role::Disturbance)?,
            definitions: declare("define", Role::LaterDefinition)?,
        })
    }

    pub fn read(self, scope: &mut Scope) -> Result<()> {
        for (name, field) in self.inputs {
            scope.add(Clause::Input(name, scope.range(field)?.map(|end| end.0)), field.key_span);
        }
        for (name, field) in self.definitions {
            let written = scope.parse(field, Parser::expression)?;
            scope.set(&name, Role::BeingDefined);
            let term = scope.term(&written, Context::State)?;
            let input = written.tokens.iter().find_map(|(item, _)| match item {
                Item::Token(Token::Name(used)) => scope.input_behind(used).map(str::to_owned),
                _ => None,
            });
            scope.add(Clause::Define(name.clone(), term.expr()), field.key_span);
            let definition = Definition { facts: term.facts, magnitude: term.magnitude, input };
            scope.set(&name, Role::Definition(definition));
        }
        Ok(())
    }
}
