"""Options and tables as the body of a request."""

import json
import uuid
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import pyarrow as pa
import pyarrow.parquet as pq

from hullmark._columns import in_ranked_dictionary
from hullmark._errors import Error
from hullmark._options import form_of
from hullmark._progress import ProgressBar
from hullmark._tables import Source, Table

# A socket's timeout limits each write as a whole, so a body that is written at once must arrive within it.
PIECE_BYTES = 1 << 16
# What HTML escapes in the name of a form's field or file.
ESCAPES = str.maketrans({'"': "%22", "\r": "%0D", "\n": "%0A"})


class File(NamedTuple):
    name: str
    content: bytes


class Upload:
    """A multipart form that is sent in pieces. Each iteration starts afresh, so a request can be repeated."""

    def __init__(self, options: Mapping[str, Any], files: list[File], bar: ProgressBar) -> None:
        boundary = uuid.uuid4().hex
        self.content_type = f"multipart/form-data; boundary={boundary}"
        self._bar = bar
        self._segments: list[bytes] = []
        parts = [(f'name="{name.translate(ESCAPES)}"', text.encode()) for name, text in form_of(options)]
        parts += [(f'name="file"; filename="{it.name.translate(ESCAPES)}"', it.content) for it in files]
        for names, content in parts:
            head = f"--{boundary}\r\nContent-Disposition: form-data; {names}\r\n\r\n"
            self._segments += [head.encode(errors="replace"), content, b"\r\n"]
        self._segments.append(f"--{boundary}--\r\n".encode())

    def __len__(self) -> int:
        """Becomes the Content-Length, by which the service refuses too large a body before it is sent."""
        return sum(map(len, self._segments))

    def __iter__(self) -> Iterator[bytes]:
        sent, total = 0, len(self)
        for segment in self._segments:
            for start in range(0, len(segment), PIECE_BYTES):
                piece = segment[start : start + PIECE_BYTES]
                yield piece
                sent += len(piece)
                self._bar.show("uploading", sent, total)


def files_of(sources: list[Source]) -> list[File]:
    """The same sources always give the same bytes, which an idempotency key depends on."""

    def file(position: int, source: Source) -> File:
        if isinstance(source, Path):
            return File(source.name, source.read_bytes())
        # Of several, a frame goes by its position, as it does with no service.
        return File("data" if len(sources) == 1 else str(position), _parquet(source))

    return [file(position, source) for position, source in enumerate(sources, 1)]


def _parquet(table: Table) -> bytes:
    names, lengths = [column.name for column in table.columns], [len(column.cells) for column in table.columns]
    for name, length in zip(names, lengths, strict=True):
        if length != lengths[0]:
            raise Error(f'Column "{name}" has a length of {length}, and the first of {lengths[0]}.', "ragged_row")
    # The service takes its categories from the note that pandas leaves in a Parquet file.
    noted = [{"field_name": it.name, "pandas_type": "categorical"} for it in table.columns if it.is_categorical]
    cells = [in_ranked_dictionary(it) if it.ranking else it.cells for it in table.columns]
    arrow = pa.Table.from_arrays(cells, names, metadata={"pandas": json.dumps({"columns": noted})})
    sink = pa.BufferOutputStream()
    # Packed much tighter, a table of few distinct values would pass the service's limit on how far a file may unpack.
    ranked: Any = [it.name for it in table.columns if it.ranking]
    pq.write_table(arrow, sink, compression="snappy", use_dictionary=ranked)
    return bytes(sink.getvalue())
