"""A job's options. The engine defines and checks them; this module only passes them on and shows their help."""

import inspect
import json
import textwrap
from collections.abc import Callable, Iterable, Mapping
from itertools import groupby
from typing import Any, TypeAlias, TypeVar

import numpy as np
import pandas as pd

from hullmark import _native
from hullmark._errors import option_error

Form: TypeAlias = list[tuple[str, str]]
Function = TypeVar("Function", bound=Callable[..., Any])

OPTIONS: dict[str, dict[str, Any]] = {option["name"]: option for option in json.loads(_native.options())}
# These mean something only to a service.
OF_SERVICE = ("dataset", "shared")

# The controls of the options that name columns of the data, and of those that can have a number for each column.
TAKE_COLUMNS = ("column", "columns", "input_prices", "output_prices")
BY_COLUMN = ("input_prices", "output_prices", "steps")


def form_of(options: Mapping[str, Any]) -> Form:
    """Options as the fields of a form, which the engine and the service read with the same code."""
    return [(name, _field(name, value)) for name, value in options.items() if value is not None]


def name_of(label: Any) -> str:
    """The header for a column's label, which in pandas can be a number or a tuple too."""
    return " ".join(map(str, label)).strip() if isinstance(label, tuple) else str(label)


def control_of(option: str) -> str | None:
    """What an option takes, as `GET /v1/models` says it."""
    return OPTIONS.get(option, {}).get("control")


def columns_in(option: str, value: Any) -> list[str | int]:
    """The headers and numbers by which an option names columns."""
    if control_of(option) not in TAKE_COLUMNS or isinstance(value, Mapping):
        return []
    text = _field(option, value)
    items = [text] if isinstance(value, str) else json.loads(text) if text.startswith("[") else [plain(value)]
    return [item for item in items if isinstance(item, str | int)]


def _field(name: str, value: Any) -> str:
    try:
        meant = plain(_as_meant(control_of(name), value))
        return meant if isinstance(meant, str) else json.dumps(meant, allow_nan=False)
    except (TypeError, ValueError) as cause:
        raise option_error(name, f"`{name}` cannot be read: {cause}.") from None


def _as_meant(control: str | None, value: Any) -> Any:
    """Settles the values that would mean something else as a plain list, in which a number is a column's position."""
    is_series = hasattr(value, "to_frame") and not isinstance(value, pd.Index)
    if control in BY_COLUMN and isinstance(value, pd.Series) and value.index.inferred_type == "string":
        return value.to_dict()
    is_data = is_series and not all(isinstance(item, str) for item in value)
    if control in TAKE_COLUMNS and (is_data or getattr(value, "ndim", 1) > 1 or hasattr(value, "columns")):
        raise TypeError("it holds data. Name the columns, or leave the frame out and pass every column as an array")
    if control == "column" and isinstance(value, tuple):
        return name_of(value)
    if control in ("columns", "variables") and isinstance(value, list | pd.Index):
        return [name_of(item) if isinstance(item, tuple) else item for item in value]
    return value


def plain(value: Any) -> Any:
    """A value in JSON's types, also where it is made of NumPy's or pandas', as `frame.columns[1:3]` is."""
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, Mapping):
        return {name_of(key): plain(item) for key, item in value.items()}
    if isinstance(value, Iterable) and not isinstance(value, str | bytes):
        return [plain(item) for item in value]
    return value


def lists_options(but: Iterable[str] = ()) -> Callable[[Function], Function]:
    """Adds the options to a function's docstring and signature, where help() and a notebook's Tab key find them."""
    shown = [option for name, option in OPTIONS.items() if name not in but]

    def decorate(function: Function) -> Function:
        function.__doc__ = "\n\n".join([inspect.cleandoc(function.__doc__ or ""), *_sections(shown)])
        signature = inspect.signature(function)
        own = [it for it in signature.parameters.values() if it.kind != it.VAR_KEYWORD]
        added = [inspect.Parameter(it["name"], inspect.Parameter.KEYWORD_ONLY, default=None) for it in shown]
        function.__dict__["__signature__"] = signature.replace(parameters=own + added)
        return function

    return decorate


def _sections(options: list[dict[str, Any]]) -> Iterable[str]:
    for section, members in groupby(options, key=lambda option: option["section"]):
        yield "\n".join([f"Options ({section}):", *map(_entry, members)])


def _entry(option: dict[str, Any]) -> str:
    choices = f" Values: {', '.join(option['choices'])}." if option["choices"] else ""
    text = f"{option['name']}: {option['help']}{choices}"
    return textwrap.fill(text, 100, initial_indent="    ", subsequent_indent="        ")
