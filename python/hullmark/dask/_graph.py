"""The tasks of a job, put together on the caller's machine."""

from collections.abc import Callable, Sequence
from typing import Any

import dask.dataframe as dd
from dask.delayed import delayed

from hullmark._errors import Error, warn_caller
from hullmark._options import name_of
from hullmark._tables import frame_of
from hullmark.dask import _bootstrap, _frames
from hullmark.dask._job import Job, settle

# The last merge runs alone, so it should be small. Fewer at a time would search the same units more often.
MERGED_AT_ONCE = 4


def run(data: dd.DataFrame, **options: Any) -> dd.DataFrame:
    """Scores every unit of a Dask frame, as `hullmark.run` would on one machine.

        scores = hullmark.dask.run(dask.dataframe.read_parquet("units/"), inputs=["staff"], outputs=["loans"])
        scores.to_parquet("scores/")

    The call itself checks the data, finds the frame and runs any bootstrap. The scoring is lazy, and reads the data a
    second time. A worker holds one partition and the frame; for a `bootstrap`, it holds all the rows.

    Args:
        data: The units. A partition can be empty, and should have a few hundred thousand rows.
        options: Those of `hullmark.run`. `threads` counts for each task, and is 1 by default. An option that needs
            more than one frame, such as `period` or `super_efficiency`, is refused with the reason.

    Returns:
        The columns of `Result.units`, on the partitions and the index of `data`. A `row` counts through all the
        partitions, from 1. With `detail="frontier"`, the `row` and `id` of the frame's units.

    Raises:
        Error: The options or the data cannot be used. The message names the partition, from 0, and the row within it.
    """
    if not isinstance(data, dd.DataFrame):
        raise TypeError(f"The data must be a Dask frame, not {type(data).__name__}. For others, use `hullmark.run`.")
    job = _settled(data, {name: value for name, value in options.items() if value is not None})
    # Dask then reads no other column from a file.
    data = data[[label for label in data.columns if name_of(label).strip() in job.columns]]
    # A bootstrap's results are matched to the rows by position, and a shuffle that is run again can reorder them.
    partitions = (data.persist() if job.replications else data).to_delayed()

    own_frames = [delayed(_frames.of_partition)(job, part, number) for number, part in enumerate(partitions)]
    frame = _tree(own_frames, lambda frames: delayed(_frames.merged)(job, frames)).persist()
    lengths, doubts = delayed(_frames.survey)(frame).compute()
    if job.spec["detail"] == "frontier":
        warn_caller(doubts)
        return _dask_frame([delayed(_frames.listed)(job, frame)], frame_of(job.results.select(["row", "id"]), "pandas"))

    estimates = None
    if job.replications:
        estimates = _bootstrapped(job, partitions, sum(lengths)).persist()
        doubts += estimates.warnings.compute()
    warn_caller(doubts)
    scores = [delayed(_frames.scored)(job, part, number, frame, estimates) for number, part in enumerate(partitions)]
    meta = frame_of(job.results, "pandas", data._meta.index)
    return _dask_frame(scores, meta, data.divisions if data.known_divisions else None)


def _dask_frame(partitions: list[Any], meta: Any, divisions: Any = None) -> dd.DataFrame:
    frame: dd.DataFrame = dd.from_delayed(partitions, meta=meta, divisions=divisions)
    return frame


def _settled(data: dd.DataFrame, options: dict[str, Any]) -> Job:
    for number, partition in enumerate(data.to_delayed()):
        job: Job | None = delayed(settle)(partition, number, options).compute()
        if job is not None:
            return job
    raise Error("No partition has a unit with all its values.", "no_rows")


def _bootstrapped(job: Job, partitions: Sequence[Any], rows: int) -> Any:
    sample = delayed(_bootstrap.sample)(job, partitions)
    blocks = []
    for block in _bootstrap.blocks(job, rows):
        batches = [delayed(_bootstrap.replicate)(job, sample, block, numbers) for numbers in _bootstrap.batches(job)]
        merged = _tree(batches, lambda batches: delayed(_bootstrap.merged)(job, batches))
        blocks.append(delayed(_bootstrap.finished)(job, merged))
    return delayed(_bootstrap.joined)(blocks)


def _tree(tasks: list[Any], merge: Callable[[list[Any]], Any]) -> Any:
    """Merges neighbours until one is left. Its shape depends on the number of tasks alone, and so does the result."""
    while len(tasks) > 1:
        groups = [tasks[start : start + MERGED_AT_ONCE] for start in range(0, len(tasks), MERGED_AT_ONCE)]
        tasks = [merge(group) if len(group) > 1 else group[0] for group in groups]
    return tasks[0]
