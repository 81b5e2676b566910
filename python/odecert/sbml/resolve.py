"""Values at the start, the order of definitions, and the functions that need to know the model."""

import math
from collections.abc import Iterable
from fractions import Fraction
from graphlib import CycleError, TopologicalSorter
from typing import Any

from .errors import refusal
from .expression import TIME, ZERO, Node, apply, name, number, times
from .system import System

LARGEST_FACTORIAL = 170
# Stands for the time among ids, and is none.
CLOCK = "<time>"


class Resolver:
    """Collects the constants and the definitions that some expressions need."""

    def __init__(self, system: System) -> None:
        self.system = system
        self.constants: dict[str, Node] = {}
        # The constants that are plainly rational.
        self.values: dict[str, Fraction] = {}
        self._at_start: dict[str, Node] = {}
        self._open: set[str] = set()
        self._rate_names: dict[str, str] = {}

    def at_start(self, own: str, user: Any) -> Node:
        """A constant that has the value of `own` at the start."""
        system = self.system
        if own not in self._at_start:
            origin, value = system.origins.get(own), system.definitions.get(own, system.initial.get(own))
            if origin is None:
                raise refusal(user, f"{own} is not defined")
            if value is None or own in self._open:
                raise refusal(origin, "it has no value" if value is None else "its value depends on itself")
            self._open.add(own)
            value = self.initial(value, origin)
            is_constant = own not in system.rates and own not in system.definitions
            constant = own if is_constant else system.add(f"{own}_0", origin)
            self.constants[constant], self._at_start[own] = value, name(constant)
            if (rational := value.value(self.values)) is not None:
                self.values[constant] = rational
        return self._at_start[own]

    def start_of(self, variable: str) -> Node:
        """The initial value of a variable."""
        origin = self.system.origins[variable]
        if variable in self._at_start or variable not in self.system.initial:
            return self.at_start(variable, origin)
        return self.initial(self.system.initial[variable], origin)

    def initial(self, node: Node, origin: Any) -> Node:
        """The value of an expression at the start, in constants."""

        def start(part: Node) -> Node:
            if part.kind == "name" and part.text not in self.constants:
                return self.at_start(part.text, origin)
            return ZERO if part == TIME else part

        return self._functions(node, origin).rewritten(start).rewritten(self._power)

    def expression(self, node: Node, origin: Any) -> Node:
        """An expression in our own functions. The constants that it uses are collected."""
        node = self._functions(node, origin)
        self._collect(node, origin)
        return node.rewritten(self._power)

    def value(self, node: Node, origin: Any) -> Fraction | None:
        """The value of an expression, if it is constant and plainly rational."""
        is_constant = all(own != CLOCK and own not in self.system.rates for own in self.sources(node))
        return self.initial(node, origin).value(self.values) if is_constant else None

    def sources(self, node: Node) -> set[str]:
        """What an expression depends on, directly or through definitions. That may include `CLOCK`."""
        found: set[str] = set()
        pending = [node]
        while pending:
            part = pending.pop()
            pending.extend(part.operands)
            if part == TIME:
                found.add(CLOCK)
            elif part.kind == "name" and part.text not in found:
                found.add(part.text)
                pending.append(self.system.definitions.get(part.text, ZERO))
        return found

    def definitions(self, users: Iterable[Node]) -> dict[str, Node]:
        """The definitions that `users` need, each after those that it uses."""
        system, needed = self.system, {}
        pending = [own for user in users for own in user.names()]
        while pending:
            if (own := pending.pop()) in system.definitions and own not in needed:
                needed[own] = self.expression(system.definitions[own], system.origins[own])
                pending.extend(needed[own].names())
        uses = {
            own: [used for used in needed[own].names() if used in needed]
            for own in system.definitions
            if own in needed
        }
        try:
            return {own: needed[own] for own in TopologicalSorter(uses).static_order()}
        except CycleError as error:
            raise refusal(system.origins[error.args[1][0]], "its value depends on itself") from None

    def _collect(self, node: Node, origin: Any) -> None:
        for own in node.names():
            if (
                own not in self.system.rates
                and own not in self.system.definitions
                and own not in self.constants
            ):
                self.at_start(own, origin)

    def _functions(self, node: Node, origin: Any) -> Node:
        def resolved(part: Node) -> Node:
            if part.kind == "delay":
                if self.value(part.operands[1], origin) != 0:
                    raise refusal(origin, "a delay other than 0 is not read")
                return part.operands[0]
            if part.kind == "factorial":
                count = self.value(part.operands[0], origin)
                if count is None or count.denominator != 1 or not 0 <= count <= LARGEST_FACTORIAL:
                    raise refusal(
                        origin, f"a factorial needs a constant whole number up to {LARGEST_FACTORIAL}"
                    )
                return number(math.factorial(count.numerator))
            return self._rate_of(part.operands[0], origin) if part.kind == "rateOf" else self._hill(part)

        return node.rewritten(resolved)

    def _starts_at_zero(self, node: Node) -> bool:
        if node.kind == "name":
            value = self.system.definitions.get(node.text, self.system.initial.get(node.text))
            return value is not None and self._starts_at_zero(value)
        parts = {"*": node.operands, "/": node.operands[:1]}.get(node.kind, ())
        return node == TIME or node.value({}) == 0 or any(map(self._starts_at_zero, parts))

    def _hill(self, part: Node) -> Node:
        """Writes `a/(1 + (k/x)^n)` as `a*x^n/(x^n + k^n)` if x starts at 0, where simulators take its limit."""
        if part.kind != "/" or part.operands[1].kind != "+":
            return part
        top, terms = part.operands[0], part.operands[1].operands
        for rest, term in (terms, terms[::-1]):
            ratio, *exponent = term.operands if term.kind == "^" else (term,)
            if ratio.kind == "/" and self._starts_at_zero(ratio.operands[1]):
                k, x = (apply("^", side, *exponent) if exponent else side for side in ratio.operands)
                return apply("/", times(top, x), apply("+", times(rest, x), k))
        return part

    def _rate_of(self, target: Node, origin: Any) -> Node:
        system, own = self.system, target.text
        if own in system.amounts:
            amount, size = system.definitions[own].operands
            dilution = apply("*", target, self._rate_of(size, origin))
            return apply("/", apply("-", self._rate_of(amount, origin), dilution), size)
        if target.kind != "name" or own in system.definitions:
            raise refusal(origin, f"the rate of {target} is not read, as no rate rule or reaction gives it")
        if own not in system.rates:
            return ZERO
        if own not in self._rate_names:
            self._rate_names[own] = system.add(f"{own}_rate", system.origins[own])
            system.definitions[self._rate_names[own]] = system.rates[own]
        return name(self._rate_names[own])

    def _power(self, part: Node) -> Node:
        """Lets a fractional power start from 0. SBML gives it no value below 0, so nothing else changes."""
        exponent = (
            Fraction(1, 2)
            if part.kind == "sqrt"
            else part.operands[1].value(self.values)
            if part.kind == "^"
            else None
        )
        if exponent is None or exponent <= 0 or exponent.denominator == 1:
            return part
        base = part.operands[0]
        if (value := base.value(self.values)) is not None:
            return ZERO if value == 0 else part
        if all(own in self.constants for own in base.names()) and CLOCK not in self.sources(base):
            return part
        return apply(part.kind, apply("max", base, ZERO), *part.operands[1:])
