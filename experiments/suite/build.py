"""Plays the grid, and writes the suite with the pool that the rule chooses.

Usage: build.py pilot    plays the grid with every algorithm as given and with its pilot setting
       build.py tuned    plays the grid with the settings that the league has tuned
       build.py write    writes the suite from the grid's results
       build.py verify   fails if the committed suite is not what `write` gives
"""

import sys
from collections.abc import Iterator

import files
from grid import CHANGING, LARGE, NOISE, SMALL, Size, Table, grid
from pool import Regrets, additions, choose

# The pool that tuning sees, and what was added because it does not expose every tuned setting.
Pools = tuple[frozenset[str], frozenset[str]]

GRID_SEED, GRID_RUNS = 3101, 32
RUNS = {"stochastic": 32, "corrupted": 32, "adversarial": 32, "strong-attacker": 10}
HEADING = """\
# The benchmark's suite v1; see docs/reference/suite.md. experiments/suite/build.py writes it.
# Each family is a column of the leaderboard. Tuning leaves out what has `tune = false`.

name = "The benchmark, suite v1"
seed = 3102
curve_density = 1
curve_points = 10

"""


def play_grid(stage: str) -> None:
    for size in (SMALL, CHANGING):
        if stage == "pilot":
            settings = files.algorithms("algorithms.toml") + files.algorithms(
                "pilot.toml", " pilot"
            )
        else:
            settings = files.tuned_algorithms(size.track)
        named = {name: keys for column in grid(size).values() for name, keys in column.items()}
        top = {"seed": GRID_SEED, "repetitions": GRID_RUNS, "algorithm": settings}
        environments = ({"name": name, **keys} for name, keys in named.items())
        means = files.play(f"{stage}-{size.track}", top, environments)
        played = {setting: {name: means[setting][name] for name in named} for setting in means}
        files.write_grid(size, files.read_grid(size) | played)


def before_tuning(size: Size) -> Regrets:
    """The part of the grid's results from which the pool is chosen."""
    return {
        name: means for name, means in files.read_grid(size).items() if not name.endswith(" tuned")
    }


def after_tuning(size: Size) -> Regrets:
    return {name: means for name, means in files.read_grid(size).items() if name.endswith(" tuned")}


def pools(size: Size) -> Pools:
    pool = choose(before_tuning(size), size)
    return pool, additions(after_tuning(size), size, pool)


def noises(size: Size) -> dict[str, Table]:
    """Three kinds of noise with equal gaps and nearly equal variances, so that none decides."""
    signed = size.instance(length=0.5)
    clicks = signed | {"objective": "reward", "theta": signed["theta"] | {"intercept": 1}}
    return {
        "Rademacher": signed | {"noise": {"kind": "rademacher", "scale": 0.5}},
        "Gaussian": signed | {"noise": {"kind": "gaussian", "scale": 0.5}},
        "Bernoulli": clicks | {"noise": {"kind": "bernoulli"}},
    }


def family(size: Size, column: str, chosen: Pools, runs: int) -> Iterator[Table]:
    pool, added = chosen
    members = noises(size) if column == "stochastic" else grid(size)[column]
    for name, keys in members.items():
        if column == "stochastic" or name in pool | added:
            is_held_out = size == LARGE or column == "strong-attacker" or name in added
            names = {"name": f"{name}, {size}", "family": f"{column} {size}"}
            yield names | keys | {"repetitions": runs} | ({"tune": False} if is_held_out else {})


def wine() -> Iterator[Table]:
    table = {"arms": {"file": "data/wine.csv"}, "theta": {"fit": "ash"}, "noise": NOISE}
    variants: dict[str, Table] = {
        "wine": {},
        "wine, flip": {"corruption": {"kind": "flip", "budget": SMALL.budget, "attacker": "weak"}},
        "wine, switch": {"adversary": {"kind": "switch", "at": 0.25}},
    }
    for name, keys in variants.items():
        terms = {"horizons": [SMALL.horizon], "repetitions": 8, "tune": False}
        yield {"name": name, "family": "real wine"} | table | keys | terms


def environments() -> Iterator[Table]:
    """The numbers of runs share 150 million rounds with tuning."""
    fixed, changing = pools(SMALL), pools(CHANGING)
    for column, runs in RUNS.items():
        yield from family(SMALL, column, fixed, runs)
    for column in ["stochastic", "corrupted", "adversarial"]:
        yield from family(LARGE, column, fixed, 8)
    yield from wine()
    for column, runs in RUNS.items():
        yield from family(CHANGING, column, changing, runs)
    contexts = {"file": "data/digits.csv", "label": "class", "normalise": "unit"}
    terms = {"horizons": [1797], "repetitions": 16, "tune": False}
    yield {"name": "digits", "family": "real digits", "contexts": contexts} | terms


def suite() -> str:
    algorithms = (files.HERE / "algorithms.toml").read_text(encoding="utf-8")
    return HEADING + algorithms + files.sections(environments())


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["pilot" | "tuned" as stage]:
            play_grid(stage)
        case ["write"]:
            files.SUITE.write_text(suite(), encoding="utf-8")
        case ["verify"]:
            if files.SUITE.read_text(encoding="utf-8") != suite():
                sys.exit(f"{files.SUITE} is not what the rule gives for the committed grid")
        case _:
            sys.exit(__doc__)
