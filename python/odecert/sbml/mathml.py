"""From libsbml's syntax trees to our expressions."""

import math
from collections.abc import Callable, Mapping
from decimal import Decimal
from functools import reduce
from itertools import pairwise
from typing import Any

import libsbml

from .errors import SbmlError, refusal
from .expression import (
    FALSE,
    ONE,
    PI,
    TIME,
    TRUE,
    ZERO,
    Node,
    apply,
    as_condition,
    as_number,
    joined,
    name,
    number,
)
from .source import Decimals

# The checker's limit on the tokens of an expression.
LARGEST = 10_000
TWO = number(2)
# The value that SBML Level 3 fixes.
AVOGADRO = number(Decimal("6.02214179e23"))
UNDEFINED = apply("log", apply("-", ZERO, apply("exp", TIME)))


def _inverse(x: Node) -> Node:
    return apply("/", ONE, x)


def _area(x: Node, sign: str) -> Node:
    return apply("log", apply("+", x, apply("sqrt", apply(sign, apply("^", x, TWO), ONE))))


def _atanh(x: Node) -> Node:
    return apply("/", apply("log", apply("/", apply("+", ONE, x), apply("-", ONE, x))), TWO)


def _arcsine(x: Node, kind: str) -> Node:
    """Ours have no value at the ends, where they are not smooth."""
    end = x.value({})
    if end is None or abs(end) != 1:
        return apply(kind, x)
    angle = apply("*", apply("/", PI, TWO), x)
    return angle if kind == "asin" else apply("-", apply("/", PI, TWO), angle)


def _quotient(a: Node, b: Node) -> Node:
    ratio = apply("/", a, b)
    return apply("if", apply(">=", ratio, ZERO), apply("floor", ratio), apply("ceil", ratio))


def _root(degree: Node, x: Node) -> Node:
    return apply("sqrt", x) if degree.value({}) == 2 else apply("^", x, _inverse(degree))


def _xor(a: Node, b: Node) -> Node:
    return apply("and", apply("or", a, b), apply("not", apply("and", a, b)))


def _named(kind: str) -> Callable[..., Node]:
    return lambda x: apply(kind, x)


def _codes(prefix: str, table: Mapping[str, Any]) -> dict[int, Any]:
    return {getattr(libsbml, f"AST_{prefix}{key}"): value for key, value in table.items()}


PLAIN = {
    key.upper(): _named(key) for key in ("abs", "exp", "floor", "sin", "cos", "tan", "sinh", "cosh", "tanh")
}
NUMERIC: dict[int, Callable[..., Node]] = _codes(
    "FUNCTION_",
    PLAIN
    | {
        "LN": _named("log"),
        "LOG": lambda base, x: apply("/", apply("log", x), apply("log", base)),
        "CEILING": _named("ceil"),
        "ROOT": _root,
        "POWER": lambda a, b: apply("^", a, b),
        "SEC": lambda x: _inverse(apply("cos", x)),
        "CSC": lambda x: _inverse(apply("sin", x)),
        "COT": lambda x: apply("/", apply("cos", x), apply("sin", x)),
        "SECH": lambda x: _inverse(apply("cosh", x)),
        "CSCH": lambda x: _inverse(apply("sinh", x)),
        "COTH": lambda x: _inverse(apply("tanh", x)),
        "ARCSIN": lambda x: _arcsine(x, "asin"),
        "ARCCOS": lambda x: _arcsine(x, "acos"),
        "ARCTAN": _named("atan"),
        "ARCSEC": lambda x: _arcsine(_inverse(x), "acos"),
        "ARCCSC": lambda x: _arcsine(_inverse(x), "asin"),
        "ARCCOT": lambda x: apply("atan", _inverse(x)),
        "ARCSINH": lambda x: _area(x, "+"),
        "ARCCOSH": lambda x: _area(x, "-"),
        "ARCTANH": _atanh,
        "ARCSECH": lambda x: _area(_inverse(x), "-"),
        "ARCCSCH": lambda x: _area(_inverse(x), "+"),
        "ARCCOTH": lambda x: _atanh(_inverse(x)),
        "MAX": lambda x, *rest: apply("max", x, *rest) if rest else x,
        "MIN": lambda x, *rest: apply("min", x, *rest) if rest else x,
        "QUOTIENT": _quotient,
        "REM": lambda a, b: apply("-", a, apply("*", b, _quotient(a, b))),
    },
) | _codes(
    "",
    {
        "PLUS": lambda *terms: joined("+", terms, ZERO),
        "MINUS": lambda a, b=None: apply("-", a, b) if b else apply("neg", a),
        "TIMES": lambda *factors: joined("*", factors, ONE),
        "DIVIDE": lambda a, b: apply("/", a, b),
        "POWER": lambda a, b: apply("^", a, b),
        "NAME_TIME": lambda: TIME,
        "NAME_AVOGADRO": lambda: AVOGADRO,
        "CONSTANT_PI": lambda: PI,
        "CONSTANT_E": lambda: apply("exp", ONE),
        "CONSTANT_TRUE": lambda: TRUE,
        "CONSTANT_FALSE": lambda: FALSE,
    },
)
LOGICAL: dict[int, Callable[..., Node]] = _codes(
    "LOGICAL_",
    {
        "AND": lambda *parts: joined("and", parts, TRUE),
        "OR": lambda *parts: joined("or", parts, FALSE),
        "XOR": lambda *parts: reduce(_xor, parts) if parts else FALSE,
        "NOT": _named("not"),
        "IMPLIES": lambda a, b: apply("or", apply("not", a), b),
    },
)
RELATIONS: dict[int, str] = _codes(
    "RELATIONAL_", {"EQ": "=", "NEQ": "!=", "LT": "<", "LEQ": "<=", "GT": ">", "GEQ": ">="}
)


class Converter:
    """Converts the mathematics of one model. `factorial`, `delay` and `rateOf` stay as nodes for the model to resolve."""

    def __init__(self, model: Any, decimals: Decimals) -> None:
        self._model = model
        self._decimals = decimals
        self._calls = 0

    def number(self, value: float, element: Any) -> Node:
        if not math.isfinite(value):
            raise refusal(element, f"{value} is not a real number")
        return number(self._decimals.exact(value, element.getLine()))

    def math(self, element: Any, bound: Mapping[str, Node] | None = None) -> Node:
        """The `math` of an element, in which the names `bound` have these values."""
        if element.getMath() is None:
            raise refusal(element, "it has no <math>")
        self._calls = 0
        try:
            return self._convert(element.getMath(), element, bound or {})
        except RecursionError:
            raise refusal(element, "its functions call themselves, or are nested too deeply") from None

    def _convert(self, tree: Any, element: Any, bound: Mapping[str, Node]) -> Node:
        if tree.getType() == libsbml.AST_NAME:
            return bound.get(tree.getName()) or name(tree.getName())
        if tree.isNumber():
            return self._literal(tree, element)
        operands = [self._convert(tree.getChild(i), element, bound) for i in range(tree.getNumChildren())]
        try:
            node = self._operation(tree, element, operands)
        except (TypeError, IndexError):
            raise refusal(
                element, f"{tree.getName() or tree.getOperatorName()} has the wrong number of arguments"
            ) from None
        if node.size > LARGEST or self._calls > LARGEST:
            raise refusal(element, f"with its functions written out, it has more than {LARGEST} parts")
        return node

    def _literal(self, tree: Any, element: Any) -> Node:
        if tree.isInteger():
            return number(tree.getInteger())
        if tree.isRational():
            return apply("/", number(tree.getNumerator()), number(tree.getDenominator()))
        if tree.getType() != libsbml.AST_REAL_E or not math.isfinite(tree.getMantissa()):
            return self.number(tree.getReal(), element)
        sign, digits, exponent = self._decimals.exact(tree.getMantissa(), element.getLine()).as_tuple()
        if abs(tree.getExponent()) > 4000:
            raise refusal(element, "a number's exponent is too large")
        return number(Decimal((sign, digits, int(exponent) + tree.getExponent())))

    def _operation(self, tree: Any, element: Any, operands: list[Node]) -> Node:
        kind, numbers = tree.getType(), [as_number(operand) for operand in operands]
        if kind in NUMERIC:
            return NUMERIC[kind](*numbers)
        if kind in LOGICAL:
            return LOGICAL[kind](*map(as_condition, operands))
        if kind in RELATIONS:
            return joined("and", (apply(RELATIONS[kind], *pair) for pair in pairwise(numbers)), TRUE)
        if kind == libsbml.AST_FUNCTION_PIECEWISE:
            result = numbers[-1] if len(numbers) % 2 else UNDEFINED
            for i in reversed(range(0, len(numbers) - 1, 2)):
                result = apply("if", as_condition(operands[i + 1]), numbers[i], result)
            return result
        if kind == libsbml.AST_FUNCTION_FACTORIAL:
            return apply("factorial", numbers[0])
        if kind == libsbml.AST_FUNCTION_DELAY:
            return apply("delay", numbers[0], numbers[1])
        if kind == libsbml.AST_FUNCTION_RATE_OF:
            return apply("rateOf", numbers[0])
        function = self._model.getFunctionDefinition(tree.getName()) if kind == libsbml.AST_FUNCTION else None
        if function is None or function.getBody() is None:
            raise refusal(element, f"the function {tree.getName()} is not defined, or is not read")
        if function.getNumArguments() != len(operands):
            raise SbmlError(
                f"{function.getId()} takes {function.getNumArguments()} arguments", element.getLine()
            )
        self._calls += 1
        arguments = {function.getArgument(i).getName(): operand for i, operand in enumerate(operands)}
        return self._convert(function.getBody(), function, arguments)
