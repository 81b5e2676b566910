"""Stating a problem."""

import math
import sys
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import sympy as sp

from odecert import Bound, InvalidInput, Problem

x, y, t = sp.symbols("x y t")

SBML = """<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2"><model id="growth">
<listOfParameters><parameter id="x" value="1" constant="false"/></listOfParameters>
<listOfRules><rateRule variable="x"><math xmlns="http://www.w3.org/1998/Math/MathML"><ci>x</ci></math>
</rateRule></listOfRules></model></sbml>"""


def at_rest(value):
    return Problem.from_dict({"ode": {"x": 0}, "initial": {"x": value}, "flow": {"until": 1}})


def test_each_source_gives_the_same_statement(certs):
    path = certs / "events/bouncing-ball.toml"
    v = sp.Function("v")(t)
    tables = {
        "title": "A ball bounces three times",
        "event": [{"when": x <= 0, "then": ["v = -0.75*v"]}],
        "flow": {"until": 6, "always": [x < 10.3, "t < 1.5 or x < 5.8"], "width": {x: 0.4}, "from": None},
    }
    problems = [
        Problem.from_toml(path.read_text()),
        Problem.from_dict({"ode": {"x": "v", "v": -9.81}, "initial": {"x": (10, 10.2), "v": 0}, **tables}),
        Problem.from_sympy({x: v, v: -9.81}, {x: sp.Interval(10, 10.2), v: 0}, **tables),
    ]
    assert {str(problem) for problem in problems} == {str(Problem.from_file(path))}
    assert {problem.variables for problem in problems} == {("x", "v")}
    assert str(Problem.from_toml(problems[2].toml)) == str(problems[2])


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0.1, "0.1"),
        (0.1 + 0.2, "0.30000000000000004"),
        (-1e-300, "-1e-300"),
        (1e22, "1e22"),
        (10**30, "1e30"),
        (np.float64(0.1), "0.1"),
        (np.float32(0.1), "0.1"),
        (np.int64(3), "3"),
        (sp.Float(0.1 + 0.2), "0.30000000000000004"),
        (sp.Float("0.12345678901234567890123"), "0.12345678901234567890123"),
        (Decimal("1.10E-3"), "0.0011"),
        (Fraction(-8, 3), "-8/3"),
        (Fraction(0.1), "3602879701896397/36028797018963968"),
        (np.array([0.1, 0.2]), "[0.1, 0.2]"),
        (Bound(Fraction(1, 3), Fraction(1)), "[1/3, 1]"),
    ],
)
def test_numbers_are_exact(value, text):
    assert str(at_rest(value)) == str(at_rest(text))


def test_the_theorem_shows_the_exact_value():
    assert "= 0.1\n" in at_rest(0.1).prove().statement
    assert "3.602879701896397e15/3.6028797018963968e16" in at_rest(Fraction(0.1)).prove().statement


@pytest.mark.parametrize(
    "rate",
    [
        x - y * (1 - x) / (x + y) ** 2,
        -(x**2) + (-y) ** 3 - sp.Rational(2, 3) * x / (y * t + 7),
        x ** sp.Rational(-3, 2) + 1 / sp.sqrt(y) + 2 ** (-x) + (x**y) ** x + sp.Rational(1, 2) ** y,
        sp.E * sp.exp(-x) - sp.pi * sp.log(y, 2) + sp.cot(x) + 1e-5 * sp.atan(y),
        sp.Abs(x - y) + sp.Max(x, y, 1) + sp.ceiling(x) + sp.sign(x - y) + 3 * sp.Heaviside(y - x),
        sp.Piecewise((1, (x > 1) & (y > 1)), (2, ~((x > 1) | sp.Eq(y, 2))), (3, True)),
        sp.Add(x, sp.Add(-y, 1, evaluate=False), sp.Mul(-1, x - y, evaluate=False), evaluate=False),
    ],
    ids=range(7),
)
def test_sympy_expressions_keep_their_value(rate):
    point = {x: sp.Rational(3, 4), y: sp.Rational(5, 3)}
    problem = Problem.from_sympy({x: 0, y: 0}, point, define={"r": rate}, flow={"until": 1, "report": ["r"]})
    value = float(rate.subs({**point, t: 1}))
    assert problem.prove().bounds["r"].floats == pytest.approx((value, value), rel=1e-6)


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (math.nan, "x: NaN"),
        (math.inf, "inf"),
        (1j, "x: a problem cannot hold a complex"),
        ({1, 2}, "cannot hold a set"),
        ("sigam", "unknown name `sigam`"),
        ('1"\n[flow]', "problem:"),
        ("\ud800", "problem:"),
        (sp.gamma(y), "sympy's gamma"),
        (sp.I, "ImaginaryUnit"),
        (sp.Symbol("1+1"), "cannot be named"),
        (sp.Symbol("pi"), "cannot be named"),
        (sp.Function("f")(t - 1), "function of t alone"),
        (sp.Interval.open(0, 1), "a range is closed"),
        (sp.Piecewise((1, y > 0)), "may have no value"),
    ],
    ids=range(14),
)
def test_bad_values_are_refused(value, message):
    with pytest.raises(InvalidInput, match=message):
        at_rest(value)


def test_bad_problems_are_refused(tmp_path):
    with pytest.raises(InvalidInput, match="absent.toml"):
        Problem.from_file(tmp_path / "absent.toml")
    with pytest.raises(InvalidInput, match="makes no claim"):
        Problem.from_dict({})
    endless = []
    endless.append(endless)
    with pytest.raises(InvalidInput, match="holds itself"):
        at_rest(endless)


def test_a_leap_from_a_point_gets_a_warning():
    scheme = {"method": "euler", "format": "binary32", "h": 0.01, "steps": 10**8}
    with pytest.warns(UserWarning, match="add every_step=True"):
        Problem.from_dict({"ode": {"x": "1/3 - x"}, "initial": {"x": 1}, "scheme": scheme}).prove()


def test_a_step_is_read_from_c(tmp_path):
    source = tmp_path / "decay.c"
    source.write_text("void step(double *x, double h) { *x -= h * *x; }")
    scheme = {"source": source, "function": "step", "format": "binary64", "h": 0.5, "steps": 2}
    tables = {"ode": {"x": "-x"}, "initial": {"x": 1}, "scheme": scheme}
    problem = Problem.from_dict(tables)
    assert Decimal("0.25") in problem.prove(every_step=True).bounds["x"]
    beside = Problem.from_toml(problem.toml.replace(str(source), source.name), path=tmp_path / "p.toml")
    assert str(beside) == str(problem)
    source.write_text("double f(double);\nvoid step(double *x) { *x = f(*x); }")
    with pytest.raises(InvalidInput, match="decay.c:2:.*no body"):
        Problem.from_dict(tables)


def test_sbml_names_its_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "libsbml", None)
    with pytest.raises(ImportError, match=r"odecert\[sbml\]"):
        Problem.from_sbml("model.xml", until=1)


def test_an_sbml_model_is_proved(tmp_path):
    (tmp_path / "model.xml").write_text(SBML)
    bound = Problem.from_sbml(tmp_path / "model.xml", until=0.5).prove().bounds["x"]
    assert Decimal("0.5").exp() in bound and bound.width < 1e-3
