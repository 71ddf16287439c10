"""The arguments of `run`, sorted into the data, the reference and the other options."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from hullmark._arrays import gather, is_array
from hullmark._errors import Error, HullmarkWarning, option_error
from hullmark._labels import suited_to
from hullmark._options import control_of
from hullmark._tables import Kind, Source, Table, sources_of
from hullmark._values import Values

# With one of these, the units are not the frame's rows one for one.
REARRANGING = ("layout", "first_row", "last_row", "combine", "where", "average_by", "total_by")


@dataclass(frozen=True)
class Origin:
    """What a result needs to know of the data that it came from."""

    kind: Kind = "pandas"
    index: "pd.Index[Any] | None" = None
    files: tuple[Path, ...] = ()
    # None unless the data was a frame whose rows are the job's, one for one.
    values: Values | None = None
    # Whether the data is known to have had an index of its own, which `index` is not.
    has_lost_index: bool = False

    @property
    def has_own_index(self) -> bool:
        return self.index is not None and not self.index.equals(pd.RangeIndex(len(self.index)))


@dataclass
class Request:
    # Empty where the options name a dataset that a service holds.
    data: list[Source]
    reference: list[Source]
    options: dict[str, Any]

    @classmethod
    def of(cls, data: Any, given: Mapping[str, Any]) -> "Request":
        options = {name: value for name, value in given.items() if value is not None}
        reference = options.pop("reference", None)
        sources: list[Source] = []
        if "reference_read" in options and (reference is None or not isinstance(options["reference_read"], Mapping)):
            message = "`reference_read` takes a dict of options that read or prepare a `reference` table or file."
            raise option_error("reference_read", message)
        if data is not None:
            sources = sources_of(data)
        elif "dataset" not in options:
            arrays = {name: value for name, value in options.items() if is_array(name, value)}
            if not arrays:
                raise Error("There is no data. Pass a frame or a path first, or arrays as `inputs`.", "missing_field")
            source, named = gather(arrays)
            sources, options = [source], options | named
            if _is_arrays(reference):
                return cls(sources, [_reference_like(named, reference)], suited_to(source, options))
        if _is_arrays(reference):
            message = "`reference` can be arrays only when the data is. Pass a table with the data's columns."
            raise option_error("reference", message)
        if sources and isinstance(sources[0], Table):
            options = suited_to(sources[0], options)
        return cls(sources, [] if reference is None else sources_of(reference), options)

    def origin(self, spec: Mapping[str, Any]) -> Origin:
        files = tuple(it.absolute() for it in self.data + self.reference if isinstance(it, Path))
        if not self.data or not isinstance(first := self.data[0], Table):
            return Origin(files=files)
        given = {option for option, value in self.options.items() if option != "layout" or value != "rows"}
        if not given.isdisjoint(REARRANGING):
            return Origin(first.kind, files=files)
        return Origin(first.kind, first.index, files, Values.of(first, spec))

    def warnings(self) -> list[HullmarkWarning]:
        return [warning for source in self.data if isinstance(source, Table) for warning in source.warnings()]


def _is_arrays(reference: Any) -> bool:
    return isinstance(reference, Mapping) and "inputs" in reference and all(is_array(*it) for it in reference.items())


def _reference_like(named: Mapping[str, Any], arrays: Mapping[str, Any]) -> Table:
    """A table may have columns to spare. In an array, a spare one would shift the others unnoticed."""
    table, theirs = gather(arrays)
    for option, names in theirs.items():
        if control_of(option) == "columns" and len(names) != (count := len(named.get(option, ()))):
            raise option_error("reference", f"`{option}` is {len(names)} wide in `reference`, and {count} in the data.")
    return table
