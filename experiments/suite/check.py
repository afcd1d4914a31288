"""Tests the suite itself, and writes what it finds to results/league/checks.md.

Usage: check.py reseed   plays the three worlds with the league's settings and two other seeds
       check.py write    writes checks.md from the committed results
       check.py verify   fails if checks.md is not what `write` gives
"""

import csv
import sys
from collections.abc import Iterator, Sequence
from statistics import correlation

import files
from build import after_tuning, before_tuning, environments
from grid import CHANGING, SMALL, Size
from pool import choose, misses

# These were fixed before the league was first played.
SEEDS = [3103, 3104]
WORLDS = ["stochastic", "corrupted", "adversarial"]
CHECKS, RESEEDED = files.LEAGUE / "checks.md", files.LEAGUE / "other-seeds.csv"
Miss = tuple[str, str, float, float]


def reseed() -> None:
    lines: list[Sequence[object]] = [["seed", "track", "setting", "column", "mean"]]
    for seed in SEEDS:
        for size in (SMALL, CHANGING):
            families = {f"{world} {size}": world for world in WORLDS}
            members = [keys for keys in environments() if keys["family"] in families]
            settings = files.algorithms("algorithms.toml") + files.tuned_algorithms(size.track)
            means = files.play(
                f"{seed}-{size.track}", {"seed": seed, "algorithm": settings}, members
            )
            for setting, found in means.items():
                lines += [
                    [seed, size.track, setting, world, f"{found[name]:.1f}"]
                    for name, world in families.items()
                ]
    with RESEEDED.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, lineterminator="\n").writerows(lines)


def algorithm_of(setting: str) -> str:
    return setting.removesuffix(" pilot").removesuffix(" tuned")


def left_out(size: Size) -> Iterator[Miss]:
    """What the pool misses of each algorithm, when it is chosen without that algorithm."""
    regrets = before_tuning(size)
    for algorithm in sorted(set(map(algorithm_of, regrets))):
        own = {name: means for name, means in regrets.items() if algorithm_of(name) == algorithm}
        others = {name: means for name, means in regrets.items() if name not in own}
        yield from misses(own, size, choose(others, size))


def missed_after_tuning(size: Size) -> Iterator[Miss]:
    """What the pool that tuning sees misses of the settings that were tuned on it."""
    return misses(after_tuning(size), size, choose(before_tuning(size), size))


def table(heading: Sequence[str], lines: Sequence[Sequence[object]]) -> str:
    rows = [heading, ["---"] * len(heading), *lines]
    return "".join(f"| {' | '.join(map(str, row))} |\n" for row in rows)


def exposure(title: str, suffix: str, found: dict[Size, list[Miss]]) -> str:
    counts = []
    for size, missed in found.items():
        total = len({algorithm_of(name) for name in files.read_grid(size) if name.endswith(suffix)})
        passed = total - len({algorithm_of(setting) for setting, *_ in missed})
        counts.append(f"{passed} of {total} algorithms on {size.track} arms")
    lines = [
        [size.track, f"`{setting}`", column, f"{pool:,.0f}", f"{worst:,.0f}"]
        for size, missed in found.items()
        for setting, column, pool, worst in missed
    ]
    heading = [
        "arms",
        "setting",
        "column",
        "highest regret in the pool",
        "highest regret in the grid",
    ]
    exceptions = f" These are the exceptions.\n\n{table(heading, lines)}" if lines else "\n"
    return f"**{title}** The pool exposes {' and '.join(counts)}.{exceptions}"


def ranks(means: Sequence[float]) -> list[int]:
    return [sum(other < mean for other in means) for mean in means]


def stability() -> str:
    stored = {
        (
            row["track"],
            row["algorithm"] + " tuned" * (row["constants"] == "tuned"),
            row["column"],
            int(row["dimension"]),
        ): float(row["mean"])
        for row in files.rows(files.LEAGUE / "leaderboard.csv")
    }
    reseeded, lines = files.rows(RESEEDED), []
    for size in (SMALL, CHANGING):
        for seed in SEEDS:
            line = [size.track, str(seed)]
            for world in WORLDS:
                wanted = (str(seed), size.track, world)
                rows = [
                    row for row in reseeded if (row["seed"], row["track"], row["column"]) == wanted
                ]
                old = [stored[size.track, row["setting"], world, size.dimension] for row in rows]
                new = [float(row["mean"]) for row in rows]
                line.append(f"{correlation(ranks(old), ranks(new)):.3f}")
            lines.append(line)
    return (
        "**Other seeds.** The stored settings played new instances with two other seeds. "
        "The table gives the correlation of their ranks with the stored ranks.\n\n"
    ) + table(["arms", "seed", *WORLDS], lines)


def report() -> str:
    sizes = (SMALL, CHANGING)
    parts = [
        exposure(
            "Each algorithm left out of the choice.",
            "",
            {size: list(left_out(size)) for size in sizes},
        ),
        exposure(
            "The tuned settings, before step 4.",
            " tuned",
            {size: list(missed_after_tuning(size)) for size in sizes},
        ),
        stability(),
    ]
    return "\n".join(parts)


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["reseed"]:
            reseed()
        case ["write"]:
            CHECKS.write_text(report(), encoding="utf-8")
        case ["verify"]:
            if CHECKS.read_text(encoding="utf-8") != report():
                sys.exit(f"{CHECKS} is out of date; run `just suite-checks`")
        case _:
            sys.exit(__doc__)
