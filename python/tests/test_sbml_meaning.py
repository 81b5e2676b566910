"""Imported models are proved, and their bounds hold the values that SBML gives them."""

import math

import pytest
from sbml_models import Sketch, decay

import odecert


@pytest.fixture
def ends_with(tmp_path):
    def check(sketch, until=2, **expected):
        path = tmp_path / "model.xml"
        path.write_text(sketch.text())
        bounds = odecert.Problem.from_sbml(path, until=until).prove().bounds
        for name, value in expected.items():
            assert [float(end) for end in bounds[name]] == pytest.approx([value, value], abs=1e-9), name

    return check


def modes(**values):
    sketch = Sketch()
    for name, value in values.items():
        sketch.parameter(name, value)
    return sketch


def test_a_local_parameter_hides_a_global_one(ends_with):
    sketch = decay()
    sketch.parameter("k", 7)
    ends_with(sketch, s=math.exp(-1))


def test_amounts_boundaries_and_conversion_factors(ends_with):
    sketch = modes(factor=5)
    sketch.species("source", 3, is_boundary=True)
    sketch.species("amount", 1, is_amount=True)
    sketch.species("level", 0).setConversionFactor("factor")
    sketch.reaction("gain", "source", {"source": -1, "amount": 2, "level": 1})
    ends_with(sketch, amount=2 + 12, level=15)


def test_a_growing_compartment_dilutes(ends_with):
    sketch = Sketch()
    sketch.species("s", 3, is_boundary=True)
    sketch.rate("cell", "1")
    ends_with(sketch, s=1.5, cell=4)


def test_an_event_on_a_compartment_keeps_the_amounts(ends_with):
    sketch = Sketch()
    sketch.species("s", 3)
    sketch.species("ruled", 1)
    sketch.rate("ruled", "1")
    sketch.event("time >= 1", {"cell": "4"})
    ends_with(sketch, s=1.5, ruled=2)


def test_initial_assignments_see_rules_and_functions_at_the_start(ends_with):
    sketch = modes(x=3, twice=None, k=None, slope=None)
    sketch.function("double", "lambda(x, 2*x)")
    sketch.assign("twice", "double(x + time)")
    sketch.assign("slope", "k")
    sketch.start("k", "piecewise(twice, x > 1, 0)")
    sketch.rate("x", "k")
    ends_with(sketch, x=15, twice=34, slope=6)


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("log(2, 4*time)", 3),
        ("root(3, 4*time)", 2),
        ("-time^2 - (1 - time) - 6/(time*3)", -4),
        ("(-time)^2^3", 256),
        ("arcsinh(time) + sec(time)", math.asinh(2) + 1 / math.cos(2)),
        ("factorial(3) + ceil(time/3) + (time > 1)", 8),
        ("piecewise(1, xor(time > 1, time > 0.5), 2, 0 < time < 3, 3)", 2),
        ("1/(1 + (2/time)^3) + time^1.5", 0.5 + 2**1.5),
    ],
)
def test_mathematics(ends_with, formula, value):
    sketch = modes(y=None)
    sketch.assign("y", formula)
    ends_with(sketch, y=value)


@pytest.mark.parametrize(("initial", "fired"), [(True, 0), (False, 1)])
def test_a_trigger_that_starts_true_fires_only_if_it_was_false_before(ends_with, initial, fired):
    sketch = modes(n=0)
    sketch.event("time <= 0", {"n": "n + 1"}, initial=initial)
    ends_with(sketch, n=fired)


@pytest.mark.parametrize(("early", "y"), [(True, 1), (False, 5)])
def test_values_are_those_at_the_trigger_or_at_the_firing(ends_with, early, y):
    sketch = modes(x=1, y=0)
    sketch.event("time > 1", {"y": "x"}, early=early, priority="1")
    sketch.event("time > 1", {"x": "5"}, priority="2")
    ends_with(sketch, x=5, y=y)


@pytest.mark.parametrize(("persistent", "y"), [(True, 1), (False, 0)])
def test_an_event_that_does_not_persist_is_cancelled(ends_with, persistent, y):
    sketch = modes(x=1, y=0)
    sketch.event("time > 1", {"x": "0"})
    sketch.event("time > 1 && x > 0", {"y": "1"}, persistent=persistent)
    ends_with(sketch, y=y)


def test_ids_that_are_our_words_are_renamed(ends_with):
    sketch = modes(t=3, min=0, t_1=10)
    sketch.rate("min", "t + t_1 + time")
    ends_with(sketch, min_1=28)
