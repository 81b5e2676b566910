"""From the bytes of a file to libsbml's document, and the decimals that libsbml rounds away."""

import codecs
import gzip
import re
import zlib
from collections import defaultdict
from decimal import Decimal
from pathlib import Path
from typing import Any
from xml.parsers import expat

import libsbml

from .errors import SbmlError

MOST_BYTES = 64 << 20
# libsbml and the translation recurse on nested elements.
DEEPEST = 200

MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (b"<\0?\0", "utf-16-le"),
    (b"\0<\0?", "utf-16-be"),
]
NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,4})?", re.ASCII)
HARMLESS_PACKAGES = {"layout", "render", "groups", "l3v2extendedmath"}


def read_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            is_packed = file.peek(2)[:2] == b"\x1f\x8b"
            data = (gzip.GzipFile(fileobj=file) if is_packed else file).read(MOST_BYTES + 1)
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise SbmlError(f"the gzip data is damaged or cut short: {error}") from error
    except OSError as error:
        raise SbmlError(f"cannot read it: {error.strerror}") from error
    if len(data) > MOST_BYTES:
        raise SbmlError(f"it is larger than {MOST_BYTES >> 20} MiB")
    declared = re.match(rb"\s*<\?xml[^>]*encoding\s*=\s*[\"']([\w.-]+)", data)
    marked = (name for mark, name in MARKS if data.startswith(mark))
    encoding = next(marked, declared[1].decode() if declared else "utf-8")
    try:
        text = data.decode(encoding)
    except (UnicodeError, LookupError) as error:
        raise SbmlError(f"it is not text in the encoding {encoding}: {error}") from error
    # The declaration is replaced, and its line breaks stay so that lines keep their numbers.
    declaration = re.match(r"\s*<\?xml\s[^>]*\?>", text)
    before = declaration[0] if declaration else ""
    return '<?xml version="1.0" encoding="UTF-8"?>' + "\n" * before.count("\n") + text[len(before) :]


class Decimals:
    """The numbers of a file as it writes them, found by the double that libsbml makes of each."""

    def __init__(self) -> None:
        self._places: dict[float, dict[Decimal, list[int]]] = defaultdict(dict)

    def note(self, text: str, line: int) -> None:
        if NUMBER.fullmatch(text := text.strip()):
            self._places[abs(float(text))].setdefault(Decimal(text).copy_abs(), []).append(line)

    def exact(self, value: float, line: int) -> Decimal:
        """The decimal for `value`. Of several that round to it, the one that stands nearest to `line`."""
        places = self._places.get(abs(value)) or {Decimal(repr(abs(value))): [line]}
        nearest = min(places, key=lambda decimal: min(abs(own - line) for own in places[decimal]))
        return nearest.copy_negate() if value < 0 else nearest


def scan(text: str) -> Decimals:
    """Refuses XML that is malformed, too deep or has entities, before libsbml sees it."""
    parser, decimals = expat.ParserCreate(namespace_separator=" "), Decimals()
    path: list[str] = []

    def start(name: str, attributes: dict[str, str]) -> None:
        path.append(name.rpartition(" ")[2])
        if path[0] != "sbml":
            raise SbmlError(f"it is not SBML: the first element is <{path[0]}>", parser.CurrentLineNumber)
        if len(path) > DEEPEST:
            raise SbmlError(f"elements are nested more than {DEEPEST} deep", parser.CurrentLineNumber)
        if "annotation" not in path:
            for value in attributes.values():
                decimals.note(value, parser.CurrentLineNumber)

    def characters(data: str) -> None:
        if path[-1] == "cn":
            decimals.note(data, parser.CurrentLineNumber)

    def doctype(*_: object) -> None:
        raise SbmlError("SBML has no <!DOCTYPE>, and entities are not followed", parser.CurrentLineNumber)

    parser.buffer_text = True
    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: path.pop()
    parser.CharacterDataHandler = characters
    parser.StartDoctypeDeclHandler = doctype
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        why = "it is cut short" if path and "no element" in str(error) else "it is not SBML, or is damaged"
        raise SbmlError(f"{why}: {expat.ErrorString(error.code)}", error.lineno) from error
    return decimals


def read(path: Path) -> tuple[Any, Decimals]:
    """libsbml's document, which must outlive its elements, and the file's numbers."""
    text = read_text(path)
    decimals, document = scan(text), libsbml.readSBMLFromString(text)
    if document.getLevel() == 1:
        raise SbmlError("<sbml>: Level 1 is not read. Convert the file to Level 2 or 3", document.getLine())
    packages = {document.getPlugin(i).getPackageName() for i in range(document.getNumPlugins())}
    packages |= {document.getUnknownPackagePrefix(i) for i in range(document.getNumUnknownPackages())}
    for package in sorted(packages - HARMLESS_PACKAGES):
        if package == "fbc" or document.getPackageRequired(package):
            why = f"<sbml>: the package {package} changes the model's meaning, and is not read"
            raise SbmlError(why, document.getLine())
    for error in map(document.getError, range(document.getNumErrors())):
        # Notes and drawings are often not quite valid, and mean nothing.
        is_harmless = re.search("annotation|notes", error.getShortMessage(), re.IGNORECASE)
        is_harmless = is_harmless or re.search("package '(layout|render)(_L2)?' cannot", error.getMessage())
        if (error.isError() or error.isFatal()) and not is_harmless:
            raise SbmlError(" ".join(error.getMessage().split())[:400], error.getLine())
    if document.getModel() is None:
        raise SbmlError("<sbml>: it holds no model", document.getLine())
    return document, decimals
