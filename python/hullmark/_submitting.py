"""Sending a job and its tables to a service, so that a repeat makes no second job and leaves no spare dataset."""

import re
import uuid
from collections.abc import Mapping
from typing import Any

from hullmark._errors import Error, option_error
from hullmark._http import Connection
from hullmark._progress import ProgressBar
from hullmark._request import Request
from hullmark._upload import Upload, files_of

ID = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}")
# What a header carries unchanged: printable ASCII, with no space at either end.
KEY = re.compile(r"(?! )[ -~]{1,255}(?<! )")
# The options of a job that its reference takes too, so that the two are shared, found and deleted together.
INHERITED = ("shared", "tags", "note")
# The fields in which two datasets agree if they are the same files, read and prepared in the same way.
CONTENT = ("sha256", "files", "read_as", "prepared", "columns", "id_column")


def checked_key(given: object) -> str:
    key = str(uuid.uuid4() if given is None else given)
    if not KEY.fullmatch(key):
        message = "`idempotency_key` must be 1 to 255 printable ASCII characters, with no space at either end."
        raise option_error("idempotency_key", message)
    return key


def submit(
    connection: Connection, request: Request, stored_reference: str | None, key: str, bar: ProgressBar
) -> dict[str, Any]:
    """Gives the service's document of the job."""
    # A wrong address or token shows here, and not as a broken connection in the middle of a large upload.
    connection.json("GET", "/v1/me")
    options, files = dict(request.options), files_of(request.data)
    for_reference = {**{name: options.get(name) for name in INHERITED}, **options.pop("reference_read", {})}

    def post(reference: str | None) -> dict[str, Any]:
        # With the key, the service answers a repeat with the job that the first attempt made.
        form = Upload(options | {"reference": reference}, files, bar)
        try:
            return connection.upload("/v1/jobs", form, {"Idempotency-Key": key})
        except KeyboardInterrupt as interrupt:
            interrupt.add_note(f"If the upload had ended, the job may be running. See {connection.url}/.")
            raise

    if not request.reference:
        return post(stored_reference)
    form = Upload(for_reference, files_of(request.reference), bar)
    uploaded = connection.upload("/v1/datasets", form, {}, is_repeatable=False)
    try:
        return post(uploaded["id"])
    except (Error, KeyboardInterrupt) as failure:
        connection.call_once("DELETE", f"/v1/datasets/{uploaded['id']}")
        # Each upload of a reference has a new id, so the service knows a repeat only if it names the first upload.
        if isinstance(failure, Error) and (earlier := _earlier_copy(connection, failure, uploaded)):
            return post(earlier)
        raise


def _earlier_copy(connection: Connection, refusal: Error, uploaded: Mapping[str, Any]) -> str | None:
    """The id of the reference of the job that has the key, if that is the same table as `uploaded`."""
    job_id = ID.search(str(refusal)) if refusal.code == "idempotency_key_reused" else None
    reference = job_id and connection.json("GET", f"/v1/jobs/{job_id[0]}")["spec"].get("reference")
    if not reference:
        return None
    earlier = connection.json("GET", f"/v1/datasets/{reference}")
    return str(reference) if all(earlier.get(field) == uploaded.get(field) for field in CONTENT) else None
