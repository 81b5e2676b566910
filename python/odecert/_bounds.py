"""Exact intervals, and their outward rounding to floats."""

import math
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction


def exact(text: str) -> Fraction:
    """The value of a decimal or a fraction as the checker prints it."""
    # Unlike `int`, `Decimal` reads any number of digits.
    numerator, _, denominator = text.partition("/")
    return Fraction(Decimal(numerator)) / Fraction(Decimal(denominator or 1))


def round_down(value: Fraction) -> float:
    """The greatest float that is at most `value`."""
    try:
        nearest = float(value)
    except OverflowError:
        return sys.float_info.max if value > 0 else -math.inf
    return nearest if nearest <= value else math.nextafter(nearest, -math.inf)


def round_up(value: Fraction) -> float:
    """The least float that is at least `value`."""
    # Unlike a negation, the subtraction never gives -0.0.
    return 0.0 - round_down(-value)


@dataclass(frozen=True)
class Bound:
    """A closed interval with exact ends."""

    low: Fraction
    high: Fraction

    @property
    def width(self) -> Fraction:
        """The exact distance between the ends."""
        return self.high - self.low

    @property
    def floats(self) -> tuple[float, float]:
        """The ends, rounded outward, so that they hold the whole bound."""
        return round_down(self.low), round_up(self.high)

    def __iter__(self) -> Iterator[Fraction]:
        """Gives both ends, as in `low, high = bound`."""
        return iter((self.low, self.high))

    def __contains__(self, value: Fraction | Decimal | float) -> bool:
        """Whether the bound holds `value`. As in a problem, a float means its shortest decimal."""
        if isinstance(value, float):
            return math.isfinite(value) and exact(float.__repr__(value)) in self
        return self.low <= Fraction(value) <= self.high

    def __repr__(self) -> str:
        return "<Bound within [{!r}, {!r}]>".format(*self.floats)
