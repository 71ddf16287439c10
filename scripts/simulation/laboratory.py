"""What every simulation needs: a service, a number of trials and random numbers of its own."""

import statistics
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from random import Random

from running_service import Client, Json

Row = Sequence[object]


@dataclass(frozen=True)
class Laboratory:
    client: Client
    trials: int
    replications: int
    seed: int

    def draws(self, *case: object, trials: int | None = None) -> Iterator[Random]:
        """Random numbers for each trial of a case, which no other case changes."""
        return (Random(f"{self.seed} {case} {trial}") for trial in range(trials or self.trials))

    def run(self, data: bytes, **spec: object) -> Json:
        return self.client.run(self.client.upload(data), detail="scores", **spec)

    def units(self, data: bytes, **spec: object) -> list[Json]:
        return list(self.client.job(self.run(data, **spec), "/results")["units"])

    def test(self, name: str, data: bytes, draw: Random, **spec: object) -> list[Json]:
        settings = {"replications": self.replications, "halvings": 20, "splits": 20, "seed": draw.getrandbits(32)}
        job = self.run(data, tests=[name], test_settings=settings, **spec)
        return list(self.client.job(job, f"/tables/test_{name}")["rows"])


def share(outcomes: Iterable[bool]) -> str:
    return f"{statistics.fmean(outcomes):.0%}"


def markdown(header: Row, rows: Iterable[Row]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)
