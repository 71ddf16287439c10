"""Plots and reports: text that shows itself in a notebook and can be saved."""

import html
import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from hullmark._errors import Error

# About one printed page.
REPORT_HEIGHT_PIXELS = 900


@dataclass(frozen=True)
class Plot:
    """A figure, as SVG with no script or outside font."""

    name: str
    svg: str = field(repr=False)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes an .svg file."""
        _save_text(self.svg, path, ".svg")

    def _repr_svg_(self) -> str:
        return self.svg


@dataclass(frozen=True)
class Report:
    """The findings, figures, method and references of a job, as one HTML page that is fit to print."""

    html: str = field(repr=False)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes an .html file."""
        _save_text(self.html, path, ".html", ".htm")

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


def _save_text(text: str, path: str | os.PathLike[str], *suffixes: str) -> None:
    check_suffix(Path(path), *suffixes)
    with replacing(Path(path)) as draft:
        draft.write_bytes(text.encode())
