"""How often an input whose description is partly missing is read right, refused, warned of, or silently wrong."""

from collections import Counter, defaultdict

from benchmarks.accuracy._stored_weather import WRONG, advised, make, outcome
from benchmarks.report import table

__all__ = ["section"]

_SEEDS = range(20_000, 22_000)  # none of which took part in setting the scores
_OUTCOMES = ("right", "refused", "warned", "wrong")


def section() -> str:
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    advice, wrong = Counter[str](), []
    for case in map(make, _SEEDS):
        kind, message = outcome(case)
        for group in ("All", case.kind, *["Fully described"] * case.complete):
            counts[group][kind] += 1
        if kind == "wrong":
            wrong.append(f"{case.story}. Out by {message}")
        elif kind != "right" and (options := advised(message)):
            advice[outcome(case, **options)[0]] += 1
    print(*wrong, sep="\n")
    rows = [
        [
            group,
            counts[group].total(),
            *(f"{100 * counts[group][each] / counts[group].total():.2f} %" for each in _OUTCOMES),
        ]
        for group in ("All", "Under 1 h", "1 h", "3 or 6 h", "Days", "Months", "Fully described")
    ]
    return f"""## Reading by evidence

Made-up weather, of three days to two years at 17 places from 42° S to 62° N, is stored under a random mix of
conventions: the step, the stamp, the interval, running totals and means, eleven units, standard and summer time,
packing, the order of axes and of members' labels, and a borrowed name. In nine files of ten, each of the units, the
bounds, the cell methods, `--timezone` and `--accumulation` is then left out at random. The files are datasets in memory.

A reading is wrong if the mean on the horizontal, or on a wall facing east, west or the equator, is out by over
{WRONG:.0%}. A warning counts as such whether the values are right or not.

{table(["Steps", "Files", "Read right", "Refused", "Warned of", "Silently wrong"], rows)}

{advice.total()} messages named an option that would fit. With the first that each named, {advice["right"]} files were then
read right, {advice["refused"] + advice["warned"]} met a further refusal or warning, and {advice["wrong"]} were silently wrong.

The weather is made up, and so is kinder than real records: see also [the clock check](accuracy/clock.md).
"""
