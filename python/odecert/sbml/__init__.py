"""Imports SBML models of Levels 2 and 3 as problem files.

The importer is not trusted: a theorem is about the equations that the checker prints.
"""

from decimal import Decimal
from fractions import Fraction
from importlib.util import find_spec
from os import PathLike

from .._errors import InvalidInput
from .._toml import number
from .errors import SbmlError

__all__ = ["SbmlError", "translate"]


def translate(path: str | PathLike[str], until: str | float | Fraction | Decimal) -> str:
    """The text of a `[flow]` problem that follows the model in `path` from t = 0 to `until`.

    `until` is a number, a fraction or `forever`. Raises `SbmlError` if the model cannot be said in full.
    """
    end = until if isinstance(until, str) else number(until)
    if end is None:
        raise InvalidInput(f"until is a number or a string, not {until!r}")
    if find_spec("libsbml") is None:
        raise ImportError("reading SBML needs python-libsbml. Install the extra: pip install 'odecert[sbml]'")
    from .problem import problem_text

    return problem_text(path, end)
