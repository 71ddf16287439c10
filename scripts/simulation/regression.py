"""How often the second stage's 95% intervals cover known coefficients.

Each method is given data from its own model, and sees only the inputs, the output and the covariates.
"""

import itertools
import random
import statistics

from running_service import Client, Json

from .laboratory import Laboratory, Row, markdown

TERMS = ("intercept", "z", "kind=b")
# By method: the coefficients of TERMS, and the error's standard deviation.
TRUTH = {"simar_wilson": ((1.2, 0.3, 0.1), 0.2), "tobit": ((0.9, -0.15, -0.05), 0.1)}
UNITS = (100, 400)
INPUTS = (1, 4)


def efficiency(method: str, z: float, is_b: bool, draw: random.Random) -> float:
    (intercept, slope, shift), sigma = TRUTH[method]
    while True:
        value = draw.gauss(intercept + slope * z + shift * is_b, sigma)
        if method == "tobit" and value > 0:
            return min(value, 1)
        if method == "simar_wilson" and value > 1:
            return 1 / value


def sample(method: str, units: int, inputs: int, draw: random.Random) -> bytes:
    """A CSV of units below a concave frontier, which the covariates do not move."""
    lines = [",".join([*(f"x{index + 1}" for index in range(inputs)), "y1", "z", "kind"])]
    for _ in range(units):
        used, z, kind = [draw.uniform(6, 16) for _ in range(inputs)], draw.uniform(0, 2), draw.choice("ab")
        made = sum(amount**0.75 for amount in used) * efficiency(method, z, kind == "b", draw)
        lines.append(",".join(map(str, [*used, made, z, kind])))
    return "\n".join(lines).encode()


def fit(client: Client, data: bytes, settings: Json) -> list[Json] | None:
    """The terms, or None if the job fails."""
    spec: Json = {"orientation": "output", "detail": "scores", "covariates": "z,kind", "regression": settings}
    job = client.submit(client.upload(data), wait=240, **spec)
    return client.job(job, "/regression")["terms"] if job["status"] == "succeeded" else None


def cell(terms: list[Json], truth: float) -> str:
    covered = statistics.fmean(term["low"] <= truth <= term["high"] for term in terms)
    return f"{covered:.0%} ({statistics.fmean(term['estimate'] for term in terms):.3f})"


def for_terms(lab: Laboratory) -> str:
    def row(method: str, inputs: int, units: int) -> Row:
        settings = {"method": method, "replications": lab.replications}
        draws = enumerate(lab.draws(method, inputs, units))
        tried = [fit(lab.client, sample(method, units, inputs, draw), settings | {"seed": at}) for at, draw in draws]
        fits = [terms for terms in tried if terms]
        cells = [cell([terms[index] for terms in fits], truth) for index, truth in enumerate(TRUTH[method][0])]
        return [f"`{method}`", units, inputs, *cells, len(tried) - len(fits)]

    header = ["Method", "Units", "Inputs", *(f"`{name}`" for name in TERMS), "Failed"]
    return markdown(header, [row(*case) for case in itertools.product(TRUTH, INPUTS, UNITS)])
