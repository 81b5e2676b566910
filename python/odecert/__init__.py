"""Turns claims about differential equations into certificates that anyone can check.

>>> import odecert
>>> decay = {"ode": {"x": "-x"}, "initial": {"x": 1}, "flow": {"until": 1}}
>>> theorem = odecert.Problem.from_dict(decay).prove()
>>> theorem.bounds["x"].high < 0.368
True

A float in a problem means its shortest decimal, as `repr` gives it: 0.1 is exactly one tenth.
A `Fraction` gives any exact value.
"""

from ._bounds import Bound
from ._errors import Error, InvalidInput, NotProved, Rejected
from ._flowpipe import Flowpipe
from ._native import VERSION
from ._picture import Picture
from ._problem import Problem
from ._theorem import Theorem, check, load

__version__ = VERSION

__all__ = [
    "Bound",
    "Error",
    "Flowpipe",
    "InvalidInput",
    "NotProved",
    "Picture",
    "Problem",
    "Rejected",
    "Theorem",
    "check",
    "load",
]
