"""Bayesian networks in Dice, with seeded random tables."""

import random
from itertools import pairwise

# A variable's name and how many values it has.
Variable = tuple[str, int]


def literal(values: int, value: int) -> str:
    return f"int({(values - 1).bit_length()}, {value})"


def table(values: int, parents: list[Variable], draw: random.Random) -> str:
    """A distribution for each combination of the parents' values."""
    if not parents:
        cuts = [0, *sorted(draw.sample(range(1, 1000), values - 1)), 1000]
        return f"discrete({', '.join(f'0.{high - low:03}' for low, high in pairwise(cuts))})"
    (name, count), *others = parents
    rows = [table(values, others, draw) for _ in range(count)]
    arms = [f"if {name} == {literal(count, value)} then ({row}) else " for value, row in enumerate(rows[:-1])]
    return f"{''.join(arms)}({rows[-1]})"


def first_given_last(nodes: list[tuple[Variable, list[Variable]]], draw: random.Random) -> str:
    """Every variable is an ancestor of the evidence, so none can be dropped."""
    lines = [f"let {name} = {table(values, parents, draw)} in" for (name, values), parents in nodes]
    (first, _), (last, values) = nodes[0][0], nodes[-1][0]
    return "\n".join([*lines, f"let _ = observe {last} == {literal(values, values - 1)} in {first}"])


def lattice(side: int) -> str:
    """A square of fields, each dry, damp or wet by two neighbours. Tables reach 3 ** (side + 1) entries."""
    field = {(row, column): (f"field_{row}_{column}", 3) for row in range(side) for column in range(side)}
    nodes = [(own, [field[at] for at in [(r - 1, c), (r, c - 1)] if at in field]) for (r, c), own in field.items()]
    return first_given_last(nodes, random.Random(side))


def river(length: int) -> str:
    """A row of gauges, each with two to five levels that depend on the three upstream. 1,000 take 3 MB."""
    draw = random.Random(length)
    gauges = [(f"gauge_{index}", draw.randint(2, 5)) for index in range(length)]
    return first_given_last([(own, gauges[max(index - 3, 0) : index]) for index, own in enumerate(gauges)], draw)
