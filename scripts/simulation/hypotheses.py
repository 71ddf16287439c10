"""How often each test rejects at the 5% level: its size where the null is true, and its power where it is false."""

from dataclasses import replace

from .designs import BOWED, CONE, CURVED, FRUGAL, SKEWED, Design, cobb_douglas, csv
from .laboratory import Laboratory, Row, markdown, share

ALPHA = 0.05
METHODS = ("means", "li", "mann_whitney", "kolmogorov_smirnov", "kruskal_wallis")


def of_scale(lab: Laboratory) -> str:
    def row(design: Design, columns: int, orientation: str, true_nulls: str) -> Row:
        draws = lab.draws("scale", design.name, columns)
        tables = [lab.test("scale", design.sample(100, columns, it)[0], it, orientation=orientation) for it in draws]
        rejected = [share(table[null]["p"] <= ALPHA for table in tables) for null in (0, 1)]
        return [design.name, columns, orientation, true_nulls, *rejected]

    slight = replace(CURVED, name="slightly curved", frontier=cobb_douglas(0.9))
    rows = [
        row(CONE, 2, "output", "Both"),
        row(CONE, 4, "output", "Both"),
        row(CONE, 2, "input", "Both"),
        row(slight, 2, "output", "`nirs`"),
        row(CURVED, 3, "output", "`nirs`"),
        row(FRUGAL, 2, "input", "Neither"),
    ]
    return markdown(["Design", "Columns", "Orientation", "True nulls", "Rejects `crs`", "Rejects `nirs`"], rows)


def of_convexity(lab: Laboratory) -> str:
    def rejected(design: Design, columns: int, units: int) -> str:
        draws = lab.draws("convexity", design.name, columns, units)
        tables = [lab.test("convexity", design.sample(units, columns, it)[0], it, orientation="output") for it in draws]
        return share(table[0]["p"] <= ALPHA for table in tables if table)

    shapes = [(2, 100), (2, 400), (3, 200), (5, 200)]
    rows = [[*shape, *(rejected(design, *shape) for design in (CURVED, SKEWED, BOWED))] for shape in shapes]
    return markdown(["Columns", "Units", "curved (convex)", "skewed (convex)", "bowed (not convex)"], rows)


def of_groups(lab: Laboratory) -> str:
    def row(design: Design, sizes: tuple[int, int], waste: float) -> Row:
        rejected: dict[str, list[bool]] = {method: [] for method in METHODS}
        for draw in lab.draws("groups", design.name, sizes, waste):
            members = [("a", 1.0)] * sizes[0] + [("b", waste)] * sizes[1]
            rows = [[*design.point(3, design.efficiency(draw) ** power, draw), label] for label, power in members]
            data = csv([*design.header(3), "kind"], rows)
            for line in lab.test("groups", data, draw, orientation=design.orientation, group="kind"):
                rejected[line["method"]].append(line["p"] <= ALPHA)
        return [design.name, f"{sizes[0]} and {sizes[1]}", waste, *map(share, rejected.values())]

    cases = [(CURVED, (50, 50), 1.0), (SKEWED, (30, 120), 1.0), (CURVED, (50, 50), 1.5), (SKEWED, (30, 120), 2.0)]
    return markdown(["Design", "Units", "Waste", *(f"`{it}`" for it in METHODS)], [row(*case) for case in cases])
