"""The names that a model's ids have in the problem file."""

from collections.abc import Iterable

# The checker's reserved words, and the functions and connectives that a name would hide.
WORDS = frozenset(
    "t pi in fma floor_to sqrt exp log sin cos tan atan sinh cosh tanh "
    "abs min max floor ceil if asin acos exprel and or not".split()
)
LONGEST = 64


class Names:
    """Keeps each id that is a valid name, and hands out names that no id has."""

    def __init__(self, ids: Iterable[str]) -> None:
        ids = list(ids)
        self._taken = set(ids) | WORDS
        invalid = [own for own in ids if own in WORDS or len(own) > LONGEST or not own[0].isalpha()]
        self.renamed = {own: self.fresh(own) for own in invalid}

    def fresh(self, wanted: str) -> str:
        stem = wanted if wanted[0].isalpha() else f"x{wanted}"
        candidate, count = stem[:LONGEST], 0
        while candidate in self._taken:
            count += 1
            candidate = f"{stem[: LONGEST - 8]}_{count}"
        self._taken.add(candidate)
        return candidate
