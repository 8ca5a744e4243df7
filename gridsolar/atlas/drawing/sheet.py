"""A sheet of paper with its heading, logo, credit and legends. Lengths are inches, from the top left corner."""

import logging
import os
import textwrap
import unicodedata
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager
from matplotlib.text import Text
from PIL import Image

from gridsolar.atlas.drawing.saving import save_figure
from gridsolar.atlas.drawing.scales import Scale
from gridsolar.atlas.words import Words
from gridsolar.errors import InputError, InputWarning

__all__ = ["GREY", "INK", "LAND", "MARGIN", "SEA", "STYLE", "Sheet", "house_style", "read_logo"]

MARGIN = 0.55
INK, GREY, LAND, SEA = "#1c2430", "#5b6573", "#f0f0ed", "#dce8f0"
STYLE = {
    "font.size": 8.5,
    "text.color": INK,
    "text.parse_math": False,  # names and credits may hold dollar signs
    "axes.edgecolor": GREY,
    "axes.labelcolor": INK,
    "axes.linewidth": 0.5,
    "axes.formatter.useoffset": False,
    "xtick.color": GREY,
    "ytick.color": GREY,
    "xtick.major.width": 0.5,
    "ytick.major.width": 0.5,
    "pdf.fonttype": 42,  # so that text can be searched and copied
    "svg.fonttype": "none",
}
_FONT = "DejaVu Sans"  # which matplotlib brings
_LOGO = (1.7, 0.62)  # the most that it may take
_MOST_LOGO_PIXELS = 30e6


def read_logo(path: str | os.PathLike[str] | None) -> Image.Image | None:
    if path is None:
        return None
    try:
        with warnings.catch_warnings(action="ignore"), Image.open(path, formats=("PNG", "JPEG")) as picture:
            if picture.width * picture.height > _MOST_LOGO_PIXELS:
                raise InputError(f"The logo {path} has over {_MOST_LOGO_PIXELS / 1e6:g} million pixels. Shrink it.")
            logo = picture.convert("RGBA")
    except (OSError, SyntaxError, Image.DecompressionBombError) as error:
        reason = getattr(error, "strerror", None) or "it is not a sound PNG or JPEG picture"
        raise InputError(f"Cannot read the logo {path}: {reason}.") from None
    logo.thumbnail((900, 400))
    return logo


@contextmanager
def house_style(words: Words) -> Iterator[None]:
    """Our style, whatever the user's own settings for matplotlib. Letters that the font lacks get one warning."""
    if (font := words("font")) not in fontManager.get_font_names():
        raise InputError(f"The font {font!r} of {words.file} is not installed. Name one that is, such as {_FONT!r}.")
    fonts = logging.getLogger("matplotlib.font_manager")  # which complains of each font that has no bold
    level = fonts.level
    fonts.setLevel(logging.ERROR)
    try:
        with (
            matplotlib.style.context(["default", STYLE, {"font.family": list(dict.fromkeys([font, _FONT]))}]),
            warnings.catch_warnings(record=True) as caught,
        ):
            warnings.filterwarnings("always", "Glyph .* missing")
            yield
    finally:
        fonts.setLevel(level)
    lacking = 'The font lacks some letters of the text. In a --language file, set font = "NAME" to one that has them.'
    for message in {lacking if "Glyph" in str(each.message) else each.message: None for each in caught}:
        warnings.warn(message, InputWarning, stacklevel=1)


class Sheet:
    """The room between `top` and `bottom` is free. Its height is fixed, or else leaves `room` of it."""

    def __init__(
        self,
        width: float,
        *,
        heading: str,
        caption: str,
        credit: str,
        logo: Image.Image | None,
        dpi: int,
        size: float = 15,
    ) -> None:
        across, small = width - 2 * MARGIN, max(0.53 * size, 10)
        logo_width = min(_LOGO[0], _LOGO[1] * logo.width / logo.height) if logo else 0.0
        beside = across - logo_width - 0.2 * bool(logo)
        self._texts = [
            (_wrapped(heading, beside, 1.13 * size, 3), {"size": size, "weight": "bold"}),
            (_wrapped(caption, beside, small, 3), {"size": small, "color": GREY}),
            (_wrapped(credit, across, 6, 12), {"size": 6, "color": GREY}),
        ]
        self._heights = [1.3 * style["size"] / 72 * len(lines) for lines, style in self._texts]  # type: ignore[operator]
        self._logo = logo and (logo, logo_width, logo_width * logo.height / logo.width)
        self.width, self.figure = width, Figure(dpi=dpi)
        self.top = 0.4 + max(sum(self._heights[:2]) + 0.03, self._logo[2] if self._logo else 0.0) + 0.12
        self.foot = self._heights[2] + 0.35  # below the room

    def begin(self, height: float) -> None:
        """Fix the height, and write what every sheet has."""
        self.height = height
        self.figure.set_size_inches(self.width, height)
        tops = (0.4, 0.43 + self._heights[0], height - self._heights[2] - 0.27)
        for (lines, style), top in zip(self._texts, tops, strict=True):
            self.write(MARGIN, top, "\n".join(lines), **style)
        if self._logo:
            logo, width, tall = self._logo
            axes = self.axes(self.width - MARGIN - width, 0.4, width, tall)
            axes.imshow(np.asarray(logo), aspect="auto", interpolation="antialiased")
            axes.set_axis_off()

    def axes(self, left: float, top: float, width: float, height: float) -> Axes:
        box = left / self.width, 1 - (top + height) / self.height, width / self.width, height / self.height
        return self.figure.add_axes(box)

    def write(self, left: float, top: float, text: str, **style: Any) -> None:
        self.figure.text(left / self.width, 1 - top / self.height, text, va="top", linespacing=1.25, **style)

    def paragraph(self, left: float, top: float, width: float, text: str, size: float, **style: Any) -> None:
        self.write(left, top, "\n".join(_wrapped(text, width, size, 4)), size=size, **style)

    def legend(self, left: float, top: float, width: float, scale: Scale, label: str, words: Words) -> None:
        """A box for each class, of one width whatever its range. A pointed end takes the values beyond the limits."""
        axes, count = self.axes(left, top + 0.2, width, 0.17), len(scale.edges) - 1
        tip = max(count / 14, 0.6)
        boxes: list[Any] = [[(x, 0), (x + 1, 0), (x + 1, 1), (x, 1)] for x in np.arange(float(count))]
        boxes = (
            [[(0, 0), (0, 1), (-tip, 0.5)]] * scale.under
            + boxes
            + [[(count, 0), (count, 1), (count + tip, 0.5)]] * scale.over
        )
        edges = scale.colours if count > 50 else GREY
        axes.add_collection(PolyCollection(boxes, facecolors=scale.colours, edgecolors=edges, lw=0.35, clip_on=False))
        labels = [words.number(tick) for tick in scale.ticks]
        every = int(np.ceil(len(labels) * (max(map(len, labels)) + 1.5) * 0.072 / width))
        step = every * (scale.ticks[1] - scale.ticks[0])  # where some go unnamed, the roundest are kept
        first = min(range(every), key=lambda index: round(abs(np.sin(np.pi * scale.ticks[index] / step)), 6))
        axes.set_xticks(np.interp(scale.ticks, scale.edges, range(count + 1))[first::every], labels[first::every])
        axes.set(xlim=(-tip * scale.under, count + tip * scale.over), ylim=(0, 1), yticks=[], frame_on=False)
        axes.tick_params(length=2.5, pad=2, labelcolor=INK, labelsize=8)
        self.write(left, top, textwrap.shorten(label, 70), weight="bold")

    def save(self, path: Path, enlarged: float = 1.0) -> None:
        if enlarged != 1.0:
            self.figure.set_size_inches(self.width * enlarged, self.height * enlarged)
            for text in self.figure.findobj(Text):
                text.set_fontsize(enlarged * float(text.get_fontsize()))
        title = ": ".join(" ".join(lines) for lines, _ in self._texts[:2] if lines)
        save_figure(self.figure, path, title)


def _wrapped(text: str, width: float, size: float, most: int) -> list[str]:
    """Lines of about `width` inches. The letters of East Asian scripts are twice as wide as others."""
    wide = sum(unicodedata.east_asian_width(letter) in "WF" for letter in text) / max(len(text), 1)
    letters = int(width * 72 / (0.56 * size * (1 + wide)))
    lines = textwrap.wrap(
        text.replace(" ·", "\0·"), letters, max_lines=most, placeholder=" …"
    )  # none starts with a dot
    return [line.replace("\0", " ") for line in lines]
