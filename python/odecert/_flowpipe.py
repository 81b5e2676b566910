"""A theorem's enclosures as arrays."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ._bounds import exact, round_down, round_up
from ._errors import InvalidInput
from ._native import ascii_name

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Flowpipe:
    """Boxes that together hold every solution, one for each stride. Their ends are rounded outward."""

    variables: tuple[str, ...]
    """The names of the columns of `low` and `high`."""

    time: NDArray[np.float64]
    """The least and the greatest time of each box, with shape (boxes, 2)."""

    low: NDArray[np.float64]
    """The lower ends, with shape (boxes, variables)."""

    high: NDArray[np.float64]
    """The upper ends, with the same shape."""

    piece: NDArray[np.int64]
    """Which part of the initial set each box follows, from 1. Boxes of different parts share times."""

    def __len__(self) -> int:
        return len(self.time)

    def __getitem__(self, variable: str) -> NDArray[np.float64]:
        """The lower and the upper end of one variable, with shape (boxes, 2)."""
        import numpy as np

        column = {name: i for i, name in enumerate(self.variables)}[ascii_name(variable)]
        return np.column_stack([self.low[:, column], self.high[:, column]])


def from_csv(text: str, variables: Sequence[str]) -> Flowpipe:
    """Reads what `odecert export` writes."""
    # The commands import this package too, and would start slowly with numpy.
    import numpy as np

    header, *rows = (line.split(",") for line in text.splitlines())
    if "piece" not in header:
        raise InvalidInput("only [flow], [poincare] and [periodic] have a flowpipe; `csv()` lists the others")
    names = ["t", *variables]
    lows, highs = ([header.index(f"{name}_{end}") for name in names] for end in ("min", "max"))
    low = np.array([[round_down(exact(row[i])) for i in lows] for row in rows]).reshape(-1, len(names))
    high = np.array([[round_up(exact(row[i])) for i in highs] for row in rows]).reshape(-1, len(names))
    piece = np.array([int(row[header.index("piece")]) for row in rows], dtype=np.int64)
    return Flowpipe(
        tuple(variables), np.column_stack([low[:, 0], high[:, 0]]), low[:, 1:], high[:, 1:], piece
    )
