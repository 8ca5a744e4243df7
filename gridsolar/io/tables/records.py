"""The time series in a data service's JSON, as a table below its other entries."""

import json
from collections.abc import Iterator
from typing import Any

from gridsolar.errors import InputError
from gridsolar.io.tables.sheets import Sheet, tabbed

__all__ = ["from_json"]

_DEEPEST = 8
_Columns = dict[str, list[Any]]


def from_json(sheet: Sheet) -> Sheet | None:
    start = "".join("".join(sheet.lines[:9])[:200].split())
    if not start.startswith(('{"', "[{")):
        return None
    try:
        filled = [line for line in sheet.lines if line.strip()]
        by_line = len(filled) > 1 and all(line[0] == "{" and line.rstrip()[-1] == "}" for line in filled)
        document = json.loads(f"[{','.join(filled)}]" if by_line else "\n".join(sheet.lines))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{sheet.label} is not valid JSON ({error}). If it is incomplete, fetch it again.") from None
    nodes = list(_nodes("", document, 0))
    tables = [(table, node) for _, node in nodes if (table := _columns(node))]
    if not tables:
        raise InputError(f"{sheet.label} holds no time series. If it is a service's error message, fetch it again.")
    table, chosen = max(tables, key=lambda each: sum(map(len, each[0].values())))
    around = [(key, node) for key, node in _nodes("", document, 0, chosen) if isinstance(node, dict)]
    units = {key: node["units"] for key, node in around if isinstance(node.get("units"), str)}
    units |= {name: each for key, node in around if key.endswith("units") for name, each in node.items()}
    header = [f"{name} ({units[name]})" if name in units and "(" not in name else name for name in table]
    entries = [entry for key, node in around for entry in _entries(key, node)]
    rows = ([_text(cell) for cell in row] for row in zip(*table.values(), strict=True))
    typed = any(isinstance(cell, float) for column in table.values() for cell in column)
    return Sheet(sheet.label, [*entries[:300], "", *tabbed([header, *rows])], typed=typed)


def _nodes(key: str, node: Any, depth: int, without: Any = None) -> Iterator[tuple[str, Any]]:
    if node is not without and depth < _DEEPEST:
        yield key, node
        for name, child in node.items() if isinstance(node, dict) else ():
            if isinstance(child, dict | list):
                yield from _nodes(name, child, depth + 1, without)


def _columns(node: Any) -> _Columns:
    """From a list of records, from a list for each name, or from each name's values by their times."""
    items = list(node.values()) if isinstance(node, dict) else node
    if isinstance(node, list) and all(isinstance(each, dict) for each in items):
        names = list(dict.fromkeys(name for each in items for name in each))[:500]
        return {name: [each.get(name) for each in items] for name in names}
    if isinstance(node, dict) and len(items) > 1 and all(isinstance(each, list) for each in items):
        return node if len({*map(len, items)}) == 1 else {}
    if isinstance(node, dict) and items and all(isinstance(each, dict) for each in items):
        times = [time for time in items[0] if time[:1].isdigit() or len(items[0]) == 13]
        times = [time for time in times if not (len(time) == 6 and time.endswith("13")) and time != "ANN"]
        column = "month" if times and times[0].isalpha() else "time"
        return {column: times} | {name: [*map(each.get, times)] for name, each in node.items()} if times else {}
    return {}


def _entries(key: str, node: dict[str, Any]) -> Iterator[str]:
    if key == "geometry" and node.get("type") == "Point" and isinstance(node.get("coordinates"), list):
        node = dict(zip(("longitude", "latitude", "elevation"), node["coordinates"], strict=False))
    for name, value in node.items():
        if not isinstance(value, dict | list):
            yield f"{key if name == 'value' else name}: {_text(value)}"


def _text(cell: Any) -> str:
    return "" if cell is None or isinstance(cell, dict | list) else " ".join(str(cell).split())
