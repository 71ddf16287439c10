"""Findings, plots and reports: text that shows itself in a notebook."""

import html
import os
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from hullmark._errors import Error

# About one printed page.
REPORT_HEIGHT_PIXELS = 900


@dataclass(frozen=True)
class Suggestion:
    """A rerun that is worth making. `spec` has all its options."""

    label: str
    spec: dict[str, Any] = field(repr=False)


@dataclass(frozen=True)
class Finding:
    """The answer to one question, with the names of the tables and the plot that support it."""

    name: str
    title: str
    text: str
    tables: list[str]
    plot: str | None
    suggestions: list[Suggestion]

    @classmethod
    def of(cls, found: dict[str, Any]) -> "Finding":
        suggestions = [Suggestion(it["label"], it["spec"]) for it in found["suggestions"]]
        return cls(found["name"], found["title"], found["text"], found["tables"], found["plot"], suggestions)

    def __str__(self) -> str:
        return self.text

    def _repr_html_(self) -> str:
        return f"<p><strong>{html.escape(self.title)}.</strong> {html.escape(self.text)}</p>"


@dataclass(frozen=True)
class Plot:
    """A figure. Its `svg` has no script or outside font."""

    name: str
    svg: str = field(repr=False)
    # Gives the same figure as the bytes of a file with this suffix.
    _draw: Callable[[str], bytes] | None = field(default=None, repr=False, compare=False)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes an .svg, a .png or a .pdf file."""
        suffix = check_suffix(Path(path), ".svg", *((".png", ".pdf") if self._draw else ()))
        _save(self._draw(suffix) if self._draw and suffix != ".svg" else self.svg.encode(), path)

    def __getstate__(self) -> dict[str, object]:
        # A pickled plot keeps its SVG, and not the job that drew it.
        return {**self.__dict__, "_draw": None}

    def _repr_svg_(self) -> str:
        return self.svg


@dataclass(frozen=True)
class Report:
    """The findings, figures, method and references of a job, as one HTML page that is fit to print."""

    html: str = field(repr=False)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes an .html file."""
        check_suffix(Path(path), ".html", ".htm")
        _save(self.html.encode(), path)

    def _repr_html_(self) -> str:
        # In a frame of its own, its style sheet cannot restyle the notebook.
        style = f"width: 100%; height: {REPORT_HEIGHT_PIXELS}px; border: 0; background: white"
        return f'<iframe sandbox title="Report" style="{style}" srcdoc="{html.escape(self.html)}"></iframe>'


def check_suffix(path: Path, *suffixes: str) -> str:
    suffix = path.suffix.lower()
    if suffix not in suffixes:
        raise Error(
            f"That cannot be written as {path.name}. Its name must end in {', '.join(suffixes)}.", "invalid_value"
        )
    return suffix


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A path to write to, which takes the place of `path` only once it is whole."""
    target = path.expanduser().resolve()
    if not target.parent.is_dir():
        raise FileNotFoundError(f"Cannot write {path}: there is no folder {target.parent}.")
    draft = target.with_name(f".hullmark-{uuid.uuid4().hex}")
    try:
        yield draft
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def _save(content: bytes, path: str | os.PathLike[str]) -> None:
    with replacing(Path(path)) as draft:
        draft.write_bytes(content)
