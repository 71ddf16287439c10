"""What all the partitions of a job must agree on."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from unicodedata import normalize

import pandas as pd
import pyarrow as pa

from hullmark import _native
from hullmark._columns import Column, for_engine, from_engine
from hullmark._errors import Error, option_error
from hullmark._labels import suited_to
from hullmark._options import Form, form_of, name_of
from hullmark._request import REARRANGING
from hullmark._tables import table_of

# How the engine refuses a table in which no row has all its values.
NO_USABLE_ROW = ("no_numbers", "missing_value")


class Job:
    """Not a dataclass, since Dask would take that apart and copy it into every task."""

    def __init__(self, spec: dict[str, Any], columns: list[str], results: pa.Table) -> None:
        self.spec = spec
        # The names of the data's columns that the job uses.
        self.columns = columns
        # The columns of its results, with no rows.
        self.results = results

    @property
    def replications(self) -> int:
        return int(self.spec.get("bootstrap", {}).get("replications", 0))

    def form(self, **changes: Any) -> Form:
        return form_of(self.spec | changes)

    def columns_of(self, partition: pd.DataFrame) -> list[Column]:
        by_name = {column.name: column for column in table_of(partition).columns}
        for name in self.columns:
            if name not in by_name:
                raise Error(f'There is no column "{name}" of numbers or text, as the first has.', "unknown_column")
        return [by_name[name] for name in self.columns]


def settle(partition: pd.DataFrame, number: int, options: dict[str, Any]) -> Job | None:
    """Fills in the spec from one partition, so that no other guesses its roles or its decimal mark otherwise.

    None if the partition has no unit to go by.
    """
    for option in (*REARRANGING, "dataset", "time_limit", "missing_words", "key", "set", "compute"):
        if option in options:
            raise option_error(
                option,
                f"`{option}` does not apply on a cluster. Leave it out, and prepare the frame with Dask.",
                "inapplicable_field",
            )
    table = table_of(partition)
    options = suited_to(table, {"threads": 1} | options)
    # The engine gives the reason why a reference is refused, and needs only to know that there is one.
    form = form_of(options | {"reference": "given"} if "reference" in options else options)
    with in_partition(number), unless_no_usable_row(partition, options):
        document, results = _native.settle(for_engine(table.columns), form)
        settled = json.loads(document)
        # EHD's default subset suits this partition alone, and the threads this worker alone.
        own = {"subset_size": options.get("subset_size"), "threads": options["threads"], "decimal": settled["decimal"]}
        used = [table.columns[at].name for at in settled["columns"]]
        _check_headers(partition, [name for name in used if name not in table.levels or name in partition.columns])
        return Job(settled["spec"] | own, used, from_engine(results))
    return None


def _check_headers(partition: pd.DataFrame, used: list[str]) -> None:
    """The other partitions' columns are found by their headers."""
    headers = [normalize("NFC", name_of(label).strip()) for label in partition.columns]
    for name in used:
        if headers.count(normalize("NFC", name)) != 1:
            raise Error(f'Column "{name}" has an empty or repeated header. Give it one of its own.', "unusable_data")


@contextmanager
def unless_no_usable_row(partition: pd.DataFrame, options: dict[str, Any]) -> Iterator[None]:
    """Passes over the refusal of a partition that is empty, or whose rows are all to be skipped."""
    try:
        yield
    except Error as error:
        is_skipped = options.get("missing") == "skip" and error.code in NO_USABLE_ROW
        if not (is_skipped or (error.code == "no_rows" and len(partition) == 0)):
            raise


@contextmanager
def in_partition(number: int) -> Iterator[None]:
    """Adds the partition to an error about the data. One about an option is the same in all of them."""
    try:
        yield
    except Error as error:
        if any("field" in place for place in error.errors):
            raise
        places = [place | {"partition": number} for place in error.errors]
        raise Error(f"In partition {number}: {error}", error.code, places) from None
