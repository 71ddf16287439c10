"""What a frame's labels say and the engine cannot see: its index, numbers as headers, and ordered categories."""

from typing import Any

from hullmark import _native
from hullmark._errors import option_error
from hullmark._options import columns_in
from hullmark._tables import Table


def suited_to(table: Table, options: dict[str, Any]) -> dict[str, Any]:
    """Adds an `id` from the index, and refuses options that the engine would take otherwise than the caller."""
    _check_positions(table, options)
    _check_order_of_periods(table, options)
    return _with_default_id(table, options)


def _check_positions(table: Table, options: dict[str, Any]) -> None:
    """With pandas' labels 0, 1 and 2, `inputs=[1, 2], outputs=[3]` would be two labels and a position."""
    names = {column.name for column in table.columns}
    if not any(name.isdecimal() and int(name) <= len(names) for name in names):
        return
    for option, value in options.items():
        for item in columns_in(option, value):
            if isinstance(item, int) and str(item) not in names:
                message = f"No column has the label {item}. Where labels are small numbers, a number is no position."
                raise option_error(option, message, "unknown_column")


def _check_order_of_periods(table: Table, options: dict[str, Any]) -> None:
    """The engine orders periods by their labels, so a fiscal year from Q3 to Q2 would run from Q1 to Q4."""
    named = columns_in("period", options["period"]) if "period" in options else []
    for position, column in enumerate(table.columns, 1):
        if column.ranking and (_is_among(column.name, named) or position in named):
            order = _native.order_in_time(list(column.ranking))
            if order and order != sorted(order):
                message = (
                    f'Periods come in the order of their labels, from "{column.ranking[order[0]]}" to '
                    f'"{column.ranking[order[-1]]}", and the categories of "{column.name}" have another. '
                    "To keep theirs, pass the column's `.cat.codes`; to drop it, its `.cat.as_unordered()`."
                )
                raise option_error("period", message)


def _with_default_id(table: Table, options: dict[str, Any]) -> dict[str, Any]:
    """An index that tells the rows apart names the units. In a panel, that takes a level beside the period's."""
    if "id" in options or table.index is None or "layout" in options or not table.levels:
        return options
    named = [item for option, value in options.items() for item in columns_in(option, value)]
    free = [level for level in table.levels if not _is_among(level, named)]
    if free and table.index.is_unique and (table.index.nlevels > 1 or "period" not in options):
        # Of country and firm, it is the firm.
        return {**options, "id": max(free, key=lambda level: table.levels[level])}
    return options


def _is_among(column: str, named: list[str | int]) -> bool:
    return any(part.strip().casefold() == column.casefold() for item in named for part in str(item).split(","))
