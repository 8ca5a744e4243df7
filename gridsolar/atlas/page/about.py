"""The parts of the page that are plain HTML: downloads, sources and methods. All text is escaped here."""

import re
from collections.abc import Mapping, Sequence
from html import escape

from gridsolar.atlas.content.layers import public
from gridsolar.atlas.content.opening import setting_of_run
from gridsolar.atlas.content.result import Result

__all__ = ["about", "downloads", "for_readers"]

_OPTION = re.compile(r"(?<![\w-])--[a-z]|`\w+=")


def downloads(files: Mapping[str, Mapping[str, str]]) -> str:
    """For each heading, links by their text."""
    links = {
        heading: " ".join(f'<a href="{escape(path)}">{escape(text)}</a>' for text, path in each.items())
        for heading, each in files.items()
    }
    return _definitions(links)


def for_readers(note: str) -> str:
    """A run's note without its advice on options, which an atlas's reader cannot take."""
    sentences = []
    for sentence in re.split(r"(?<=\.) +(?=[A-Z`-])", public(note).strip()):
        clauses = sentence.removesuffix(".").split("; ")
        if sentence and not _OPTION.search(clauses[0]):
            sentences.append("; ".join(clause for clause in clauses if not _OPTION.search(clause)) + ".")
    return " ".join(sentences)


def about(result: Result, maps: Sequence[str]) -> str:
    """`maps` says how the maps and tables were made."""
    words = result.words

    def lines(key: str) -> list[str]:
        return [public(line) for line in str(result.attrs.get(key, "")).splitlines() if line.strip()]

    def said(key: str) -> list[str]:
        return [words.name(text) for text in map(for_readers, lines(key)) if text]

    inputs = [re.split(r"[/\\]", line.rstrip("/"))[-1] for line in lines("gridsolar_inputs")]
    sections = {
        "data": [words.name(line) for line in lines("source")],
        "methods": _methods(result, lines("gridsolar_models")),
        "assumptions": said("gridsolar_notes"),
        "cautions": said("gridsolar_warnings"),
        "maps": maps,
        "terms": [words.name(line) for line in str(result.attrs.get("license", "")).splitlines()],
    }
    record = {
        "inputs": inputs if len(inputs) < 8 else [inputs[0], "…", inputs[-1]],
        "models": lines("gridsolar_models"),
    }
    shown, folded = (
        _definitions(
            {words(f"about.{key}"): "".join(f"<p>{escape(line)}</p>" for line in each) for key, each in part.items()}
        )
        for part in (sections, record)
    )
    summary = f"<summary>{escape(words('about.record'))}</summary>"
    return shown + f"\n<details>{summary}{folded}</details>" * any(record.values())


def _methods(result: Result, models: Sequence[str]) -> list[str]:
    """The steps from the input to the maps, for someone who does not know the field."""
    words, sources = result.words, {}
    for line in reversed(models):
        if found := re.fullmatch(r"(\w+): \S+ \((.*)\)", line):
            sources[found[1]] = found[2]
    families = [family for family in ("cloud", "clearsky", "separation", "transposition") if family in sources]
    steps = [words(f"about.{family}", source=words.name(sources[family])) for family in families]
    if setting_of_run(result.attrs, "dem"):
        steps.append(words("about.terrain"))
    if "pv" in result.dataset and (system := result.dataset["pv"].attrs.get("pv_system")):
        steps.append(words("about.pv", system=words.name(str(system))))
    return steps


def _definitions(markup: Mapping[str, str]) -> str:
    items = (f"<dt>{escape(term)}</dt><dd>{content}</dd>\n" for term, content in markup.items() if content)
    return f"<dl>\n{''.join(items)}</dl>"
