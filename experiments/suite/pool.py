"""The rule that chooses the pool from the grid, and the test of what a pool exposes."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import combinations

from grid import Size, grid

# For each setting of each algorithm, its mean regret in each environment of the grid.
Regrets = Mapping[str, Mapping[str, float]]
# For each column, the environments that could enter it.
Columns = Mapping[str, Sequence[str]]

WITHIN = 0.2


def requirements(regrets: Regrets, columns: Columns) -> set[frozenset[str]]:
    """For each setting and column, the environments that come within 20% of its worst there."""
    found = set()
    for means in regrets.values():
        for names in columns.values():
            worst = max(means[name] for name in names)
            found.add(frozenset(n for n in names if means[n] >= worst - WITHIN * abs(worst)))
    return found


def variety(size: Size, column: str) -> set[frozenset[str]]:
    """Requirements that owe nothing to any algorithm: one attack or adversary of each kind.

    A run on changing arms is shorter, so that pool has the first and the last of each adversary.
    """
    kinds: dict[str, list[str]] = {}
    for name, environment in grid(size)[column].items():
        opponent = environment.get("corruption") or environment["adversary"]
        kinds.setdefault(opponent["kind"], []).append(name)
    if size.track == "changing" and column == "adversarial":
        return {frozenset([names[end]]) for names in kinds.values() for end in (0, -1)}
    return {frozenset(names) for names in kinds.values()}


def covers(needed: Sequence[frozenset[str]], size: int) -> Iterator[frozenset[str]]:
    """The sets of `size` environments that meet each of `needed`, if no smaller set does."""
    if not needed:
        yield frozenset()
    elif size > 0:
        # Every cover has a member of the shortest requirement.
        for name in min(needed, key=len):
            rest = [names for names in needed if name not in names]
            yield from (cover | {name} for cover in covers(rest, size - 1))


def reach(means: Mapping[str, float], names: Sequence[str], pool: Iterable[str]) -> list[float]:
    """A setting's worst regret among `names` in `pool`, and its worst among all of them."""
    return [max(means[name] for name in among if name in names) for among in (pool, names)]


def fewest(regrets: Regrets, columns: Columns, others: set[frozenset[str]]) -> frozenset[str]:
    """The smallest pool that meets every requirement. Of several, the one that comes closest."""
    needed = sorted(requirements(regrets, columns) | others, key=sorted)
    # A requirement that contains another is met whenever that one is.
    implied = {
        max(pair, key=len)
        for pair in combinations(needed, 2)
        if min(pair, key=len) < max(pair, key=len)
    }
    needed = [names for names in needed if names not in implied]

    def shortfall(pool: frozenset[str]) -> tuple[float, list[str]]:
        pairs = (
            reach(means, names, pool) for means in regrets.values() for names in columns.values()
        )
        return sum((worst - found) / max(abs(worst), 1) for found, worst in pairs), sorted(pool)

    smallest = (set(covers(needed, size)) for size in range(len(needed) + 1))
    return min(next(filter(None, smallest)), key=shortfall)


def choose(regrets: Regrets, size: Size) -> frozenset[str]:
    """The pool of all columns. `oblivious` is part of `adversarial`, so the two go together."""
    candidates, pool = grid(size), frozenset[str]()
    for group in [["corrupted"], ["adversarial", "oblivious"], ["strong-attacker"]]:
        columns = {column: list(candidates[column]) for column in group}
        pool |= fewest(regrets, columns, variety(size, group[0]))
    return pool


def misses(
    regrets: Regrets, size: Size, pool: frozenset[str]
) -> Iterator[tuple[str, str, float, float]]:
    """Each setting and column where `pool` gives under 70% of the worst, and over √(dT) less."""
    for column, candidates in grid(size).items():
        if column == "oblivious" and size.track == "changing":
            continue
        for setting, means in regrets.items():
            found, worst = reach(means, list(candidates), pool)
            if found < 0.7 * worst and worst - found > math.sqrt(size.dimension * size.horizon):
                yield setting, column, found, worst


def additions(tuned: Regrets, size: Size, pool: frozenset[str]) -> frozenset[str]:
    """The fewest environments that bring what `pool` misses within 20% of its worst."""
    needed: set[frozenset[str]] = set()
    for setting, column, _, _ in misses(tuned, size, pool):
        needed |= requirements({setting: tuned[setting]}, {column: list(grid(size)[column])})
    return fewest({}, {}, needed)
