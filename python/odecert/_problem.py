"""Stating a problem, and proving it."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from importlib import import_module
from os import PathLike
from typing import Any

from . import _native, _toml
from ._errors import InvalidInput, NotProved, Rejected
from ._progress import Progress, reporter
from ._theorem import Theorem, check, count


class Problem:
    """Equations with one claim about them, read but not proved. The `from_` methods make one.

    Each raises `InvalidInput` for a faulty problem.
    """

    __slots__ = ("_model", "_toml")

    def __init__(self, model: _native.Model, toml: str | None = None) -> None:
        if not isinstance(model, _native.Model):
            raise TypeError("use Problem.from_file, from_toml, from_dict, from_sympy or from_sbml")
        self._model, self._toml = model, toml

    @classmethod
    def from_file(cls, path: str | PathLike[str]) -> Problem:
        """Reads a problem file."""
        return cls(_native.Model.read(path))

    @classmethod
    def from_toml(cls, text: str, *, path: str | PathLike[str] = "problem") -> Problem:
        """Reads a problem file's text. `path` names it in messages, and its files are relative to that."""
        try:
            return cls(_native.Model.parse(text, path), text)
        except UnicodeEncodeError as why:
            raise InvalidInput(f"{path}: {why}") from None

    @classmethod
    def from_dict(cls, tables: Mapping[str, object]) -> Problem:
        """Reads a dict with the tables and keys of a problem file. An entry that is `None` is left out.

        A value may be a string, a number or a sympy expression, and a range is a pair or a `Bound`.
        A float means its shortest decimal, as `repr` gives it. A `Fraction` gives any exact value.
        A file, such as a `source`, is a string or a path, relative to the current folder.
        """
        return cls.from_toml(_toml.document(tables))

    @classmethod
    def from_sympy(
        cls, ode: Mapping[Any, object], initial: Mapping[Any, object], **tables: object
    ) -> Problem:
        """States x' = `ode[x]` for each symbol or function x(t). The symbol named `t` is the time.

        The other tables are keywords, as in `flow={"until": 7, "always": [y < 2.75]}`.
        """
        return cls.from_dict({"ode": ode, "initial": initial, **tables})

    @classmethod
    def from_sbml(cls, path: str | PathLike[str], *, until: str | float | Fraction | Decimal) -> Problem:
        """Imports an SBML model as a `[flow]` problem. This needs the extra `sbml`.

        A model that cannot be translated raises `odecert.sbml.SbmlError`, which is a `ValueError`.
        """
        return cls.from_toml(import_module("odecert.sbml").translate(path, until), path=f"{path} as imported")

    @property
    def title(self) -> str | None:
        """The title, which claims nothing."""
        return self._model.title

    @property
    def variables(self) -> tuple[str, ...]:
        """The variables of the equations, in order."""
        return tuple(self._model.variables)

    @property
    def toml(self) -> str | None:
        """The text of the problem file, unless the problem was read from one."""
        return self._toml

    def prove(
        self,
        *,
        jobs: int = 0,
        time_limit: float | None = None,
        progress: Progress = None,
        verified: bool = False,
        every_step: bool = False,
    ) -> Theorem:
        """Searches for a proof and has the checker check it, or raises `NotProved`.

        `jobs` is the most threads to use, or 0 for one on each core. `time_limit` is the seconds to search
        for, in place of the default allowance of work. `progress` says whether to show a bar, which by
        default only a terminal or a notebook gets. It may also be a function, which is called with
        "searching" or "checking" and the share of the current attempt that is done. `verified` keeps to
        the rules of `odecert-verified`. `every_step` keeps a long run of a scheme from leaping.
        If a long run's bounds are looser than they might be, a warning says how to ask for tighter ones.
        """
        with reporter("searching", progress) as report:
            bundle, notes = self._model.search(
                count("jobs", jobs), time_limit, bool(verified), bool(every_step), report
            )
        for note in notes:
            warnings.warn(note.replace("--every-step", "every_step=True"), stacklevel=2)
        try:
            return self.check(bundle, jobs=jobs, progress=progress)
        except (Rejected, InvalidInput) as why:
            raise NotProved(f"the checker refuses the proof that was found: {why}") from why

    def check(self, bundle: bytes, *, jobs: int = 0, progress: Progress = None) -> Theorem:
        """Checks a bundle's bytes, and that they prove this problem."""
        return check(bundle, problem=self, jobs=jobs, progress=progress)

    def __str__(self) -> str:
        """What `odecert statement` prints."""
        return self._model.outline()

    def __repr__(self) -> str:
        return f"<Problem {self.title or ', '.join(self.variables)!r}>"
