"""The arguments of `run`, sorted into the data, the reference and the other options."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from hullmark._arrays import gather, is_array
from hullmark._errors import Error, HullmarkWarning
from hullmark._tables import Kind, Table, source_of

# With one of these, the units are not the frame's rows one for one.
REARRANGING = ("layout", "first_row", "last_row")


@dataclass(frozen=True)
class Origin:
    """What a result needs to know of the data that it came from."""

    kind: Kind = "pandas"
    index: "pd.Index[Any] | None" = None
    files: tuple[Path, ...] = ()


@dataclass
class Request:
    # None where the options name a dataset that a service holds.
    data: Table | Path | None
    reference: Table | Path | None
    options: dict[str, Any]

    @classmethod
    def of(cls, data: Any, given: Mapping[str, Any]) -> "Request":
        options = {name: value for name, value in given.items() if value is not None}
        reference = options.pop("reference", None)
        source = None
        if data is not None:
            source = source_of(data)
        elif "dataset" not in options:
            arrays = {name: value for name, value in options.items() if is_array(name, value)}
            if not arrays:
                raise Error("There is no data. Pass a frame or a path first, or arrays as `inputs`.", "missing_field")
            source, named = gather(arrays)
            options |= named
            if isinstance(reference, Mapping) and all(is_array(*item) for item in reference.items()):
                return cls(source, gather(reference)[0], with_default_id(source, options))
        return cls(source, None if reference is None else source_of(reference), with_default_id(source, options))

    def origin(self) -> Origin:
        files = tuple(it.absolute() for it in (self.data, self.reference) if isinstance(it, Path))
        if not isinstance(self.data, Table):
            return Origin(files=files)
        is_rearranged = any(self.options.get(option, "rows") != "rows" for option in REARRANGING)
        return Origin(self.data.kind, None if is_rearranged else self.data.index, files)

    def warnings(self) -> list[HullmarkWarning]:
        return self.data.warnings() if isinstance(self.data, Table) else []


def with_default_id(data: Table | Path | None, options: dict[str, Any]) -> dict[str, Any]:
    """An index that tells the rows apart names the units. In a panel, that takes a level beside the period's."""
    if "id" in options or not isinstance(data, Table) or data.index is None or "layout" in options:
        return options
    free = [level for level in data.levels if not any(_names(value, level) for value in options.values())]
    if free and data.index.is_unique and (data.index.nlevels > 1 or "period" not in options):
        return {**options, "id": free[0]}
    return options


def _names(value: Any, column: str) -> bool:
    items = value.split(",") if isinstance(value, str) else value if isinstance(value, list | tuple) else ()
    return any(isinstance(item, str) and item.strip().casefold() == column.casefold() for item in items)
