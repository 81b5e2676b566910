"""Expressions and conditions in the words of a problem file."""

import math
import operator
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction

COMPARISONS = {"<", "<=", ">", ">=", "=", "!="}
BINDING = {"or": 1, "and": 2, "not": 3, "+": 5, "-": 5, "*": 6, "/": 6, "neg": 7, "^": 8}
BINDING |= dict.fromkeys(COMPARISONS, 4)
ARITHMETIC: dict[str, Callable[..., Fraction]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "neg": operator.neg,
    "abs": abs,
    "min": min,
    "max": max,
    "floor": lambda x: Fraction(math.floor(x)),
    "ceil": lambda x: Fraction(math.ceil(x)),
}


@dataclass(frozen=True)
class Node:
    """An operator or a function of `operands`, or else `number`, `name` or `word` with its `text`.

    A name stands for something in the model, and a word is ours, such as `t`.
    """

    kind: str
    operands: tuple["Node", ...] = ()
    text: str = ""
    # Functions may share operands, so a short file can stand for a huge expression.
    size: int = field(default=1, compare=False)

    def is_condition(self) -> bool:
        return BINDING.get(self.kind, 9) <= 4

    def names(self) -> Iterator[str]:
        if self.kind == "name":
            yield self.text
        for operand in self.operands:
            yield from operand.names()

    def rewritten(self, rewrite: Callable[["Node"], "Node"]) -> "Node":
        """With `rewrite` applied to each node, after its operands."""
        operands = [operand.rewritten(rewrite) for operand in self.operands]
        return rewrite(apply(self.kind, *operands) if operands else self)

    def value(self, known: Mapping[str, Fraction]) -> Fraction | None:
        """The value, if it is plainly rational."""
        if not self.operands:
            return (
                Fraction(self.text)
                if self.kind == "number"
                else known.get(self.text)
                if self.kind == "name"
                else None
            )
        values = [value for operand in self.operands if (value := operand.value(known)) is not None]
        if (
            len(values) < len(self.operands)
            or self.kind not in ARITHMETIC
            or (self.kind == "/" and not values[1])
        ):
            return None
        result = ARITHMETIC[self.kind](*values)
        return result if max(abs(result.numerator), result.denominator).bit_length() < 4096 else None

    def __str__(self) -> str:
        if not self.operands:
            return self.text
        if self.kind not in BINDING:
            return f"{self.kind}({', '.join(map(str, self.operands))})"
        own = BINDING[self.kind]

        def side(operand: Node, least: int) -> str:
            return str(operand) if BINDING.get(operand.kind, 9) >= least else f"({operand})"

        if len(self.operands) == 1:
            return f"{'-' if self.kind == 'neg' else 'not '}{side(self.operands[0], 9 if own == 3 else 8)}"
        left, right = self.operands
        least = 9 if self.kind == "^" or right.kind == "neg" and own > 4 else own + 1
        return f"{side(left, own + (self.kind == '^'))}{f' {self.kind} ' if own < 6 else self.kind}{side(right, least)}"


def apply(kind: str, *operands: Node) -> Node:
    return Node(kind, operands, size=1 + sum(operand.size for operand in operands))


def name(text: str) -> Node:
    return Node("name", text=text)


def number(value: Decimal | int) -> Node:
    text = str(Decimal(value).copy_abs()).lower().replace("e+", "e")
    magnitude = Node("number", text=text)
    return apply("neg", magnitude) if value < 0 else magnitude


ZERO, ONE = number(0), number(1)
TIME, PI = Node("word", text="t"), Node("word", text="pi")
TRUE, FALSE = apply("<", ZERO, ONE), apply("<", ONE, ZERO)


def joined(kind: str, operands: Iterable[Node], empty: Node) -> Node:
    """The operands joined from the left. A long list is grouped, so that nothing recurses deeply on it."""
    items = list(operands)
    if len(items) > 64:
        return joined(kind, (joined(kind, items[i : i + 32], empty) for i in range(0, len(items), 32)), empty)
    result = items[0] if items else empty
    for item in items[1:]:
        subtracts = kind == "+" and item.kind == "neg"
        result = apply("-", result, item.operands[0]) if subtracts else apply(kind, result, item)
    return result


def times(*factors: Node) -> Node:
    """The product, without factors of 1."""
    return joined("*", (factor for factor in factors if factor.value({}) != 1), ONE)


def as_number(node: Node) -> Node:
    return apply("if", node, ONE, ZERO) if node.is_condition() else node


def as_condition(node: Node) -> Node:
    return node if node.is_condition() else apply("!=", node, ZERO)


def closure(condition: Node, moves: Callable[[Node], bool], is_negated: bool = False) -> Node:
    """The condition, with each comparison that `moves` made to hold on its edge as well."""
    kind, operands = condition.kind, condition.operands
    if kind in ("not", "and", "or"):
        return apply(kind, *(closure(operand, moves, is_negated != (kind == "not")) for operand in operands))
    edges = {"<=": "<", ">=": ">"} if is_negated else {"<": "<=", ">": ">="}
    return apply(edges.get(kind, kind), *operands) if moves(condition) else condition
