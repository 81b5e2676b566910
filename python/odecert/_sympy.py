"""Sympy expressions in the syntax of problem files. What has no exact counterpart is refused."""

from fractions import Fraction
from typing import Any

import sympy
from sympy.core.function import AppliedUndef

from ._errors import InvalidInput
from ._toml import number

# How tightly each form binds.
_OR, _AND, _NOT, _RELATION, _SUM, _PRODUCT, _POWER, _ATOM = range(8)

_SAME = ("exp", "log", "sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh", "floor")
_FUNCTIONS = {getattr(sympy, name): name for name in _SAME} | {
    sympy.Abs: "abs",
    sympy.ceiling: "ceil",
    sympy.Min: "min",
    sympy.Max: "max",
}
_REWRITTEN = {sympy.sign: "if({0} > 0, 1, if({0} < 0, -1, 0))", sympy.cot: "(cos({0})/sin({0}))"}
_CONSTANTS = {
    sympy.pi: "pi",
    sympy.E: "exp(1)",
    sympy.oo: "inf",
    sympy.true: "(0 < 1)",
    sympy.false: "(1 < 0)",
}


def name_of(key: Any) -> str:
    """The name of a symbol `x`, or of a function `x(t)`."""
    is_of_time = isinstance(key, AppliedUndef) and [str(argument) for argument in key.args] == ["t"]
    if not (is_of_time or isinstance(key, sympy.Symbol)) or isinstance(key, sympy.Dummy):
        raise InvalidInput(f"{key} is neither a symbol nor a function of t alone")
    name: str = key.name
    # Such a name would be read as an expression.
    if not name.replace("_", "").isalnum() or not name[0].isalpha() or name == "pi":
        raise InvalidInput(f"a symbol cannot be named {name!r}")
    return name


def text_of(expression: Any) -> str:
    """An expression, a condition or a closed interval as text."""
    if isinstance(expression, sympy.Interval):
        if expression.left_open or expression.right_open:
            raise InvalidInput(f"a range is closed, and {expression} is not")
        return f"[{text_of(expression.start)}, {text_of(expression.end)}]"
    return _form(expression)[0]


def _operand(expression: Any, least: int) -> str:
    text, binding = _form(expression)
    return text if binding >= least else f"({text})"


def _form(e: Any) -> tuple[str, int]:
    if e.is_Symbol or isinstance(e, AppliedUndef):
        return name_of(e), _ATOM
    if e.is_Rational or e.is_Float:
        text = _number(e)
        return text, _SUM if text.startswith("-") else _PRODUCT if "/" in text else _ATOM
    if e in _CONSTANTS:
        return _CONSTANTS[e], _ATOM
    if e.is_Add:
        # An unevaluated sum within a sum keeps its brackets, so a leading sign covers its whole term.
        first, *rest = (_operand(term, _PRODUCT if term.is_Add else _SUM) for term in e.as_ordered_terms())
        return first + "".join(f" - {term[1:]}" if term[0] == "-" else f" + {term}" for term in rest), _SUM
    if e.is_Mul or (e.is_Pow and _is_divisor(e)):
        return _product(sympy.Mul.make_args(e))
    if e.is_Pow:
        return _power(e.base, e.exp)
    if e.func in _FUNCTIONS and (len(e.args) == 1 or e.func in (sympy.Min, sympy.Max)):
        return f"{_FUNCTIONS[e.func]}({', '.join(map(text_of, e.args))})", _ATOM
    if e.func in _REWRITTEN:
        return _REWRITTEN[e.func].format(text_of(e.args[0])), _ATOM
    if isinstance(e, sympy.Heaviside):
        step, at_zero = map(text_of, e.args)
        return f"if({step} > 0, 1, if({step} < 0, 0, {at_zero}))", _ATOM
    if isinstance(e, sympy.Piecewise):
        return _piecewise(e), _ATOM
    return _condition(e)


def _number(value: Any) -> str:
    if value.is_Rational:
        return str(number(Fraction(value.p, value.q)))
    # A Float of 53 bits stands for a Python float, and any other for the digits that sympy shows.
    is_double = value._prec == 53 and sympy.Float(float(value)) == value
    return str(number(float(value)) if is_double else value)


def _is_divisor(factor: Any) -> bool:
    return bool(factor.is_Pow and factor.exp.is_Number and factor.exp.is_negative)


def _product(factors: Any) -> tuple[str, int]:
    negative, above, below = False, [], []
    for factor in factors:
        if factor.is_Number and factor.is_negative:
            negative, factor = not negative, -factor
        if _is_divisor(factor):
            below.append(
                _operand(factor.base, _POWER) if factor.exp == -1 else _power(factor.base, -factor.exp)[0]
            )
        elif factor is not sympy.S.One:
            above.append(_operand(factor, _PRODUCT))
    text = "/".join(["*".join(above) or "1", *below])
    return (f"-{text}", _SUM) if negative else (text, _PRODUCT)


def _power(base: Any, exponent: Any) -> tuple[str, int]:
    if exponent is sympy.S.Half:
        return f"sqrt({text_of(base)})", _ATOM
    return f"{_operand(base, _ATOM)}^{_operand(exponent, _ATOM)}", _POWER


def _piecewise(e: Any) -> str:
    *cases, (otherwise, condition) = e.args
    if condition is not sympy.true:
        raise InvalidInput(f"{e} may have no value: end it with a case (value, True)")
    text = text_of(otherwise)
    for value, condition in reversed(cases):
        text = f"if({text_of(condition)}, {text_of(value)}, {text})"
    return text


def _condition(e: Any) -> tuple[str, int]:
    if e.is_Relational:
        sign = "=" if e.rel_op == "==" else e.rel_op
        return f"{_operand(e.lhs, _SUM)} {sign} {_operand(e.rhs, _SUM)}", _RELATION
    if isinstance(e, sympy.And):
        return " and ".join(_operand(part, _NOT) for part in e.args), _AND
    if isinstance(e, sympy.Or):
        return " or ".join(_operand(part, _AND) for part in e.args), _OR
    if isinstance(e, sympy.Not):
        return f"not {_operand(e.args[0], _ATOM)}", _NOT
    if isinstance(e, sympy.ITE):
        return _form(e.to_nnf())
    raise InvalidInput(f"a problem cannot hold sympy's {type(e).__name__}: {e}")
