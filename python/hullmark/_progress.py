"""A progress bar that appears only once the work has taken a while."""

import sys
import time
from typing import Any, Self

from tqdm import tqdm

# A bar for quicker work would only flicker.
DELAY_SECONDS = 1.0
FORMAT = "{desc}: {percentage:3.0f}%|{bar}| {elapsed}"


class ProgressBar:
    """`is_wanted` is None to show it only to someone who is watching: at a terminal or in a notebook."""

    def __init__(self, is_wanted: bool | None) -> None:
        self._is_wanted = _is_watched() if is_wanted is None else is_wanted
        self._started = time.monotonic()
        self._bar: Any = None

    def show(self, step: str, done: int, total: int) -> None:
        if not self._is_wanted or time.monotonic() - self._started < DELAY_SECONDS:
            return
        if self._bar is None:
            self._bar = tqdm(desc=step, total=1, bar_format=FORMAT, leave=False)
        self._bar.desc, self._bar.total, self._bar.n = step or "reading", max(total, done, 1), done
        self._bar.refresh()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.close()


def _is_watched() -> bool:
    is_notebook = type(sys.stderr).__module__.startswith("ipykernel")
    return is_notebook or (sys.stderr is not None and sys.stderr.isatty())
