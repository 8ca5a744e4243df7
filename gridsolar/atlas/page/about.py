"""The parts of the page that are plain HTML: downloads, sources and methods. All text is escaped here."""

import re
from collections.abc import Mapping
from html import escape

from gridsolar.atlas.content.layers import Result, public

__all__ = ["about", "downloads"]

_MEANINGS = {
    "gti": "all the sunlight that falls on the plane: from the sun's disc, from the sky and from the ground",
    "ghi": "all the sunlight that falls on level ground",
    "dni": "light straight from the sun's disc, on a surface that always faces it",
    "bhi": "light straight from the sun's disc, on level ground",
    "dhi": "light that the sky and clouds scatter onto level ground",
    "toa": "the sunlight that level ground would receive if there were no air",
    "kt": "the share of the sunlight above the air that reaches the ground",
    "sky_view": "the share of an even sky's light that the ground receives, after slope and hills have hidden some",
}


def downloads(files: Mapping[str, Mapping[str, str]]) -> str:
    """For each heading, links by their text."""
    links = {
        heading: " ".join(f'<a href="{escape(path)}">{escape(text)}</a>' for text, path in each.items())
        for heading, each in files.items()
    }
    return _definitions(links)


def about(result: Result, titles: Mapping[str, str], maps: list[str]) -> str:
    """`titles` are those of the atlas's variables, and `maps` says how its maps and tables were made."""

    def lines(*keys: str) -> list[str]:
        return [public(line) for key in keys for line in str(result.attrs.get(key, "")).splitlines() if line.strip()]

    inputs = [re.split(r"[/\\]", line.rstrip("/"))[-1] for line in lines("gridsolar_inputs")]
    models = [line.partition(":") for line in lines("gridsolar_models")]
    sections = {
        "Layers": [f"{title} is {_MEANINGS[name]}." for name, title in titles.items() if name in _MEANINGS],
        "Data": lines("source"),
        "Terms of use": str(result.attrs.get("license", "")).splitlines(),
        "Input files": inputs if len(inputs) < 8 else [inputs[0], f"… and {len(inputs) - 2} more, up to", inputs[-1]],
        "Models": [family.replace("_", " ").capitalize() + colon + rest for family, colon, rest in models],
        "Assumptions": lines("gridsolar_notes"),
        "Cautions": lines("gridsolar_warnings"),
        "Maps and tables": maps,
        "Software": [f"gridsolar {version}" for version in lines("gridsolar_version")],
    }
    return _definitions({name: "".join(f"<p>{escape(line)}</p>" for line in each) for name, each in sections.items()})


def _definitions(markup: Mapping[str, str]) -> str:
    items = (f"<dt>{escape(term)}</dt><dd>{content}</dd>\n" for term, content in markup.items() if content)
    return f"<dl>\n{''.join(items)}</dl>"
