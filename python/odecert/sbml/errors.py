"""The refusal of a model."""

from typing import Any


class SbmlError(ValueError):
    """A file is not SBML, or has something that a problem file cannot say."""

    def __init__(self, why: str, line: int | None = None) -> None:
        super().__init__(f"line {line}: {why}" if line else why)
        self.line = line


def refusal(element: Any, why: str) -> SbmlError:
    """The error that names an element of libsbml and its line."""
    name = element.getId() if element.isSetId() else ""
    return SbmlError(f"<{element.getElementName()}>{f' {name}' if name else ''}: {why}", element.getLine())
