"""How many wrong coefficients the table of worked values notices.

Each number is changed in memory, and the plain Python models that reach it are run against the table. Nothing compiles.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from types import CodeType, FunctionType
from typing import Any, NamedTuple

import numpy as np

from benchmarks.report import table
from gridsolar.compiler.jit import Formula
from gridsolar.statistics.family import Family
from gridsolar.ufunc import REGISTRY, Model
from gridsolar.variables import VARIABLES
from tests.models.printed import TABLE

CHANGES = {"Sign flipped": -1.0, "10 % larger": 1.1, "1 % larger": 1.01}

_PHYSICS = ("gridsolar.models", "gridsolar.sun", "gridsolar.statistics.distributions")
_LARGEST = 200  # values in a table, beyond which it is changed as a whole
# Defaults that stand for an input, and are no coefficients.
_INPUTS = {*VARIABLES, "dni_extra", "solar_irradiance", "solar_constant", "limit", "axis_azimuth", "hours_apart"}


class Number(NamedTuple):
    """One coefficient. `holder` gives or sets what holds it, and `scaled` gives that with the number multiplied."""

    place: str
    value: float
    holder: tuple[Callable[[], Any], Callable[[Any], None]]
    scaled: Callable[[float], Any]

    @contextmanager
    def times(self, factor: float) -> Iterator[None]:
        get, put = self.holder
        original = get()
        put(self.scaled(factor))
        try:
            yield
        finally:
            put(original)


def _counts(value: float) -> bool:
    """Not 0, 1, NaN, or a small power of ten that guards a division."""
    return value == value and value not in (0.0, 1.0) and not (0.0 < value <= 1e-3 and np.log10(value) % 1 == 0)


def _within(value: Any) -> Iterator[tuple[float, Callable[[float], Any]]]:
    """Each number in a value, with a function that gives the value with that one multiplied."""
    if isinstance(value, float):
        if _counts(value):
            yield value, lambda factor: value * factor
    elif isinstance(value, CodeType):
        for number, scaled in _within(value.co_consts):
            yield number, lambda factor, scaled=scaled: value.replace(co_consts=scaled(factor))
    elif isinstance(value, dict):
        for key, item in value.items():
            for number, scaled in _within(item):
                yield number, lambda factor, key=key, scaled=scaled: value | {key: scaled(factor)}
    elif isinstance(value, tuple):
        make = getattr(value, "_make", tuple)
        for number, scaled in _within(dict(enumerate(value))):
            yield number, lambda factor, scaled=scaled: make(scaled(factor).values())
    elif isinstance(value, np.ndarray) and value.size > _LARGEST:
        if value.dtype.kind == "f":
            yield float(value.mean()), lambda factor: value * factor
    elif isinstance(value, np.ndarray):
        for number, scaled in _within(tuple(value.astype(float).ravel().tolist())):
            yield number, lambda factor, scaled=scaled: np.reshape(scaled(factor), value.shape)


def _names(code: CodeType) -> set[str]:
    return set(code.co_names).union(*(_names(each) for each in code.co_consts if isinstance(each, CodeType)))


def _holders(subject: Any, found: dict[str, Any]) -> dict[str, Any]:
    """All that holds the numbers of a model and of what it calls, by place."""

    def attribute(owner: Any, name: str) -> Any:
        return partial(getattr, owner, name), partial(setattr, owner, name)

    if isinstance(subject, Model) and subject.coefficients:
        found[f"{subject.family}.{subject.name}"] = attribute(subject, "coefficients")
    function = subject.build if isinstance(subject, Family) else getattr(subject, "formula", subject)
    function = function.function if isinstance(function, Formula) else function
    if not (isinstance(function, FunctionType) and function.__module__.startswith(_PHYSICS)):
        return found
    place = f"{function.__module__}.{function.__name__}"
    if place in found:
        return found
    found[place] = attribute(function, "__code__")
    for name in sorted(_names(function.__code__) & function.__globals__.keys()):
        if callable(value := function.__globals__[name]):
            _holders(value, found)
        elif name != "PI":
            scope = function.__globals__
            found[f"{function.__module__}.{name}"] = partial(scope.get, name), partial(scope.__setitem__, name)
    return found


def _defaults(subject: Any) -> dict[str, Any]:
    """A model's own defaults, such as Prescott's a and b."""
    if isinstance(subject, Family):
        function = subject.build
        return {
            f"{subject.name} defaults": (lambda: function.__kwdefaults__, partial(setattr, function, "__kwdefaults__"))
        }
    function = subject.formula.function
    names = list(subject.formula.parameters)[-len(function.__defaults__ or ()) or len(subject.formula.parameters) :]
    names = names if function.__defaults__ else []
    own = [name for name in names if name not in _INPUTS and name not in subject.coefficients]

    def get() -> dict[str, float]:
        return {name: value for name, value in zip(names, function.__defaults__, strict=True) if name in own}

    def put(values: dict[str, float]) -> None:
        function.__defaults__ = tuple(
            values.get(name, old) for name, old in zip(names, function.__defaults__, strict=True)
        )

    return {f"{function.__module__}.{function.__name__} defaults": (get, put)} if own else {}


def _group(subject: Any) -> str:
    if isinstance(subject, Family):
        return "distributions"
    layer, package = subject.__module__.split(".")[1:3]
    return package if layer == "models" else layer


def _noticed(entries: list[Any]) -> bool:
    try:
        return any(entry.fault() for entry in entries)
    except (ArithmeticError, IndexError, TypeError, ValueError):  # the test would end in this error
        return True


def survey() -> tuple[dict[str, Counter[str]], list[str]]:
    """For each group of models, how many numbers there are and how many of each change are noticed; and the rest."""
    holders, groups, reached = {}, {}, defaultdict(list)
    subjects = dict.fromkeys([*(entry.subject for entry in TABLE), *REGISTRY.values()])
    for subject in subjects:
        for place, holder in (_holders(subject, {}) | _defaults(subject)).items():
            holders[place] = holder
            groups.setdefault(place, _group(subject))
            reached[place] += [entry for entry in TABLE if entry.subject is subject]
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    missed = []
    with np.errstate(all="ignore"):
        assert not _noticed(TABLE), "The models must first pass as they are."
        for place, holder in holders.items():
            for number in (Number(place, value, holder, scaled) for value, scaled in _within(holder[0]())):
                counts[groups[place]]["numbers"] += 1
                for change, factor in CHANGES.items():
                    with number.times(factor):
                        noticed = _noticed(reached[place])
                    counts[groups[place]][change] += noticed
                    if not noticed:
                        missed.append(f"{place}: {number.value:g}, {change.lower()}")
    return counts, missed


def section() -> str:
    counts, missed = survey()
    print("Not noticed:", *missed, sep="\n")
    groups = dict(sorted(counts.items())) | {"**all**": sum(counts.values(), Counter())}
    rows = [
        [name, count["numbers"], *(f"{count[change] / count['numbers']:.1%}" for change in CHANGES)]
        for name, count in groups.items()
    ]
    return f"""## Wrong coefficients that the tests notice

`tests/models/printed` holds each model's equation, written out from its source or taken from pvlib, at inputs spread
over its range. Here each number in the models is changed in turn, and this is the share of changes that then fail.

{table(["Models", "Numbers", *CHANGES], rows)}

A number is any constant in a model or in what it calls, an entry of a table, a site's coefficient or a default
coefficient. Left out are 0, 1, guards against division by zero, and defaults that stand for an input. A table of over
{_LARGEST} values, such as DIRINT's, counts as one number. Generators of synthetic weather are tested by their
statistics instead. The command lists the changes that pass:
most are limits outside a model's range, or a solver's first guess.

The project's own fits have no printed form, so for them the table holds earlier results. The papers of Reindl, Ridley,
Engerer, Dilley, and Skartveit, Olseth and Tuft are not among the sources, so there the table guards against change, but
is no independent reading.
"""
