"""A row for each unit and peer, made of the lists that the table of units has in each row."""

from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

# The fields that tell a unit's several results apart.
KEYS = ("row", "id", "period", "window")
# The lists that say which of its parts a peer takes, and the name of one item.
PARTS = {"peer_states": "peer_state", "peer_divisions": "peer_division"}


def peers_of(units: pa.Table, spanning: pa.Table) -> pa.Table:
    """`spanning` has the `row` and `id` of every unit that can be a peer."""
    lists = _split(units["peer_rows"])
    rows = pc.list_flatten(lists).cast(pa.int64())
    table = units.select([key for key in KEYS if key in units.column_names]).take(pc.list_parent_indices(lists))
    # A name or a period may itself hold the separator of the lists, so those are found by the peer's row.
    places = pc.index_in(rows, spanning["row"])
    table = table.append_column("peer_row", rows).append_column("peer", spanning["id"].take(places))
    if "peer_periods" in units.column_names:
        table = table.append_column("peer_period", spanning["period"].take(places))
    for plural, singular in PARTS.items():
        if plural in units.column_names:
            table = table.append_column(singular, pc.list_flatten(_split(units[plural])))
    return table.append_column("weight", pc.list_flatten(_split(units["peer_weights"])).cast(pa.float64()))


def _split(lists: Any) -> Any:
    return pc.split_pattern(lists.combine_chunks(), "|")
