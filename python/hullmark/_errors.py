"""Refusals and doubts, with the codes that the service gives them."""

import json
import warnings
from collections.abc import Iterable, Sequence
from typing import Any


class Error(Exception):
    """A job was refused or failed. The message names the cause and the place.

    Attributes:
        code: The service's stable code for the fault, such as `unknown_column`.
        errors: Each option or cell at fault: a `message`, with a `field`, or a `line` and a `column`.
    """

    def __init__(self, message: str, code: str = "internal", errors: Sequence[dict[str, Any]] = ()) -> None:
        super().__init__(message)
        self.code = code
        self.errors = list(errors)


class HullmarkWarning(UserWarning):
    """A guess or a doubt about the data that did not stop the job.

    Attributes:
        code: The service's stable code for it, such as `too_few_units`.
        units: The names of the units that it doubts, if leaving them out with `exclude` would settle it.
    """

    def __init__(self, message: str, code: str = "", units: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.code = code
        self.units = list(units)


def error_from(problem: str | bytes | dict[str, Any]) -> Error:
    """The error for a problem document, or for its JSON."""
    document = problem if isinstance(problem, dict) else json.loads(problem)
    return Error(document["detail"], document["code"], document.get("errors", ()))


def option_error(option: str, message: str, code: str = "invalid_value") -> Error:
    return Error(message, code, [{"field": option, "message": message}])


def warnings_from(documents: Iterable[dict[str, Any]]) -> list[HullmarkWarning]:
    return [HullmarkWarning(it["message"], it["code"], it.get("units", ())) for it in documents]


def warn_caller(doubts: Iterable[HullmarkWarning], *, through: int = 0) -> None:
    """Call this from a public function, and the warnings point at the line that called that.

    `through` counts the wrappers between the two, such as `cached_property`.
    """
    for doubt in doubts:
        warnings.warn(doubt, stacklevel=3 + through)
