"""The command's figures."""

import base64

from . import _core
from ._protocol import Path


class Figure:
    """A figure, as `--plot` draws it. A notebook shows it."""

    def __init__(self, core: _core.Figure) -> None:
        self._core = core

    def to_svg(self) -> str:
        """As the text of an SVG file."""
        return self._core.to_svg()

    def to_png(self) -> bytes:
        """As the bytes of a PNG file."""
        return self._core.to_png()

    def save(self, path: Path) -> None:
        """Writes an `.svg` or a `.png` file, by the ending of its name."""
        self._core.save(path)

    def _repr_svg_(self) -> str:
        return self.to_svg()

    def _as_html(self) -> str:
        source = base64.b64encode(self.to_svg().encode()).decode()
        return f'<img style="max-width: 100%" src="data:image/svg+xml;base64,{source}">'

    def __repr__(self) -> str:
        return "<Figure>"
