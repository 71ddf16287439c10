"""What a finished job has to show, wherever it ran."""

import html
import json
import os
from copy import deepcopy
from functools import cached_property
from pathlib import Path
from typing import Any

import pyarrow as pa

from hullmark._columns import TEXT, TYPES
from hullmark._documents import Finding, Plot, Report, check_suffix, replacing
from hullmark._errors import Error, HullmarkWarning, warn_caller, warnings_from
from hullmark._finished import FinishedJob
from hullmark._join import join
from hullmark._matching import JobData
from hullmark._options import Form, form_of
from hullmark._peers import peers_of
from hullmark._pickled import Address, PickledJob
from hullmark._request import Origin
from hullmark._tables import Frame, frame_of
from hullmark._values import Values

SHOWN_ROWS = 10
FRONTIER = pa.schema({"row": TYPES["int64"], "id": TYPES["large_string"]})
# The kinds of a table's columns that do not hold numbers.
TEXT_KINDS = ("name", "word")
# The prefix that the CSV of a summary gives to the members of each object in its JSON.
SUMMARY_PREFIXES = {"means": "mean", "actual": "actual", "target": "target", "money": "money"}
# The parts that a pickle always has, beside the units and those in `tables`.
PICKLED_PARTS = ("findings", "frontier", "metrics", "regression", "summary")
LOST_INDEX = (
    "A result that is fetched by its id has a fresh index, and not that of the job's frame, so "
    "`frame.join(result.units)` would pair the wrong rows. Use `result.join(frame)`."
)


class Result:
    """The results of `run` or `Client.run`.

    Its tables are of the same kind as the data was, and pandas' for arrays and files. Each is made when it is first
    asked for. A `row` counts the data's rows from 1.

    A pickle of it has every table, and any plot, report or grouping that was asked for before. It has no token.
    """

    def __init__(self, job: FinishedJob, origin: Origin) -> None:
        self._job, self._origin = job, origin
        self._asked: set[Address] = set()

    @property
    def id(self) -> str | None:
        """The job's id on the service, for `Client.result`. None for a job that ran in this process."""
        return self._job.document.get("id")

    @property
    def spec(self) -> dict[str, Any]:
        """Every option that applied, with defaults filled in."""
        return deepcopy(dict(self._job.document["spec"]))

    @property
    def warnings(self) -> list[HullmarkWarning]:
        """The doubts about the data."""
        return warnings_from(self._job.document["warnings"])

    @property
    def plots(self) -> list[str]:
        """The names of the plots that fit the job, the most telling first."""
        return list(self._job.document["plots"])

    @property
    def tables(self) -> list[str]:
        """The names of the job's tables, the most telling first."""
        return list(self._job.document["tables"])

    @cached_property
    def findings(self) -> list[Finding]:
        """What the job found, in the report's own sentences, the most telling first."""
        return [Finding.of(found) for found in self._json("findings")["findings"]]

    @cached_property
    def units(self) -> Frame:
        """A row for each result, with the columns of the service's CSV.

        A pandas frame is on the data's index, unless the result was fetched by its id or the rows were rearranged.
        `join` puts the results beside the data whatever the index.
        """
        if self._origin.has_lost_index:
            warn_caller([HullmarkWarning(LOST_INDEX, "fresh_index")], through=1)
        return frame_of(self._units, self._origin.kind, self._origin.index)

    @cached_property
    def peers(self) -> Frame:
        """A row for each unit and peer: the unit's `row` and `id`, then `peer_row`, `peer` and `weight`."""
        if "peer_rows" not in self._units.column_names:
            raise Error("The job found no peers. That takes `detail: full`, and a model that has them.", "no_results")
        spanning = self._frontier if "reference" in self.spec else self._units
        return frame_of(peers_of(self._units, spanning), self._origin.kind)

    @cached_property
    def frontier(self) -> Frame:
        """The `row` and `id` of the units that span the frontier. With a `reference`, they are its units."""
        return frame_of(self._frontier, self._origin.kind, None if "reference" in self.spec else self._origin.index)

    @cached_property
    def regression(self) -> Frame | None:
        """With `covariates`: each term's `estimate`, `std_error`, `low`, `high` and `p`. `regression_fit` has its sign."""
        if self._regression is None:
            return None
        dependent = {"dependent": self._regression["dependent"]}
        terms = pa.Table.from_pylist([term | dependent for term in self._regression["terms"]])
        # Programs may count on the places of the columns that were there before `p`.
        return frame_of(terms.select(sorted(terms.column_names, key=lambda name: name == "p")), self._origin.kind)

    @property
    def regression_fit(self) -> dict[str, Any] | None:
        """With `covariates`: the regression's `method`, `interpretation`, `observations`, `sigma` and `baselines`."""
        return self._regression and {key: value for key, value in self._regression.items() if key != "terms"}

    @cached_property
    def metrics(self) -> dict[str, Any]:
        """The number, size and time of LPs, by phase and by step."""
        return self._json("metrics")

    def join(self, frame: Any, *, suffix: str | None = None) -> Frame:
        """The frame, in its own order and on its own index, with the columns of `units` beside it.

        Rows are matched by the units' names and periods, or by position where there are no names. A row with no result,
        such as a unit's first period in an index, gets missing values. With `window`, each result gets a row.

        Args:
            frame: The job's data, as a pandas or Polars frame or an Arrow table. It may have gained or lost columns.
            suffix: Ends the name of each column of the results that the frame has too. By default it is `_result`,
                with a warning.

        Raises:
            Error: The frame has other rows, names or numbers than the job had, or an order that cannot be matched.
        """
        joined, doubts = join(frame, self._units, JobData.of(self._job.document, self._units, self._values), suffix)
        warn_caller(doubts)
        return joined

    def summary(self, by: str | int | None = None) -> Frame:
        """Counts, means and totals: a row for each value of a field or a column of the data, or else one for all."""
        page = self._json("summary", by=by)
        groups = [page["all"]] if by is None else page["groups"]
        columns: dict[str, Any] = {} if by is None else {page["by"]: pa.array([it["key"] for it in groups], TEXT)}
        for key, value in page["all"].items():
            if key not in SUMMARY_PREFIXES:
                columns[key] = pa.array([group[key] for group in groups], pa.int64())
                continue
            for name in value:
                columns[f"{SUMMARY_PREFIXES[key]}_{name}"] = pa.array([it[key][name] for it in groups], pa.float64())
        return frame_of(pa.table(columns), self._origin.kind)

    def table(self, name: str, *, by: str | int | None = None, sort: str | None = None) -> Frame:
        """One of `tables`, such as `variables` for the descriptive statistics.

        Args:
            name: The table's.
            by: For `means` and `totals`: a field of the results or a column of the data.
            sort: One of its columns of numbers, with a leading `-` to descend.
        """
        page = self._json(f"tables/{name}", by=by, sort=sort)
        types = {it["name"]: TEXT if it["kind"] in TEXT_KINDS else pa.float64() for it in page["columns"]}
        columns = {column: pa.array([row[column] for row in page["rows"]], kind) for column, kind in types.items()}
        return frame_of(pa.table(columns), self._origin.kind)

    def save_table(
        self, name: str, path: str | os.PathLike[str], *, by: str | int | None = None, sort: str | None = None
    ) -> None:
        """Writes what `table` gives to a .tex (booktabs), .md, .csv or .json file."""
        path = self._safe_to_write(path)
        query = form_of({"format": check_suffix(path, ".tex", ".md", ".csv", ".json")[1:], "by": by, "sort": sort})
        with replacing(path) as draft:
            self._job.save(f"tables/{name}", query, draft)

    def plot(self, name: str | None = None, **options: Any) -> Plot:
        """Draws one of `plots`, by default the most telling.

        Args:
            name: Such as `scores`, `trend` or `frontier`.
            options: `width` in pixels; `title=False` for no title; `by` for `groups`; `input` and `output` for
                `frontier`.
        """
        name = name or ("groups" if "by" in options else self.plots[0])
        query = form_of(options)

        def draw(suffix: str) -> bytes:
            return self._read(f"plots/{name}{suffix}", query)

        return Plot(name, draw(".svg").decode(), draw)

    def report(self) -> Report:
        """The findings, figures, method and references, on a page that is fit to hand in."""
        return Report(self._read("report", []).decode())

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the report to an .html file, a workbook to .xlsx, or every unit to .csv, .json or .parquet.

        A .zip file gets the bundle that proves every score, if the job ran with `proof=True`.
        """
        path = self._safe_to_write(path)
        if self._has_scores:
            suffix = check_suffix(path, ".html", ".htm", ".xlsx", ".csv", ".json", ".parquet", ".zip")
            part = "proof" if suffix == ".zip" else "results"
        else:
            part, suffix = "frontier", check_suffix(path, ".csv", ".json")
        if suffix.startswith(".htm"):
            return self.report().save(path)
        with replacing(path) as draft:
            self._job.save(part, [] if part == "proof" else form_of({"format": suffix[1:]}), draft)

    def __getstate__(self) -> dict[str, Any]:
        parts = [*PICKLED_PARTS, *(f"tables/{name}" for name in self.tables)]
        kept = sorted(self._asked | {(part, ()) for part in parts})
        units, values = (self._units, self._values) if self._has_scores else (None, Values())
        return {"_job": PickledJob(self._job, units, values, kept), "_origin": self._origin, "_asked": self._asked}

    def __copy__(self) -> "Result":
        # A copy stays in this process, so it can share the job and need not fetch every table as a pickle does.
        twin = Result(self._job, self._origin)
        twin.__dict__.update(self.__dict__)
        return twin

    def __deepcopy__(self, memo: dict[int, Any]) -> "Result":
        twin = Result(self._job, self._origin)
        twin.__dict__.update(deepcopy({name: it for name, it in self.__dict__.items() if name != "_job"}, memo))
        return twin

    def __repr__(self) -> str:
        return f"<hullmark.Result: {self._headline()}>"

    def _repr_html_(self) -> str:
        table = self._units if self._has_scores else self._frontier
        # The lists and the columns for each variable would not fit across the page.
        names = table.column_names
        head = table.select(names[: names.index("peers") + 1] if "peers" in names else names).slice(0, SHOWN_ROWS)
        rest = f"<p>The first {SHOWN_ROWS} of {len(table):,} rows.</p>" if len(table) > SHOWN_ROWS else ""
        shown = head.to_pandas().to_html(index=False, na_rep="", float_format="{:.4g}".format, border=0)
        return f"<p><strong>{html.escape(self._headline())}</strong></p>{shown}{rest}"

    def _safe_to_write(self, path: str | os.PathLike[str]) -> Path:
        path = Path(path).expanduser()
        if any(path.exists() and file.exists() and path.samefile(file) for file in self._origin.files):
            raise Error("The results would replace the data. Name another file.", "invalid_value")
        return path

    def _headline(self) -> str:
        summary, spec = self._job.document["summary"], self.spec
        figures = {"efficient": "{:,} efficient", "infeasible": "{:,} infeasible", "skipped": "{:,} skipped"}
        means = {
            "geometric_mean_score": "geometric mean index",
            "mean_efficiency": "mean efficiency",
            "mean_score": "mean score",
        }
        model = ", ".join(spec[option] for option in ("model", "rts") if option in spec)
        parts = [f"{model}: {summary['units']:,} rows"]
        parts += [text.format(summary[key]) for key, text in figures.items() if summary[key]]
        found = [f"{text} {summary[key]:.3f}" for key, text in means.items() if summary.get(key) is not None]
        return ", ".join(parts + (found[:1] or [f"{summary['frontier_size']:,} on the frontier"]))

    @property
    def _has_scores(self) -> bool:
        return bool(self.spec["detail"] != "frontier")

    @cached_property
    def _units(self) -> pa.Table:
        return self._job.units()

    @cached_property
    def _values(self) -> Values:
        return self._origin.values or self._job.values()

    @cached_property
    def _frontier(self) -> pa.Table:
        return pa.Table.from_pylist(self._json("frontier")["units"], FRONTIER)

    @cached_property
    def _regression(self) -> dict[str, Any] | None:
        return self._json("regression") if self.spec.get("covariates") else None

    def _json(self, part: str, **query: Any) -> dict[str, Any]:
        return dict(json.loads(self._read(part, form_of(query))))

    def _read(self, part: str, query: Form) -> bytes:
        content = self._job.read(part, query)
        self._asked.add((part, tuple(query)))
        return content
