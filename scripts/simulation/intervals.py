"""How often the 95% intervals for a unit, an index and a mean hold the truth."""

import math
import statistics

from running_service import Json

from .designs import CONE, CURVED, FRUGAL, GROWTH, SKEWED, Design, panel
from .laboratory import Laboratory, Row, markdown, share

# An interval for each unit makes a sample worth many trials, so fewer are drawn: this many units for each usual trial.
UNITS_PER_TRIAL = 20
UNIT_CASES: list[tuple[Design, int, int, Json]] = [
    (CURVED, 2, 100, {}),
    (CURVED, 3, 100, {}),
    (CURVED, 3, 400, {}),
    (CURVED, 5, 100, {}),
    (CURVED, 5, 400, {}),
    (CURVED, 8, 100, {}),
    (SKEWED, 3, 100, {}),
    (FRUGAL, 3, 100, {}),
    (CONE, 3, 100, {"rts": "crs"}),
    (CURVED, 3, 100, {"rts": "nirs"}),
    (CONE, 3, 100, {"rts": "ndrs"}),
    (CURVED, 3, 100, {"rts": "fdh"}),
    (CURVED, 3, 100, {"model": "directional", "direction": "outputs"}),
    (CURVED, 3, 100, {"model": "revenue", "output_prices": {"y1": 1}}),
    (FRUGAL, 3, 100, {"model": "cost", "input_prices": {"x1": 1}}),
]
# With one input and one output the index is exact, and its interval has no width.
ROUNDING = 1e-9
SHAPES = [(2, 100), (3, 100), (3, 400), (5, 100)]
INDEX: Json = {"model": "malmquist", "orientation": "output", "id": "id", "period": "period"}


def for_units(lab: Laboratory) -> str:
    def row(design: Design, columns: int, units: int, options: Json) -> Row:
        draws = lab.draws(design.name, columns, units, trials=math.ceil(lab.trials * UNITS_PER_TRIAL / units))
        samples = [design.sample(units, columns, draw) for draw in draws]
        spec = options if "model" in options else options | {"orientation": design.orientation}

        def intervals(**settings: object) -> list[tuple[float, float, float]]:
            found = []
            for seed, (data, truth) in enumerate(samples):
                bootstrap = {"replications": lab.replications, "seed": seed, **settings}
                results = zip(lab.units(data, bootstrap=bootstrap, **spec), truth, strict=True)
                found += [(it["efficiency_low"], true, it["efficiency_high"]) for it, true in results]
            return [ends for ends in found if ends[0] is not None]

        def covered(found: list[tuple[float, float, float]]) -> str:
            width = statistics.fmean(high - low for low, _, high in found)
            return f"{share(low <= true <= high for low, true, high in found)} ({width:.2f})"

        can_smooth = "model" not in options and options.get("rts") != "fdh"
        widened = intervals(method="subsampling")
        return [
            *(design.name, columns, units, f"`{options.get('model') or options.get('rts', 'vrs')}`"),
            covered(intervals()) if can_smooth else "",
            covered(intervals(method="subsampling", widen=False)),
            covered(widened),
            f"{len(widened) / (units * len(samples)):.0%}",
        ]

    header = ["Design", "Columns", "Units", "Job", "`smoothed`", "Not widened", "`subsampling`", "Units with one"]
    return markdown(header, [row(*case) for case in UNIT_CASES])


def for_indices(lab: Laboratory) -> str:
    def row(columns: int, units: int) -> Row:
        held: list[list[bool]] = [[] for _ in range(5)]
        for draw in lab.draws("index", columns, units, trials=math.ceil(lab.trials * UNITS_PER_TRIAL / units)):
            data, truth = panel(units, columns, draw)
            bootstrap = {"replications": lab.replications, "seed": draw.getrandbits(32)}
            for unit, (before, after) in zip(lab.units(data, bootstrap=bootstrap, **INDEX), truth, strict=True):
                change = after / before
                values = {"score": GROWTH * change, "efficiency_change": change, "technical_change": GROWTH}
                values |= {"pure_efficiency_change": change, "scale_efficiency_change": 1}
                for outcomes, (name, true) in zip(held, values.items(), strict=True):
                    outcomes.append(unit[f"{name}_low"] - ROUNDING <= true <= unit[f"{name}_high"] + ROUNDING)
        return [columns, units, *map(share, held)]

    header = ["Columns", "Units", "Index", "Efficiency change", "Technical change", "Pure change", "Scale change"]
    return markdown(header, [row(*shape) for shape in SHAPES])


def for_means(lab: Laboratory) -> str:
    truths = {design: design.mean_efficiency() for design in (CURVED, SKEWED, FRUGAL)}

    def of_efficiency(design: Design, columns: int, units: int) -> str:
        draws = lab.draws("mean", design.name, columns, units)
        spec = {"orientation": design.orientation}
        rows = [lab.test("mean", design.sample(units, columns, draw)[0], draw, **spec)[0] for draw in draws]
        return share(row["low"] <= truths[design] <= row["high"] for row in rows)

    def of_index(columns: int, units: int) -> str:
        draws = lab.draws("mean index", columns, units)
        rows = [lab.test("mean", panel(units, columns, draw)[0], draw, **INDEX)[0] for draw in draws]
        # The two periods' efficiencies have one distribution, so the mean logarithm of their ratio is zero.
        return share(row["index_low"] <= GROWTH <= row["index_high"] for row in rows)

    rows = [[*shape, *(of_efficiency(design, *shape) for design in truths), of_index(*shape)] for shape in SHAPES]
    return markdown(["Columns", "Units", *(design.name for design in truths), "The index"], rows)
