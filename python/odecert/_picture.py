"""A plot that shows itself in a notebook."""

import base64
from dataclasses import dataclass, field
from typing import Literal


@dataclass(frozen=True)
class Picture:
    """The content of a picture file. It is drawn in floating point, and proves nothing."""

    data: bytes = field(repr=False)
    format: Literal["svg", "png"]

    def _repr_html_(self) -> str:
        # As an image, an SVG cannot share its ids with the other plots on the page.
        kind = "svg+xml" if self.format == "svg" else "png"
        source = f"data:image/{kind};base64,{base64.b64encode(self.data).decode()}"
        return f'<img alt="A plot of the theorem" width="900" style="max-width: 100%" src="{source}">'
