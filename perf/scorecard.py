"""Figures beside their targets, as Markdown."""

from dataclasses import dataclass, field
from typing import Literal

Figure = float | None  # None was not measured


@dataclass(frozen=True)
class Target:
    side: Literal["least", "most"]
    bound: float


@dataclass
class Row:
    """The target is for the last figure."""

    name: str
    figures: list[Figure]
    target: Target | None = None
    met: bool | None = field(init=False, default=None)

    def __post_init__(self) -> None:
        figure = self.figures[-1]
        if self.target and figure is not None:
            self.met = figure >= self.target.bound if self.target.side == "least" else figure <= self.target.bound


@dataclass(frozen=True)
class Table:
    title: str
    columns: list[str]
    rows: list[Row]


def ratio(numerator: Figure, denominator: Figure) -> Figure:
    return numerator / denominator if numerator is not None and denominator else None


def show(figure: Figure) -> str:
    if figure is None:
        return ""
    return f"{figure:,.0f}" if figure >= 100 else f"{figure:.3g}"


def markdown(table: Table) -> str:
    """Leaves out the columns that are empty."""
    if not table.rows:
        return f"{table.title}\n"
    lines = [["", *table.columns, "Target", "Met"]]
    for row in table.rows:
        judged = row.target and row.met is not None
        target = f"at {row.target.side} {show(row.target.bound)}" if judged and row.target else ""
        lines.append([row.name, *map(show, row.figures), target, ("yes" if row.met else "**no**") if judged else ""])
    columns = [column for column in zip(*lines, strict=True) if any(column[1:])]
    header, *body = zip(*columns, strict=True)
    rule = ["---", *["---:"] * (len(header) - 1)]
    return "\n".join([table.title, "", *(f"| {' | '.join(line)} |" for line in (header, rule, *body)), ""])


def summary(tables: list[Table]) -> str:
    rows = [row for table in tables for row in table.rows if row.target]
    met, missed, unknown = (sum(row.met is outcome for row in rows) for outcome in (True, False, None))
    return f"Targets: {met} met, {missed} missed, {unknown} not measured."
