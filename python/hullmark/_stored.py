"""Finding, changing and deleting what a service holds. Jobs and datasets have the same routes for that."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import UTC, date, datetime
from typing import Any, Literal, TypeAlias
from urllib.parse import quote

from hullmark._errors import option_error
from hullmark._http import Connection
from hullmark._options import Form, form_of, plain

Collection: TypeAlias = Literal["jobs", "datasets"]

# The most that the service gives at once.
PAGE_ITEMS = 1000


@dataclass(frozen=True)
class Dataset:
    """A table that a service holds. Its `id` serves as a job's `dataset` or `reference`."""

    id: str
    name: str | None
    owner: str | None
    shared: bool
    tags: list[str]
    note: str | None
    created_at: datetime
    rows: int

    @classmethod
    def of(cls, document: Mapping[str, Any]) -> "Dataset":
        labels = {name: document[name] for name in ("id", "name", "owner", "shared", "tags", "note", "rows")}
        return cls(**labels, created_at=datetime.fromisoformat(document["created_at"]))


def path_of(collection: Collection, item_id: str) -> str:
    return f"/v1/{collection}/{quote(item_id, safe='')}"


def listed(
    connection: Connection, collection: Collection, limit: int | None, filters: Mapping[str, Any]
) -> Iterator[dict[str, Any]]:
    query, after, count = _query(filters), None, 0
    while limit is None or count < limit:
        paging = {"limit": PAGE_ITEMS if limit is None else min(PAGE_ITEMS, limit - count), "after": after}
        page = connection.json("GET", f"/v1/{collection}", params=query + form_of(paging))
        yield from page["items"]
        after, count = page["next"], count + len(page["items"])
        if after is None:
            return


def updated(connection: Connection, collection: Collection, item_id: str, changes: Mapping[str, Any]) -> dict[str, Any]:
    body = plain(changes)
    if "tags" in body and not isinstance(body["tags"], list):
        body["tags"] = str(body["tags"]).split(",") if body["tags"] else []
    return connection.json("PATCH", path_of(collection, item_id), json=body)


def deleted(connection: Connection, collection: Collection, filters: Mapping[str, Any], **switches: bool) -> int:
    for name, value in filters.items():
        # In a list an empty filter is no filter. Here that would delete more than was meant.
        texts = [text for _, text in _query({name: value})]
        if not texts or not all(text.strip() for text in texts):
            raise option_error(name, f"`{name}` is empty, so it would not limit what is deleted. Give it a value.")
    query = _query(filters) + form_of(switches)
    # After a lost reply, a repeat would count nothing, and could delete what was made in between.
    reply = connection.json("DELETE", f"/v1/{collection}", params=query, is_repeatable=switches["dry_run"])
    return int(reply["deleted"])


def _query(filters: Mapping[str, Any]) -> Form:
    query: Form = []
    for name, value in filters.items():
        if isinstance(value, datetime):
            # As everywhere in Python, a time with no zone is on the local clock. pandas' own method refuses one.
            value = datetime.combine(value.date(), value.timetz()).astimezone(UTC)
        meant = value.isoformat() if isinstance(value, date) else plain(value)
        for item in meant if isinstance(meant, list) else [meant]:
            query += form_of({name: item})
    return query
