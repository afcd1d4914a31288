"""The grid of attacks, starts, adversaries and levels from which the suite's pool is chosen."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import Any

Table = dict[str, Any]

NOISE = {"kind": "rademacher", "scale": 0.3}
STARTS = [0, 0.01, 0.1]
# The mean losses lie between −0.7 and 0.7, so every observed loss stays in [−1, 1].
ATTACKS: dict[str, Table] = {
    "flip": {"kind": "flip"},
    "target": {"kind": "target", "loss": 0.7},
    "nudge": {"kind": "nudge", "margin": 0.05},
    "demote 1": {"kind": "demote", "count": 1, "loss": 0.7},
    "demote 3": {"kind": "demote", "count": 3, "loss": 0.7},
    "demote 6": {"kind": "demote", "count": 6, "loss": 0.7},
}
# A level is a number that is added to the mean loss of every arm.
LEVELS = {"": 0.0, ", low level": -0.35, ", high level": 0.35}


@dataclass(frozen=True)
class Size:
    """A size of the random instances. The last of the `dimension` features is constant."""

    track: str
    dimension: int
    count: int
    horizon: int
    budget: int

    def __str__(self) -> str:
        return f"d={self.dimension}" if self.track == "fixed" else "changing arms"

    def instance(self, length: float = 0.8, level: float = 0.0) -> Table:
        """Arms of length 1, and a θ of this `length`. A level halves θ, to leave room for it."""
        arms = {"generate": "sphere", "dimension": self.dimension - 1, "count": self.count}
        redraw = "repetition" if self.track == "fixed" else "round"
        theta = {"scale": length / 2 if level else length, "intercept": 2 * level}
        return {
            "arms": arms | {"scale": 0.866, "intercept": 0.5, "redraw": redraw},
            "theta": {"generate": "sphere", **theta, "redraw": "repetition"},
            "noise": NOISE,
            "horizons": [self.horizon],
        } | ({} if self.track == "fixed" else {"measure": "best-policy"})


SMALL = Size("fixed", dimension=4, count=12, horizon=30_000, budget=500)
LARGE = Size("fixed", dimension=9, count=64, horizon=30_000, budget=500)
CHANGING = Size("changing", dimension=5, count=20, horizon=10_000, budget=200)


def attacks(size: Size, attacker: str) -> Iterator[tuple[str, Table]]:
    def attacked(name: str, attack: Table, start: float, level: str = "") -> tuple[str, Table]:
        terms = {"budget": size.budget, "attacker": attacker, "start": start}
        environment = size.instance(level=LEVELS[level]) | {"corruption": attack | terms}
        return f"{attacker} {name} from {start:.0%}{level}", environment

    for (name, attack), start in product(ATTACKS.items(), STARTS):
        yield attacked(name, attack, start)
    if attacker == "weak":
        for by, start in product([-0.3, 0.3], STARTS[:2]):
            yield attacked(f"shift by {by}", {"kind": "shift", "by": by}, start)
        for name, level in product(["flip", "target"], list(LEVELS)[1:]):
            yield attacked(name, ATTACKS[name], 0, level)


def oblivious_adversaries(size: Size) -> Iterator[tuple[str, Table]]:
    def against(kind: str, instance: Table | None = None, **keys: Any) -> Table:
        return (instance or size.instance()) | {"adversary": {"kind": kind, **keys}}

    for scale in [3, 10, 30]:
        yield f"minimax {scale}", against("minimax", scale=scale)
    # The switch changes the sign of the level too.
    for at, (words, level) in product([0.02, 0.1, 0.25, 0.4], LEVELS.items()):
        yield f"switch at {at:.0%}{words}", against("switch", size.instance(level=level), at=at)
    for trips in [1.5, 4]:
        yield f"drift, {trips} trips", against("drift", trips=trips)
    for first, growth in product([0.002, 0.02], [1.5, 4]):
        name = f"seesaw from {first:.1%}, growth {growth}"
        yield name, against("seesaw", first=first, growth=growth)
    # The gaps stay fixed, and only the level jumps.
    shift = [0] * (size.dimension - 1) + [0.95]
    for growth in [1.05, 1.6, 4]:
        jumps = against("alternating", size.instance(0.25), shift=shift, growth=growth)
        yield f"alternating level, growth {growth}", jumps
    if size.track != "fixed":
        return
    for words, level in list(LEVELS.items())[1:]:
        steady = against("seesaw", size.instance(0.4), first=0.1, growth=100, level=level)
        yield f"switch at 10%{words} throughout", steady
    # With losses near −1, one round of exploration can move exponential weights far.
    basis = size.instance() | {
        "arms": {"generate": "basis", "dimension": size.dimension},
        "theta": [0.07] + [-0.07] * (size.dimension - 1),
        "noise": {"kind": "rademacher", "scale": 0.1},
    }
    for words, level in [("low", -0.83), ("high", 0.83)]:
        extreme = against("seesaw", basis, first=0.02, growth=100, level=level)
        yield f"switch at 2%, basis arms, {words} losses", extreme


def reacting_adversaries(size: Size) -> Iterator[tuple[str, Table]]:
    """There are none on changing arms, where they would leave the best policy undefined."""
    if size.track != "fixed":
        return
    for memory, words in [(10, ""), (1000, ""), *product([1, 100], LEVELS)]:
        adversary = {"adversary": {"kind": "adaptive", "memory": memory}}
        yield f"adaptive, memory {memory}{words}", size.instance(level=LEVELS[words]) | adversary


def grid(size: Size) -> dict[str, dict[str, Table]]:
    """For each column of the leaderboard, the environments that could enter it, by name."""
    oblivious = dict(oblivious_adversaries(size))
    return {
        "corrupted": dict(attacks(size, "weak")),
        "adversarial": oblivious | dict(reacting_adversaries(size)),
        "oblivious": oblivious,
        "strong-attacker": dict(attacks(size, "strong")),
    }
