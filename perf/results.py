"""Benchmark results as races between contenders, and their tables."""

import json
from collections.abc import Iterable, Sequence
from statistics import geometric_mean, median

# For each race, such as "program/histogram", each contender's figure.
Races = dict[str, dict[str, float]]

ADDRESSES = ("1", "2", "4", "8", "64", "distinct")
MICROSECONDS = {"ns": 1e-3, "us": 1.0, "ms": 1e3, "s": 1e6}


def gather(figures: Iterable[tuple[str, float]]) -> Races:
    """Repetitions give their median."""
    runs: dict[str, dict[str, list[float]]] = {}
    for name, figure in figures:
        race, _, contender = name.partition("/iterations:")[0].rpartition("/")
        runs.setdefault(race, {}).setdefault(contender, []).append(figure)
    return {race: {contender: median(each) for contender, each in row.items()} for race, row in runs.items()}


def read_microseconds(report: str) -> Races:
    document = json.loads(report)
    if document["context"].get("simulated"):
        raise ValueError("a simulated run has no times")
    runs = (run for run in document["benchmarks"] if run["run_type"] == "iteration")
    return gather((run["name"], run["real_time"] * MICROSECONDS[run["time_unit"]]) for run in runs)


def read_instructions(report: str) -> Races:
    return gather((run["name"], run["instructions"]) for run in json.loads(report)["benchmarks"])


def of_kind(races: Races, kind: str) -> Races:
    """Those named KIND/..., without that prefix."""
    return {name.removeprefix(f"{kind}/"): race for name, race in races.items() if name.startswith(f"{kind}/")}


def program_ratios(races: Races) -> Races:
    return {
        name: {contender: figure / race["hand_written"] for contender, figure in race.items()}
        for name, race in of_kind(races, "program").items()
        if "hand_written" in race
    }


def atomic_ratios(races: Races, contender: str, axes: slice) -> Races:
    """A contender over bare CUDA by count of addresses: a geometric mean over the axes that are not in `axes`."""
    groups: dict[str, dict[str, list[float]]] = {}
    for name, race in of_kind(races, "atomic").items():
        if contender in race and "bare" in race:
            *parts, addresses = name.split("/")
            groups.setdefault(" ".join(parts[axes]), {}).setdefault(addresses, []).append(
                race[contender] / race["bare"]
            )
    return {group: {key: geometric_mean(each) for key, each in row.items()} for group, row in groups.items()}


BY_OPERATION = slice(0, 2)
BY_PLACE = slice(2, 4)


def table(title: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, *rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    aligned = ("  ".join([line[0].ljust(widths[0]), *map(str.rjust, line[1:], widths[1:])]) for line in lines)
    return "\n".join([title, *aligned, ""])


def figure_table(title: str, races: Races, columns: Sequence[str], form: str = ".2f") -> str:
    rows = [[name, *(format(row[key], form) if key in row else "-" for key in columns)] for name, row in races.items()]
    return table(title, ["", *columns], rows) if rows else ""


def ratio_tables(races: Races, measure: str) -> str:
    """`measure` says what the figures are."""
    contenders = ("translated", "hlsl", "cub", "aligned")
    tables = [figure_table(f"{measure}, over the hand-written kernel's", program_ratios(races), contenders)]
    for contender in ("translated", "hlsl", "aggregated"):
        ratios = atomic_ratios(races, contender, BY_OPERATION) | atomic_ratios(races, contender, BY_PLACE)
        title = f"{measure}: {contender} over bare CUDA, by count of addresses (geometric means)"
        tables.append(figure_table(title, ratios, ADDRESSES))
    return "\n".join(filter(None, tables))
