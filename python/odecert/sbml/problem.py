"""The problem file for a model."""

import json
import re
from os import PathLike
from pathlib import Path
from typing import Any

from .errors import SbmlError
from .events import events_of
from .expression import ONE, ZERO, Node, name
from .mathml import Converter
from .resolve import Resolver
from .source import NUMBER, read
from .system import System

LONGEST_TITLE = 200


def _quoted(text: str) -> str:
    """A TOML string, for text without control characters."""
    return json.dumps(text, ensure_ascii=False)


def _table(title: str, rows: dict[str, str]) -> list[str]:
    return ["", f"[{title}]", *(f"{key} = {value}" for key, value in rows.items())] if rows else []


def _notes(system: System) -> list[str]:
    notes = ["Imported from SBML. A species is a concentration, unless it has only substance units."]
    notes += [
        f"{own} is called {new} here, as that id is not a free name."
        for own, new in system.names.renamed.items()
    ]
    notes += [
        f"The <constraint> of line {item.getLine()} is not claimed."
        for item in system.model.getListOfConstraints()
    ]
    return [f"# {note}" for note in notes]


def _write(model: Any, converter: Converter, until: str) -> str:
    system = System(model, converter)
    resolver = Resolver(system)
    events = events_of(resolver)
    if not system.rates:
        # A problem needs a variable.
        clock = system.add("clock", model)
        system.rates[clock], system.initial[clock] = ONE, ZERO

    rates = {own: resolver.expression(rate, system.origins[own]) for own, rate in system.rates.items()}
    users = [*rates.values(), *map(name, system.reported)]
    for event in events:
        event.when = resolver.expression(event.when, event.origin)
        event.then = {own: resolver.expression(value, event.origin) for own, value in event.then.items()}
        users += [event.when, *event.then.values()]
    definitions = resolver.definitions(users)
    initial = {own: resolver.start_of(own) for own in rates}
    # The model's other constants are kept too, for conditions that its user adds.
    for own in list(system.initial):
        if own not in rates:
            resolver.at_start(own, model)

    def text(node: Node) -> str:
        renamed = system.names.renamed
        return str(
            node.rewritten(
                lambda part: name(renamed.get(part.text, part.text)) if part.kind == "name" else part
            )
        )

    def rows(table: dict[str, Node]) -> dict[str, str]:
        return {text(name(own)): _quoted(text(value)) for own, value in table.items()}

    title = " ".join("".join(c if c.isprintable() else " " for c in model.getName() or model.getId()).split())
    lines = _notes(system) + ([f"title = {_quoted(title[:LONGEST_TITLE])}"] if title else [])
    for heading, table in [
        ("constants", resolver.constants),
        ("define", definitions),
        ("ode", rates),
        ("initial", initial),
    ]:
        lines += _table(heading, rows(table))
    for event in events:
        then = ", ".join(_quoted(f"{text(name(own))} = {text(value)}") for own, value in event.then.items())
        lines += [
            "",
            f"# {event.note}.",
            "[[event]]",
            f"when = {_quoted(text(event.when))}",
            f"then = [{then}]",
        ]
    claim = {"until": _quoted(until)}
    if system.reported:
        claim["report"] = f"[{', '.join(_quoted(text(name(own))) for own in system.reported)}]"
    return "\n".join([*lines, *_table("flow", claim), ""])


def problem_text(path: str | PathLike[str], until: str) -> str:
    if not re.fullmatch(rf"(?!-){NUMBER.pattern}(/\d+)?|forever|inf", until := until.strip(), re.ASCII):
        raise SbmlError(f"the end {until!r} is not a time from 0 on, such as 100 or 1e-3, or forever")
    document, decimals = read(Path(path))
    try:
        return _write(document.getModel(), Converter(document.getModel(), decimals), until)
    except RecursionError:
        raise SbmlError("its expressions or initial assignments are nested too deeply") from None
