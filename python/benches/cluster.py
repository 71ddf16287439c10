"""Twenty million units from Parquet to Parquet, on one worker and on two. Prints a table of docs/performance.md."""

import io
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import dask.dataframe as dd
import numpy as np
import pandas as pd
from distributed import Client

import hullmark
import hullmark.dask

PARTITIONS = 40
ROWS_IN_EACH = 500_000
MEMORY_LIMIT = 2 << 30


def write_data(folder: Path) -> None:
    """The partitions are samples of one population."""
    for seed in range(PARTITIONS):
        options = [f"06by{ROWS_IN_EACH}", "--family", "uniform", "--seed", str(seed)]
        text = subprocess.check_output([str(Path(sys.executable).parent / "hullmark"), "generate", *options])
        pd.read_csv(io.BytesIO(text), engine="pyarrow").to_parquet(folder / f"part.{seed}.parquet", index=False)


def peak_bytes() -> int:
    """Linux counts in KiB, and macOS in bytes."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def score(data: Path, results: Path, workers: int) -> float:
    options = {"host": "127.0.0.1", "dashboard_address": None, "memory_limit": MEMORY_LIMIT}
    with Client(n_workers=workers, threads_per_worker=1, **options) as client:
        start = time.perf_counter()
        scores = hullmark.dask.run(dd.read_parquet(data), detail="scores")
        to_frame = time.perf_counter() - start
        scores.to_parquet(results)
        seconds = time.perf_counter() - start
        peak = max(client.run(peak_bytes).values())
    print(f"| {workers} | {to_frame:.1f} | {seconds - to_frame:.1f} | {seconds:.1f} | {peak / 2**30:.2f} |", flush=True)
    return seconds


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        data, by_one, by_two = (Path(scratch) / name for name in ("data", "by-one", "by-two"))
        data.mkdir()
        write_data(data)
        print("| Workers | Frame, s | Scores, s | In all, s | Peak of a worker, GiB |")
        gain = score(data, by_one, 1) / score(data, by_two, 2)
        one, two = (dd.read_parquet(it, columns=["score"])["score"].compute().to_numpy() for it in (by_one, by_two))
        if len(one) != PARTITIONS * ROWS_IN_EACH or not np.array_equal(one, two):
            sys.exit("The two clusters gave different scores.")
        print(f"Two workers are {gain:.2f} times as fast as one. {np.count_nonzero(one == 1):,} units score 1.")


if __name__ == "__main__":
    main()
