"""What a call costs beside the engine's own work, and beside DEAPack. Prints the tables of docs/performance.md."""

import io
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import deapack
import numpy as np
import pandas as pd

import hullmark

T = TypeVar("T")

# DEAPack solves its LPs to 1e-7.
AGREEMENT = 1e-6
ROLES: dict[str, Any] = {"inputs": ["x1", "x2"], "outputs": ["y1", "y2"]}


def generated(shape: str, family: str) -> pd.DataFrame:
    command = [str(Path(sys.executable).parent / "hullmark"), "generate", shape, "--family", family]
    return pd.read_csv(io.BytesIO(subprocess.check_output(command)))


def timed(work: Callable[[], T]) -> tuple[float, T]:
    start = time.perf_counter()
    outcome = work()
    return time.perf_counter() - start, outcome


def with_units(frame: pd.DataFrame, **options: Any) -> hullmark.Result:
    result = hullmark.run(frame, progress=False, **options)
    assert len(result.units) > 0
    return result


def overhead(shape: str, family: str, runs: int, **options: Any) -> None:
    """The binding's part is all from the caller's frame to the engine's table, and from its records to a frame."""
    frame, calls = generated(shape, family), []
    for _ in range(runs):
        seconds, result = timed(lambda: with_units(frame, **options))
        in_engine = result._job.document["engine_seconds"]
        calls.append((in_engine, seconds - in_engine))
    engine, rest = (1000 * statistics.median(times) for times in zip(*calls, strict=True))
    print(f"| {shape}, {family} | {options.get('detail', 'full')} | {engine:.2f} | {rest:.2f} | {rest / engine:.0%} |")


def beside_deapack(label: str, frame: pd.DataFrame, model: Any, /, **options: Any) -> None:
    period = options.get("period")
    data = deapack.DEAData.from_frame(frame, dmu="dmu", period=period, **ROLES)
    theirs, fitted = timed(lambda: model.fit(data).summary())
    runs = [timed(lambda: with_units(frame, **ROLES, **options)) for _ in range(9)]
    ours, units = statistics.median(seconds for seconds, _ in runs), runs[0][1].units
    keys = ["id", "period"] if period else ["id"]
    fitted = fitted.assign(id=fitted["dmu_id"], period=fitted["period"].astype(str))
    paired = units.merge(fitted, on=keys, validate="one_to_one", suffixes=("", "_of_peer"))
    difference = np.max(np.abs(paired["score"].to_numpy() - paired["score_of_peer"].to_numpy(float)))
    if not (len(paired) == len(units) == len(fitted) and difference <= AGREEMENT):
        sys.exit(f"{label}: {len(paired)} of {len(units)} scores were matched, and they differ by {difference}")
    print(f"| {label} | {theirs:.1f} | {ours:.4f} | {theirs / ours:,.0f} | {difference:.0e} |")


def main() -> None:
    print("| Data | Detail | Engine, ms | Binding, ms | Share |")
    overhead("04by70", "cobb", 500)
    overhead("05by1000000at01", "suite", 5, detail="scores")
    overhead("10by1000000at01", "suite", 3, detail="scores")

    frame = generated("04by1000", "cobb")
    units = frame.assign(dmu=[f"u{row}" for row in range(len(frame))])
    panel = frame.assign(dmu=[f"u{row % 200}" for row in range(len(frame))], year=2020 + frame.index // 200)
    index = deapack.GlobalMalmquistProductivityIndex(orientation="output", returns_to_scale="crs")
    print("\n| Model | DEAPack, s | Hullmark, s | Ratio | Greatest difference |")
    beside_deapack("Radial", units, deapack.BCCInput())
    beside_deapack("SBM", units, deapack.SBM(), model="sbm")
    beside_deapack(
        "Global Malmquist", panel, index, model="malmquist", period="year", pool="global", orientation="output"
    )


if __name__ == "__main__":
    main()
