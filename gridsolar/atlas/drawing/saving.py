"""A figure as a file."""

from io import BytesIO
from pathlib import Path

from matplotlib.figure import Figure

__all__ = ["save_figure"]


def save_figure(figure: Figure, path: Path, title: str) -> None:
    """It is drawn in memory, since matplotlib's PDF writer hides a full disk behind an error of zlib's."""
    figure.savefig(drawn := BytesIO(), format=path.suffix[1:].lower(), metadata={"Title": title})
    path.write_bytes(drawn.getbuffer())
