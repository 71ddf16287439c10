"""What a frame's labels say and the engine cannot see: its index, and numbers as headers."""

from typing import Any

from hullmark._errors import option_error
from hullmark._options import columns_in
from hullmark._tables import Table

# After one of these, the index may no longer be there or tell the rows apart.
RENAMING = {"layout", "average_by", "total_by"}


def suited_to(table: Table, options: dict[str, Any]) -> dict[str, Any]:
    """Adds an `id` from the index, and refuses options that the engine would take otherwise than the caller."""
    _check_positions(table, options)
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


def _with_default_id(table: Table, options: dict[str, Any]) -> dict[str, Any]:
    """An index that tells the rows apart names the units. In a panel, that takes a level beside the period's."""
    if "id" in options or table.index is None or not table.levels or options.keys() & RENAMING:
        return options
    named = [item for option, value in options.items() for item in columns_in(option, value)]
    free = [level for level in table.levels if not _is_among(level, named)]
    if free and table.index.is_unique and (table.index.nlevels > 1 or "period" not in options):
        # Of country and firm, it is the firm.
        return {**options, "id": max(free, key=lambda level: table.levels[level])}
    return options


def _is_among(column: str, named: list[str | int]) -> bool:
    return any(part.strip().casefold() == column.casefold() for item in named for part in str(item).split(","))
