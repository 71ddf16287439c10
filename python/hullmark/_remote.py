"""The parts of a job that has succeeded on a service."""

from pathlib import Path
from typing import Any
from urllib.parse import quote

import pyarrow as pa
import pyarrow.parquet as pq

from hullmark._columns import TEXT
from hullmark._errors import Error
from hullmark._http import Connection
from hullmark._options import Form, form_of
from hullmark._values import EDITING, Values, value_columns


class RemoteJob:
    def __init__(self, connection: Connection, document: dict[str, Any]) -> None:
        self._connection, self.document = connection, document

    def units(self) -> pa.Table:
        table = pq.read_table(pa.BufferReader(self.read("results", [("format", "parquet")])))
        return table.cast(pa.schema([it.with_type(TEXT) if it.type == pa.string() else it for it in table.schema]))

    def values(self) -> Values:
        spec = self.document["spec"]
        path = f"/v1/datasets/{spec['dataset']}"
        try:
            dataset = self._connection.json("GET", path)
        except Error as error:
            # A job can be shared while its dataset is not.
            if error.code == "not_found":
                return Values()
            raise
        numeric = {column["name"] for column in dataset["columns"] if column["kind"] == "number"}
        names = [name for name in value_columns(spec) if name in numeric]
        if not names:
            return Values()
        query = form_of({"format": "parquet", "as_numbers": names})
        rows = pq.read_table(pa.BufferReader(self._connection.call("GET", f"{path}/rows", params=query)))
        columns = {name: rows[name].to_numpy() for name in names if pa.types.is_floating(rows[name].type)}
        return Values(columns, any(step["step"] in EDITING for step in dataset.get("prepared", ())))

    def read(self, part: str, query: Form) -> bytes:
        return self._connection.call("GET", self._path(part), params=query)

    def save(self, part: str, query: Form, path: Path) -> None:
        with path.open("wb") as file:
            self._connection.stream(file, "GET", self._path(part), params=query)

    def _path(self, part: str) -> str:
        return f"/v1/jobs/{self.document['id']}/{quote(part)}"
