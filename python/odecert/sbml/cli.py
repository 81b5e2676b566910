"""The command `odecert-import`."""

import argparse
import os
import sys
from pathlib import Path

from . import SbmlError, translate


def _replace(path: Path, data: bytes) -> None:
    """Writes beside `path` first, so that a failure leaves it as it was."""
    if path.exists() and not path.is_file():
        path.write_bytes(data)
        return
    path = path.resolve()
    partial = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        partial.write_bytes(data)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def main(arguments: list[str] | None = None) -> int:
    """Gives the status 0, or 2 after a message."""
    parser = argparse.ArgumentParser(
        prog="odecert-import", description="Writes an SBML model as a [flow] problem."
    )
    parser.add_argument("model", type=Path, help="an SBML file of Level 2 or 3, perhaps packed with gzip")
    parser.add_argument("--until", required=True, metavar="T", help="the end of the span, or forever")
    parser.add_argument(
        "-o", "--output", type=Path, metavar="PROBLEM", help="the problem file [standard output]"
    )
    options = parser.parse_args(arguments)
    try:
        data = translate(options.model, options.until).encode()
        if options.output is None or str(options.output) == "-":
            sys.stdout.buffer.write(data)
            sys.stdout.buffer.flush()
        elif options.output.exists() and options.output.samefile(options.model):
            raise SbmlError("the output would replace the model")
        else:
            _replace(options.output, data)
    except SbmlError as error:
        print(f"error: {options.model}: {error}", file=sys.stderr)
    except OSError as error:
        print(
            f"error: cannot write {options.output or 'to standard output'}: {error.strerror}", file=sys.stderr
        )
    except ImportError as error:
        print(f"error: {error}", file=sys.stderr)
    else:
        return 0
    return 2
