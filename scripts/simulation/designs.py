"""Invented technologies, and samples from them whose true efficiencies are known."""

import math
import statistics
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from random import Random

Point = list[float]


@dataclass(frozen=True)
class Design:
    """One side of a unit is drawn freely. The other has one column, which falls short of its frontier value."""

    name: str
    free_value: Callable[[Random], float]
    frontier: Callable[[Point], float]
    efficiency: Callable[[Random], float]
    orientation: str = "output"

    def header(self, columns: int) -> list[str]:
        free, scaled = ("x", "y1") if self.orientation == "output" else ("y", "x1")
        return [*(f"{free}{index}" for index in range(1, columns)), scaled]

    def point(self, columns: int, efficiency: float, draw: Random) -> Point:
        free = [self.free_value(draw) for _ in range(columns - 1)]
        return [*free, self.frontier(free) * (efficiency if self.orientation == "output" else 1 / efficiency)]

    def sample(self, units: int, columns: int, draw: Random) -> tuple[bytes, list[float]]:
        """A CSV, and its units' true efficiencies."""
        truth = [self.efficiency(draw) for _ in range(units)]
        return csv(self.header(columns), [self.point(columns, one, draw) for one in truth]), truth

    def mean_efficiency(self) -> float:
        draw = Random(0)
        return statistics.fmean(self.efficiency(draw) for _ in range(400_000))


def csv(header: list[str], rows: Sequence[Sequence[object]]) -> bytes:
    return "\n".join(",".join(map(str, row)) for row in [header, *rows]).encode()


def uniform(draw: Random) -> float:
    return draw.uniform(2, 20)


def half_normal(draw: Random) -> float:
    return math.exp(-abs(draw.gauss(0, 0.35)))


def cobb_douglas(degree: float) -> Callable[[Point], float]:
    return lambda inputs: math.pow(statistics.geometric_mean(inputs), degree)


CURVED = Design("curved", uniform, cobb_douglas(0.75), half_normal)
CONE = Design("cone", uniform, cobb_douglas(1), half_normal)
SKEWED = Design(
    "skewed",
    lambda draw: draw.lognormvariate(2, 0.5),
    lambda inputs: sum(map(math.sqrt, inputs)),
    lambda draw: math.exp(-draw.expovariate(4)),
)
FRUGAL = Design(
    "frugal",
    uniform,
    lambda outputs: 5 + math.pow(math.hypot(*outputs), 1.2),
    lambda draw: 1 - 0.7 * draw.betavariate(1, 2.5),
    "input",
)
BOWED = Design("bowed", uniform, cobb_douglas(2), half_normal)


def panel(units: int, columns: int, draw: Random) -> tuple[bytes, list[tuple[float, float]]]:
    """Two periods of `CONE`, whose frontier rises by `GROWTH`. With it come each unit's two true efficiencies."""
    rows, truth = list[list[object]](), []
    for unit in range(units):
        # The two normal variables have a correlation of 0.6, so inefficiency persists.
        first = draw.gauss(0, 0.35)
        second = 0.6 * first + 0.8 * draw.gauss(0, 0.35)
        before, after = math.exp(-abs(first)), math.exp(-abs(second))
        *inputs, made = CONE.point(columns, before, draw)
        later = [amount * draw.uniform(0.9, 1.1) for amount in inputs]
        rows.append([f"u{unit}", 1, *inputs, made])
        rows.append([f"u{unit}", 2, *later, GROWTH * CONE.frontier(later) * after])
        truth.append((before, after))
    return csv(["id", "period", *CONE.header(columns)], rows), truth


GROWTH = 1.05
