"""Whose data an input is: the provider's credit, and which run of which model."""

from typing import Any

from gridsolar.errors import doubt
from gridsolar.io.files.stored import Source
from gridsolar.io.meaning.cycles import MEAN_DAYS
from gridsolar.io.meaning.names import implied_credit
from gridsolar.variables import IDENTITY
from gridsolar.zones import PERIOD_ZONE

__all__ = ["attributes"]

_CREDITS = {"source": ("title", "source", "institution"), "license": ("license", "licence", "copyright")}
_OWN = ("gridsolar_climatology", PERIOD_ZONE, MEAN_DAYS)
_EXPERIMENTS = ("experiment_id", "driving_experiment_id", "driving_experiment_name")
_MAY_DIFFER = ("institution_id", "grid_label")  # centres run one model's scenarios between them


def attributes(sources: list[Source]) -> dict[str, Any]:
    """The first source's credit, what an earlier reading of it noted, and the run that all the sources are of."""
    first, attrs = sources[0], {}
    for name, keys in _CREDITS.items():
        stated = (name,) if "gridsolar_format" in first.attrs else keys  # our own title is no credit
        texts = dict.fromkeys(" ".join(first.text(key).split()) for key in stated)
        if credit := "; ".join(text for text in texts if text):
            attrs[name] = credit
    if credit := implied_credit(first):
        attrs["source"] = credit
    kept = (*_OWN, *(("gridsolar_notes", "gridsolar_warnings") if first.noted else ()))
    attrs |= {key: first.attrs[key] for key in kept if key in first.attrs}
    for key in IDENTITY:
        labels: dict[str, str] = {}
        for source in sources:
            labels.setdefault(_identity(source, key), source.label)
        runs = sorted(filter(None, labels), key=lambda value: not value.startswith("hist"))
        if runs:
            attrs[key] = "+".join(runs) if runs[1:] else first.attrs.get(key, runs[0])
        # A scenario continues the historical run, but not another scenario.
        rivals = [each for each in runs if key not in _EXPERIMENTS or not each.startswith("hist")]
        if rivals[1:] and key not in _MAY_DIFFER:
            one, other = (f"{each} in {labels[each]}" for each in rivals[:2])
            doubt(attrs, f"Different runs are joined as one: {key} is {one}, but {other}. Read them separately.")
    return attrs


def _identity(source: Source, key: str) -> str:
    """A global attribute, or a coordinate with one value."""
    stored = source.variables.get(key)
    if stored is not None and len(stored.dims) == (stored.dtype == "S1"):
        return str(stored.load().item())
    return str(source.attrs.get(key, "")).strip()
