"""Checking a bundle, and reading its theorem."""

from __future__ import annotations

import html
import operator
import re
import warnings
from collections.abc import Callable, Mapping
from os import PathLike
from pathlib import Path
from types import MappingProxyType
from typing import TYPE_CHECKING, final

from . import _native
from ._bounds import Bound, exact
from ._errors import InvalidInput, Rejected
from ._flowpipe import Flowpipe, from_csv
from ._picture import Picture
from ._progress import Progress, reporter

if TYPE_CHECKING:
    from ._problem import Problem


@final
class Theorem:
    """A statement that the checker has proved. `Problem.prove`, `check` and `load` give one."""

    __slots__ = ("_checked",)

    def __init__(self, checked: _native.Checked) -> None:
        if not isinstance(checked, _native.Checked):
            raise TypeError("only the checker makes a theorem: use Problem.prove, check or load")
        self._checked = checked

    @property
    def title(self) -> str | None:
        """The title, which claims nothing."""
        return self._checked.title

    @property
    def statement(self) -> str:
        """What is proved, in words, with each number exact."""
        return self._checked.statement

    @property
    def statement_sha256(self) -> str:
        """The digest that names the statement."""
        return self._checked.statement_sha256

    @property
    def variables(self) -> tuple[str, ...]:
        """The variables of the equations, in order."""
        return tuple(self._checked.variables)

    @property
    def bounds(self) -> Mapping[str, Bound]:
        """The bounds that the statement refers to, by name."""
        bounds = {name: Bound(exact(low), exact(high)) for name, low, high in self._checked.bounds}
        return MappingProxyType(bounds)

    @property
    def steps(self) -> int:
        """The number of steps that were checked."""
        return self._checked.steps

    @property
    def bundle(self) -> bytes:
        """The statement and its proof, as `odecert-check` reads them."""
        return self._checked.bundle

    def save(self, path: str | PathLike[str]) -> None:
        """Writes the bundle. If that raises `OSError`, the file is as it was."""
        _native.write(path, self.bundle)

    def flowpipe(self) -> Flowpipe:
        """The enclosures of a `[flow]`, `[poincare]` or `[periodic]` claim, as numpy arrays."""
        return from_csv(self.csv(), self.variables)

    def csv(self) -> str:
        """What `odecert export` writes, for any claim."""
        return self._checked.csv()

    def plot(
        self, path: str | PathLike[str] | None = None, *, axes: tuple[str, str] | None = None
    ) -> Picture:
        """Draws the theorem, and writes the picture to a `path` that ends in .svg or .png, if there is one.

        `axes` names the horizontal and the vertical axis, as in `("t", "x")`.
        """
        suffix = Path(path or "").suffix.lower() or ".svg"
        if suffix not in (".svg", ".png"):
            raise InvalidInput(f"a picture is .svg or .png, not {suffix}")
        if axes is not None and (isinstance(axes, str) or len(axes) != 2):
            raise InvalidInput('axes are two names, as in ("t", "x")')
        names = None if axes is None else [_native.ascii_name(str(axis)) for axis in axes]
        data, warning = self._checked.draw(names, suffix == ".png")
        if warning:
            warnings.warn(warning, stacklevel=2)
        if path is not None:
            _native.write(path, data)
        return Picture(data, "png" if suffix == ".png" else "svg")

    def __str__(self) -> str:
        """What `odecert-check` prints."""
        return self._checked.report()

    __repr__ = __str__

    def _repr_html_(self) -> str:
        try:
            picture = self.plot()._repr_html_()
        except (InvalidInput, Rejected) as why:
            picture = f"<pre>No picture: {html.escape(str(why))}</pre>"
        # Jupyter sets no mathematics within <pre>, so a title's dollar signs stay text too.
        return f'<div><pre style="white-space: pre-wrap">{html.escape(str(self))}</pre>{picture}</div>'

    def __reduce__(self) -> tuple[Callable[[bytes], Theorem], tuple[bytes]]:
        # A pickle holds only the bundle, which is checked again.
        return check, (self.bundle,)


def check(
    bundle: bytes,
    *,
    problem: Problem | None = None,
    expect: str | None = None,
    jobs: int = 0,
    extra_bits: int = 0,
    max_work: int | None = None,
    progress: Progress = None,
) -> Theorem:
    """Checks a bundle's bytes. Raises `Rejected` for faulty evidence, and `InvalidInput` for damage.

    The bundle must prove `problem`, and the statement with the digest `expect`, where those are given.
    `extra_bits` and `max_work` are the options of `odecert-check`, so the latter counts millions.
    `jobs` and `progress` are as for `Problem.prove`.
    """
    if not isinstance(bundle, bytes | bytearray | memoryview):
        raise TypeError("check takes a bundle's bytes, and load takes a path")
    if expect is not None and not re.fullmatch(r"[0-9a-fA-F]{64}", expect):
        raise InvalidInput("a SHA-256 digest has 64 hexadecimal digits")
    model = None if problem is None else problem._model
    work = None if max_work is None else count("max_work", max_work) * 1_000_000
    with reporter("checking", progress) as report:
        options = count("jobs", jobs), count("extra_bits", extra_bits), work
        checked = _native.check(bytes(bundle), model, *options, report)
    if expect is not None and checked.statement_sha256 != expect.lower():
        raise Rejected(f"expect: the bundle is about another statement, {checked.statement_sha256}")
    return Theorem(checked)


def load(
    path: str | PathLike[str],
    *,
    problem: Problem | None = None,
    expect: str | None = None,
    jobs: int = 0,
    extra_bits: int = 0,
    max_work: int | None = None,
    progress: Progress = None,
) -> Theorem:
    """Reads a bundle from a file, and checks it as `check` does."""
    try:
        bundle = Path(path).read_bytes()
    except OSError as why:
        raise InvalidInput(f"cannot read {path}: {why.strerror}") from why
    return check(
        bundle,
        problem=problem,
        expect=expect,
        jobs=jobs,
        extra_bits=extra_bits,
        max_work=max_work,
        progress=progress,
    )


def count(name: str, value: int) -> int:
    """An option that counts something, in the range that the native module takes."""
    if not 0 <= operator.index(value) < 2**32:
        raise InvalidInput(f"{name} is a whole number from 0 to 2^32 - 1, not {value}")
    return operator.index(value)
