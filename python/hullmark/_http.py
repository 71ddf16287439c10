"""Requests to a service, repeated for as long as that is safe and may help."""

import io
import json
import os
import re
import time
from typing import IO, Any, Self

import requests

from hullmark._errors import Error, error_from, option_error
from hullmark._upload import Upload

# The service refused the request before acting on it, and asks for patience.
REFUSED_FOR_NOW = (429, 503)
# A proxy lost the service, which may or may not have acted.
LOST_BY_PROXY = (502, 504)
LOST = (requests.ConnectionError, requests.Timeout, requests.exceptions.ChunkedEncodingError)

# A service that has never answered is more likely mistyped than restarting.
FIRST_CONTACT_SECONDS = 2.0
FIRST_PAUSE_SECONDS = 0.1
LONGEST_PAUSE_SECONDS = 5.0
# To connect, and for each read. The service can take minutes to read a large upload or to build a workbook.
TIMEOUTS = (10.0, 900.0)
# urllib3 keeps the first timeout on the socket while it sends, and a busy service may be slow to take the next piece.
UPLOAD_TIMEOUTS = (120.0, TIMEOUTS[1])
TIDY_SECONDS = 5.0
CHUNK_BYTES = 1 << 20
# The name and password in an address such as `https://name:password@host`, as a proxy may need.
CREDENTIALS = re.compile(r"(?<=://)[^/]*@")


class Connection:
    def __init__(self, url: str, token: str | None, retry_seconds: float) -> None:
        url = (url if "://" in url else f"http://{url}").rstrip("/")
        self.url = CREDENTIALS.sub("", url, count=1)
        self._token, self._retry_seconds = (token or os.environ.get("HULLMARK_TOKEN", "")).strip(), retry_seconds
        # http.client would refuse such a header too, and quote it.
        if not (self._token.isascii() and self._token.isprintable()):
            message = "The token has a line break or another character that no token has. Copy it again."
            raise option_error("token", message, "unauthorized")
        self._is_unpickled = False
        self._has_answered = False
        self._session = requests.Session()
        # As `auth` and not as a header, which an entry in ~/.netrc would replace.
        if self._token:
            self._session.auth = self._authorize
        elif self.url != url:
            self._session.auth = requests.utils.get_auth_from_url(url)

    def __reduce__(self) -> tuple[Any, ...]:
        # A pickle is cached and passed around, so it has no token. Whoever loads it brings their own.
        return Connection, (self.url, None, self._retry_seconds), {"_is_unpickled": True}

    def __deepcopy__(self, _: object) -> Self:
        # A copy stays in this process, and keeps the token that pickling would drop.
        return self

    def _authorize(self, request: requests.PreparedRequest) -> requests.PreparedRequest:
        request.headers["Authorization"] = f"Bearer {self._token}"
        return request

    def close(self) -> None:
        self._session.close()

    def call(self, method: str, path: str, **arguments: Any) -> bytes:
        body = io.BytesIO()
        self.stream(body, method, path, **arguments)
        return body.getvalue()

    def json(self, method: str, path: str, **arguments: Any) -> dict[str, Any]:
        body = self.call(method, path, **arguments)
        try:
            return dict(json.loads(body))
        except ValueError:
            raise Error(f"{self.url} does not answer as a Hullmark service does.", "unreachable") from None

    def upload(self, path: str, form: Upload, headers: dict[str, str], *, is_repeatable: bool = True) -> dict[str, Any]:
        headers = headers | {"Content-Type": form.content_type}
        return self.json("POST", path, data=form, headers=headers, timeout=UPLOAD_TIMEOUTS, is_repeatable=is_repeatable)

    def call_once(self, method: str, path: str) -> bool:
        """For tidying up, where a failure must not hide the error that led to it. Tells whether it worked."""
        try:
            return self._session.request(method, self.url + path, timeout=TIDY_SECONDS).ok
        except requests.RequestException:
            return False

    def stream(self, sink: IO[bytes], method: str, path: str, *, is_repeatable: bool = True, **arguments: Any) -> None:
        """Writes the reply's body to `sink`. A request that is not repeatable is sent again only after a refusal."""
        deadline, pause = None, FIRST_PAUSE_SECONDS
        arguments.setdefault("timeout", TIMEOUTS)
        while True:
            asked_pause = 0.0
            try:
                with self._session.request(
                    method, self.url + path, stream=True, allow_redirects=False, **arguments
                ) as reply:
                    self._has_answered = True
                    if reply.ok and not reply.is_redirect:
                        sink.seek(0)
                        sink.truncate()
                        sink.writelines(reply.iter_content(CHUNK_BYTES))
                        return
                    error, asked_pause = self._error_of(reply), _seconds(reply.headers.get("Retry-After", ""))
                    may_retry = reply.status_code in REFUSED_FOR_NOW + LOST_BY_PROXY * is_repeatable
            except requests.RequestException as cause:
                error = Error(f"The service at {self.url} cannot be reached: {cause}", "unreachable")
                may_retry = (
                    is_repeatable and isinstance(cause, LOST) and not isinstance(cause, requests.exceptions.SSLError)
                )
            patience = self._retry_seconds if self._has_answered else min(self._retry_seconds, FIRST_CONTACT_SECONDS)
            deadline = deadline or time.monotonic() + patience
            if not may_retry or time.monotonic() + max(pause, asked_pause) > deadline:
                raise error
            time.sleep(max(pause, asked_pause))
            pause = min(2 * pause, LONGEST_PAUSE_SECONDS)

    def _error_of(self, reply: requests.Response) -> Error:
        # To follow would turn a POST into a GET, or drop the token.
        if reply.is_redirect:
            return Error(f"{self.url} redirects to {reply.headers['Location']}. Use that address.", "unreachable")
        if reply.headers.get("Content-Type", "").startswith("application/problem+json"):
            error = error_from(reply.content)
            if error.code == "unauthorized" and self._is_unpickled:
                error.add_note("A pickle holds no token. Set HULLMARK_TOKEN before it is loaded.")
            return error
        message = f"{self.url} answered {reply.status_code} {reply.reason}, and not as a Hullmark service does."
        return Error(message, "unreachable")


def _seconds(retry_after: str) -> float:
    return float(retry_after) if retry_after.isdecimal() else 0.0
