"""The exceptions."""

import re

# The generator reports a failure as text. The tests hold these patterns to its wording.
_NUMBER = r"-?\d+(?:\.\d+)?(?:e-?\d+)?"
_TIME = re.compile(rf"\b(?:at|near|by|to|leg \d+,) t = ({_NUMBER})|\(t = ({_NUMBER})\)")
_START = re.compile(
    r"(?:sampled orbit from|simulation from|false at the start: at|^from) "
    rf"((?:\w+ = {_NUMBER}(?:, )?)++)(?! finds no)"
)
_ADVICE = re.compile(r"\. (?=(?:Try|Raise|Check|If) )")


class Error(Exception):
    """The base of this package's exceptions."""


class InvalidInput(Error, ValueError):
    """A problem, a bundle or an argument is malformed, cannot be read or is past a limit."""


class Rejected(Error):
    """The checker refuses a bundle's evidence, or the bundle proves another statement."""


class NotProved(Error):
    """No proof was found. This does not show that the claim is false.

    The attributes are the generator's diagnosis, to six digits. None of them is proved.
    """

    time: float | None
    """The value of t at which the proof stops or the claim fails, if there is one."""

    cause: str
    """Why there is no proof."""

    advice: str | None
    """What to try."""

    counterexample: dict[str, float] | None
    """Initial values and uncertain constants for which the claim was seen to fail, if any were."""

    def __init__(self, message: str) -> None:
        super().__init__(message)
        self.cause, *advice = _ADVICE.split(message, maxsplit=1)
        self.advice = advice[0] if advice else None
        time = _TIME.search(self.cause)
        self.time = float(time[1] or time[2]) if time else None
        start = _START.search(self.cause)
        values = re.findall(rf"(\w+) = ({_NUMBER})", start[1]) if start else []
        self.counterexample = {name: float(value) for name, value in values} or None
