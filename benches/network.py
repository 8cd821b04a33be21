"""A Bayesian network in Dice: rain over a square of fields, each wet or not by its neighbours."""

import random


def table(parents: list[str], draw: random.Random) -> str:
    """A distribution over three values for each combination of the parents' values."""
    if not parents:
        low, high = sorted(draw.sample(range(1, 1000), 2))
        return f"discrete(0.{low:03}, 0.{high - low:03}, 0.{1000 - high:03})"
    dry, damp, wet = (table(parents[1:], draw) for _ in range(3))
    return f"if {parents[0]} == int(2, 0) then ({dry}) else if {parents[0]} == int(2, 1) then ({damp}) else ({wet})"


def fields(side: int) -> str:
    """The first field given the last. The largest table has about 3 ** (side + 1) entries."""
    draw = random.Random(side)
    lines = []
    for row in range(side):
        for column in range(side):
            parents = [f"field_{r}_{c}" for r, c in [(row - 1, column), (row, column - 1)] if min(r, c) >= 0]
            lines.append(f"let field_{row}_{column} = {table(parents, draw)} in")
    lines.append(f"let _ = observe field_{side - 1}_{side - 1} == int(2, 2) in field_0_0")
    return "\n".join(lines)
