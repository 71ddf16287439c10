"""Checks the scores of a Hullmark proof bundle, with no LP solver. Run it in the unpacked folder. It needs only NumPy.

It exits with 0 if every score is proved, with 1 if one is not, and with 2 for a job that it does not cover.

It covers the radial, directional, additive, sbm, cost, revenue and profit models on one convex pool of rows, with fixed
columns, bad outputs, bounds on ratios of weights and a reference. It does not cover other models, several pools (periods,
windows, categories, indices), super-efficiency, `not_peers`, `fdh`, bounds on one weight or a monetary direction, nor further
fields such as `group_efficiency`. `hullmark verify` does.

A row is a point a = (-x, y, -b), so that more is better in every coordinate. A score is proved by two things:

1. The peers, with their trade-offs, make a point P that reaches it.
2. Every row lies under the hyperplane pi.a + w <= 0, so the whole technology does, and no point under it scores better.
"""

import csv
import json
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]
Json = dict[str, Any]

TOLERANCE = 1e-6
ROUNDING = 1e-12
MODELS = ("radial", "directional", "additive", "sbm", "cost", "revenue", "profit")
# The least and the greatest sum of the peers' weights.
WEIGHT_SUMS = {"vrs": (1, 1), "crs": (0, np.inf), "nirs": (0, 1), "ndrs": (1, np.inf)}


class Unproved(Exception):
    """The reason why a result fails."""


def require(holds: Any, reason: str) -> None:
    if not holds:
        raise Unproved(reason)


def small(difference: Any, size: Any, reason: str) -> float:
    """The largest difference as a share of its size, which must be within the tolerance."""
    error = float(np.max(np.where(difference == 0, 0, np.abs(difference) / size), initial=0))
    require(error <= TOLERANCE and np.isfinite(size).all(), reason)
    return error


def read_columns(path: str) -> tuple[list[int], dict[str, list[str]]]:
    """A file's row numbers, and its other columns. An apostrophe keeps a spreadsheet from taking a header for a formula."""
    with open(path, newline="", encoding="utf-8") as file:
        header, *lines = csv.reader(file)
    columns = {name: [line[place] for line in lines] for place, name in enumerate(header) if place > 0}
    return [int(line[0]) for line in lines], {
        name.removeprefix("'"): cells for name, cells in columns.items()
    } | columns


@dataclass
class Program:
    """The best P = origin + step * direction + s, with s >= 0 except where it is `free`.

    With a direction, the score is `sign` times the greatest step, which stops at `limit`. Without one it is the greatest
    gain.s, or if there is a denominator, the least (1 - gain.s) / (1 + denominator.s).
    """

    origin: Vector
    free: NDArray[np.bool_]
    direction: Vector | None = None
    sign: float = 1
    limit: float = np.inf
    gain: Vector | None = None
    denominator: Vector | None = None


class Job:
    """The spec and the data, and each model as docs/models of Hullmark defines it."""

    def __init__(self, spec: Json) -> None:
        self.spec, self.model = spec, spec["model"]
        self.names = spec["inputs"] + spec["outputs"] + spec.get("undesirable", [])
        self.is_input, self.is_output = np.isin(self.names, spec["inputs"]), np.isin(self.names, spec["outputs"])
        self.can_move = ~np.isin(self.names, spec.get("fixed", []))
        # Under weak disposal, the peers must match the bad outputs exactly.
        self.is_exact = ~self.is_input & ~self.is_output & (spec.get("disposability") == "weak")
        self.signs = np.where(self.is_output, 1.0, -1.0)
        self.rows, self.columns = read_columns("data.csv")
        self.points = self.points_of(self.columns)
        pool_rows, pool_columns = read_columns("reference.csv") if "reference" in spec else (self.rows, self.columns)
        self.pool = self.points_of(pool_columns)
        self.pool_by_row = dict(zip(pool_rows, self.pool, strict=True))
        # Under weak disposal a unit can also stand idle: it uses its inputs, and makes nothing.
        self.spanning = np.vstack([self.pool, self.pool * self.is_input]) if self.is_exact.any() else self.pool
        self.highest, self.lowest, self.means = self.pool.max(0), self.pool.min(0), np.abs(self.points).mean(0)
        least = np.where(self.pool == 0, np.inf, np.abs(self.pool)).min(0)
        self.least_sizes = np.where(np.isfinite(least), least, 1)
        # A bound on a ratio of weights is pi.ray <= 0, and lets every unit move along that ray.
        self.rays = {}
        for number, bounds in enumerate(spec.get("weight_restrictions", []), 1):
            column, per = (1.0 * (np.array(self.names) == bounds[key]) for key in ("column", "per"))
            for bound, sign in (("min", -1), ("max", 1)):
                if bound in bounds:
                    self.rays[number, bound] = sign * (column - bounds[bound] * per)
        self.stops_at_zero = self.is_input & (self.highest <= 0) & bool(self.rays)

    def points_of(self, columns: dict[str, list[str]]) -> Vector:
        return np.asarray(np.array([columns[name] for name in self.names], float).T * self.signs, float)

    def by_name(self, values: dict[str, float]) -> Vector:
        return np.array([values[name] for name in self.names], float)

    def moving(self, side: str) -> NDArray[np.bool_]:
        return self.can_move & {"input": self.is_input, "output": ~self.is_input}.get(side, True)

    def direction(self, own: Vector) -> Vector:
        rule = self.spec["direction"]
        if isinstance(rule, dict):
            return np.array([rule.get(name, 0) for name in self.names], float)
        steps = {"ones": np.ones_like(own), "mean": self.means, "range": np.maximum(self.highest - own, 0)}
        return np.where(self.moving(rule.removesuffix("s")), steps.get(rule, np.abs(own)), 0)

    def prices(self, index: int) -> tuple[Vector, NDArray[np.bool_]]:
        """A row's prices, and which columns have one."""
        given: Json = {}
        for option, side in (("input_prices", "inputs"), ("output_prices", "outputs")):
            prices = self.spec.get(option, {})
            given |= prices if isinstance(prices, dict) else dict(zip(self.spec[side], prices, strict=True))
        cells = [given.get(name, 0) for name in self.names]
        values = np.array([self.columns[it][index] if isinstance(it, str) else it for it in cells], float)
        return values * self.can_move, np.isin(self.names, list(given)) & self.can_move

    def step_program(self, origin: Vector, direction: Vector, sign: float) -> Program | None:
        # No input goes below zero: the step stops where the last one that moves reaches it.
        cut = self.is_input & (direction > 0)
        limit = np.where(self.stops_at_zero, -origin / direction, np.inf)[cut].max() if cut.any() else np.inf
        return Program(origin, np.zeros_like(cut), direction, sign, limit) if (direction > 0).any() else None

    def program(self, index: int) -> Program | None:
        """What defines a unit's score. None if it has nothing to scale."""
        own, moving = self.points[index], self.moving(self.spec.get("orientation", "none"))
        nothing, zeros = np.zeros_like(moving), np.zeros_like(own)
        if self.model == "radial":  # The step is -theta, or phi.
            sign = -1 if self.spec["orientation"] == "input" else 1
            return self.step_program(own * ~moving, sign * own * moving, sign)
        if self.model == "directional":
            if self.spec["direction"] == "range" and (own == self.highest)[moving].all():
                return Program(own, nothing, zeros, limit=0)  # It has no way left to go.
            return self.step_program(own, self.direction(own), 1)
        if self.model == "additive":
            divisors = {"ones": 1 + zeros, "mip": np.abs(own), "ram": moving.sum() * (self.highest - self.lowest)}
            divisor = divisors[self.spec["slack_weights"]]
            return Program(own, nothing, gain=np.where(moving & (divisor > 0), 1 / divisor, 0))
        if self.model == "sbm":  # A value of zero has no term.
            sides = (moving & self.is_input, moving & ~self.is_input)
            top, bottom = (np.where(side & (own != 0), 1 / (side.sum() * np.abs(own)), 0) for side in sides)
            return Program(own, nothing, gain=top, denominator=bottom) if (top + bottom).any() else None
        prices, priced = self.prices(index)
        value = prices @ (self.direction(own) if self.model == "profit" else np.abs(own))
        shares = prices / value
        gain, denominator = {"cost": (shares, zeros), "revenue": (zeros, shares), "profit": (shares, None)}[self.model]
        return Program(own, priced, gain=gain, denominator=denominator) if value > 0 else None


class Result:
    """One unit's result, with the checks of its proof. Each returns the relative error that it found."""

    def __init__(self, job: Job, index: int, fields: Json) -> None:
        self.job, self.fields, self.score = job, fields, fields["score"]
        self.definition = job.program(index)
        self.own_sizes = np.where(job.points[index] == 0, job.least_sizes, np.abs(job.points[index]))

    def check(self) -> float:
        status, program = self.fields["status"], self.definition
        require((self.score is not None) == (status == "ok"), "its status and its score do not agree")
        if program is None:
            require(status == "unbounded", "it has nothing to scale, so its status should be `unbounded`")
            return 0
        if status == "unbounded" and program.direction is not None:  # Trade-offs alone go along the direction.
            point, terms = self.combine([])
            shortfall = np.maximum(program.direction - point, 0)
            require(program.direction.any(), "its status is `unbounded`, but it has a score")
            return small(shortfall, np.abs(program.direction) + terms, "its status is `unbounded`, but it has a score")
        if status == "infeasible":
            return self.check_infeasible(program)
        require(status == "ok", f"its status cannot be `{status}`")
        is_phi = self.job.model == "radial" and program.sign > 0
        require(self.score > 0 or not is_phi, "phi must be above zero")
        if self.job.model in ("radial", "sbm", "cost", "revenue"):
            efficiency = 1 / self.score if is_phi else self.score
            small(self.fields["efficiency"] - efficiency, efficiency, "its efficiency is not that of its score")
        point, terms = self.combine(self.fields["peers"])
        return max(self.check_peers(program, point, terms), self.check_bound(program, point, terms))

    def combine(self, peers: list[Json]) -> tuple[Vector, Vector]:
        """P, and the sizes of its terms."""
        job, parts = self.job, []
        for peer in peers:
            require(peer["row"] in job.pool_by_row, f"its peer in row {peer['row']} is not in the pool")
            is_idle = peer.get("state") == "idle" and job.is_exact.any()
            parts.append((peer["weight"], job.pool_by_row[peer["row"]] * (job.is_input if is_idle else 1)))
        for trade in self.fields.get("trade_offs") or []:
            parts.append((trade["amount"], job.rays[trade["restriction"], trade["bound"]]))
        require(all(amount >= 0 for amount, _ in parts), "a peer or a trade-off has a negative weight")
        terms = np.array([amount * point for amount, point in parts]).reshape(-1, len(job.names))
        return terms.sum(0), np.abs(terms).sum(0)

    def size_of_score(self, program: Program) -> float:
        """What an error in a sum or a ratio is measured against."""
        is_sum = program.gain is not None and program.denominator is None
        return float(max(abs(self.score), 0.1 * (program.gain @ self.own_sizes if is_sum else 1)))

    def check_peers(self, program: Program, point: Vector, terms: Vector) -> float:
        job, score = self.job, self.score
        total = sum(peer["weight"] for peer in self.fields["peers"])
        errors = [small(total - np.clip(total, *WEIGHT_SUMS[job.spec["rts"]]), 1, f"its peers' weights sum to {total}")]
        moved = 0 * point if program.direction is None else program.sign * score * program.direction
        base = program.origin + moved
        slack, size = point - base, np.abs(base) + terms + 0.01 * np.abs(moved) + 1e-5 * self.own_sizes
        miss = np.where(job.is_exact, slack, np.minimum(slack, 0) * ~program.free)
        errors.append(small(miss, size, f"its peers do not reach a score of {score}"))
        if program.gain is None:
            require(program.sign * score <= program.limit * (1 + TOLERANCE), "its score takes its inputs below zero")
        else:
            gained = program.gain @ slack
            value = gained if program.denominator is None else (1 - gained) / (1 + program.denominator @ slack)
            errors.append(small(value - score, self.size_of_score(program), f"its peers reach {value}, not {score}"))
        target, base = (np.where(job.stops_at_zero, np.minimum(it, 0), it) for it in (point, base))
        errors.append(small(job.signs * job.by_name(self.fields["targets"]) - target, size, "its targets are wrong"))
        errors.append(small(job.by_name(self.fields["slacks"]) - (target - base), size, "its slacks are wrong"))
        return max(errors)

    def hyperplane(self, program: Program, sizes: Vector) -> tuple[Vector, float, float]:
        """The weights, the gap G = -(pi.origin + w), and how far rounding leaves G in doubt near a point of these sizes."""
        job, weights, intercept = self.job, self.job.by_name(self.fields["weights"]), self.fields["intercept"]
        least, most = WEIGHT_SUMS[job.spec["rts"]]
        require(((weights >= 0) | job.is_exact).all(), "one of its weights is negative")
        require((intercept <= 0 or least >= 1) and (intercept >= 0 or most <= 1), "its intercept has the wrong sign")
        above = job.spanning[job.spanning @ weights + intercept > 0]
        heights, terms = above @ weights + intercept, np.abs(above) @ np.abs(weights) + abs(intercept)
        excess = max(small(heights, terms, "a row lies above its hyperplane"), 2.3e-16)
        for ray in job.rays.values():
            rise = max(weights @ ray, 0)
            excess = max(excess, small(rise, np.abs(weights) @ np.abs(ray), "its weights break a restriction"))
        doubt = excess * (np.abs(weights) @ np.abs(sizes) + abs(intercept))
        return weights, float(-weights @ program.origin - intercept), float(doubt)

    def check_bound(self, program: Program, point: Vector, terms: Vector) -> float:
        score, (weights, gap, doubt) = self.score, self.hyperplane(program, terms)
        if program.direction is not None:  # With pi.direction = 1, no step is longer than G.
            if program.sign * score >= program.limit * (1 - ROUNDING):
                return 0
            small(weights @ program.direction - 1, 1, "its weights do not give the direction a weight of 1")
            own_size = np.abs(weights) @ (self.own_sizes * (program.direction != 0))
            own_steps = float(own_size / np.abs(weights * program.direction).sum())
            least = 1e-3 if self.job.model == "radial" else 0.1 * own_steps
            better, size = gap / (weights @ program.direction) - program.sign * score, max(abs(score), least)
        elif program.denominator is None:  # Under the hyperplane pi.s <= G, and so gain.s <= t * G.
            factor = multiplier(program, 0, weights)
            better, doubt, size = factor * gap - score, factor * doubt, self.size_of_score(program)
        else:  # The ratio is at least rho wherever (gain + rho * denominator).s <= 1 - rho.
            factor = multiplier(program, score, weights)
            size = self.size_of_score(program) * min(1 + float(program.denominator @ (point - program.origin)), 1)
            better, doubt = factor * gap - (1 - score), factor * doubt
        require(size > 0, "its peers give no score")
        return small(np.maximum(better, 0) + doubt, size, f"its hyperplane allows a better score than {score}")

    def check_infeasible(self, program: Program) -> float:
        reason = "its status is `infeasible`, but its hyperplane does not show that"
        weights, gap, doubt = self.hyperplane(program, program.origin)
        # Farkas: the origin lies above the hyperplane, and no move that the program allows can bring it down.
        stays_above = gap + doubt < 0 and not weights[program.free].any()
        along = weights * program.direction if program.direction is not None else 0 * weights
        if along.sum() < -ROUNDING * np.abs(along).sum():  # Every step is past the limit.
            require((gap + doubt) / along.sum() > program.limit, reason)
        elif along.sum() > ROUNDING * np.abs(along).sum():  # Phi cannot be above zero.
            require(self.job.model == "radial" and program.sign > 0, reason)
            return small(np.maximum(gap + doubt, 0) / along.sum(), 1e-3, reason)
        elif program.denominator is not None and not stays_above:  # The denominator cannot be above zero.
            require(multiplier(program, 1 / TOLERANCE, weights) * (gap + doubt) <= 1 - 1 / TOLERANCE, reason)
        else:
            require(stays_above, reason)
        return 0


def multiplier(program: Program, ratio: float, weights: Vector) -> float:
    """The least t with t * pi >= gain + ratio * denominator. Where a slack is free, the two must be equal."""
    assert program.gain is not None
    worth = program.gain + (0 if program.denominator is None else ratio * program.denominator)
    factor = float(np.where(worth > 0, worth / weights, 0).max())
    is_matched = (factor * weights <= worth * (1 + ROUNDING))[program.free].all()
    require(np.isfinite(factor) and is_matched, "its weights put no bound on its score")
    return factor


def check_all(job: Job, page: Json) -> tuple[float, list[str]]:
    """The worst error, and the faults. Each row of data.csv needs one result, and any other row must have been left out."""
    units, index_of = page["units"], {row: index for index, row in enumerate(job.rows)}
    worst, faults = 0.0, []
    numbers = [unit["row"] for unit in units]
    if numbers != list(range(1, page["total"] + 1)) or sorted(set(numbers) & set(job.rows)) != job.rows:
        faults.append("The rows of data.csv and of results.json do not match.")
    excluded = [name.strip() for name in job.spec.get("exclude", [])]
    for unit in units:
        try:
            if unit["row"] in index_of:
                require(unit["id"] not in excluded, "the spec leaves it out, but it is in data.csv")
                worst = max(worst, Result(job, index_of[unit["row"]], unit).check())
            else:
                may_be_left_out = job.spec["missing"] == "skip" or unit["id"] in excluded
                require(unit["status"] == "skipped" and may_be_left_out, "it has no row in data.csv")
        except Unproved as reason:
            faults.append(f"Row {unit['row']}, {unit['id']!r}: {reason}.")
        except (KeyError, TypeError, ValueError, ZeroDivisionError) as cause:
            faults.append(f"Row {unit['row']}, {unit['id']!r}: its result cannot be read ({cause!r}).")
    return worst, faults


def main() -> int:
    spec = json.loads(Path("spec.json").read_bytes())
    has_one_pool = "category" not in spec and ("period" not in spec or spec["pool"] == "global")
    leaves_units_out_of_pool = spec.get("super_efficiency") or spec.get("not_peers")
    bounds_single_weights = any("per" not in bounds for bounds in spec.get("weight_restrictions", []))
    is_plain = has_one_pool and not (leaves_units_out_of_pool or bounds_single_weights)
    if spec["model"] not in MODELS or spec["rts"] == "fdh" or spec.get("direction") == "monetary" or not is_plain:
        print("This script does not cover such a job: see the text at its top. `hullmark verify` does.")
        return 2
    job = Job(spec)
    worst, faults = check_all(job, json.loads(Path("results.json").read_bytes()))
    if faults:
        print(f"Not verified. Faults: {len(faults)}.", *faults[:10], sep="\n  ")
        return 1
    print(f"Verified the status, score, peers, slacks and targets of {len(job.rows)} units, but no further field.")
    print(f"The worst relative error is {worst:.1e}. The tolerance is {TOLERANCE}.")
    return 0


if __name__ == "__main__":
    # A division by zero gives an infinity or NaN, which no check passes.
    with np.errstate(all="ignore"):
        sys.exit(main())
