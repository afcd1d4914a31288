"""Where the files of the suite are, and how experiments are written and played."""

import csv
import json
import subprocess
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import tomllib
from grid import Size, Table

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
SUITE = ROOT / "crates/cli/builtin/suite-v1.toml"
LEAGUE = ROOT / "results/league"
SCRATCH = ROOT / "target/suite"


def toml(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {toml(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(toml, value)) + "]"
    return json.dumps(value, ensure_ascii=False)


def keys(table: Table) -> str:
    return "".join(f"{key} = {toml(value)}\n" for key, value in table.items())


def sections(environments: Iterable[Table]) -> str:
    return "".join(f"\n[[environment]]\n{keys(environment)}" for environment in environments)


def rows(path: Path) -> list[dict[str, str]]:
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def algorithms(name: str, suffix: str = "") -> list[Table]:
    """The sections of a file here, each with a name and without a limit on its environments."""
    listed = tomllib.loads((HERE / name).read_text(encoding="utf-8"))["algorithm"]
    return [
        {key: value for key, value in section.items() if key != "environments"}
        | {"name": section.get("name", section["kind"]) + suffix}
        for section in listed
    ]


def tuned_algorithms(track: str) -> list[Table]:
    """The settings that the league's tuning chose."""
    kinds = {section["name"]: section["kind"] for section in algorithms("algorithms.toml")}
    chosen = {
        row["algorithm"]: tomllib.loads(f"keys = {row['parameters']}")["keys"]
        for row in rows(LEAGUE / "leaderboard.csv")
        if (row["track"], row["constants"]) == (track, "tuned")
    }
    return [
        {"kind": kinds[name], "name": f"{name} tuned", **chosen[name]} for name in sorted(chosen)
    ]


def play(name: str, top: Table, environments: Iterable[Table]) -> dict[str, dict[str, float]]:
    """Runs an experiment, and returns each algorithm's mean in each environment or family."""
    SCRATCH.mkdir(parents=True, exist_ok=True)
    file, folder = SCRATCH / f"{name}.toml", SCRATCH / name
    short_curves = {"curve_density": 1, "curve_points": 0}
    file.write_text(keys(short_curves | top) + sections(environments), encoding="utf-8")
    command: list[str | Path] = [ROOT / "target/release/triworld", "run", file, "--out", folder]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    means: dict[str, dict[str, float]] = {}
    for row in rows(folder / "summary.csv"):
        means.setdefault(row["algorithm"], {})[row["environment"]] = float(row["mean"])
    return means


def read_grid(size: Size) -> dict[str, dict[str, float]]:
    """The mean regret of each setting in each environment of the grid."""
    path = LEAGUE / f"grid-{size.track}.csv"
    found = rows(path) if path.exists() else []
    return {row.pop("setting"): {name: float(mean) for name, mean in row.items()} for row in found}


def write_grid(size: Size, regrets: dict[str, dict[str, float]]) -> None:
    with (LEAGUE / f"grid-{size.track}.csv").open("w", newline="", encoding="utf-8") as file:
        names = list(next(iter(regrets.values())))
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["setting", *names])
        for setting, means in sorted(regrets.items()):
            writer.writerow([setting, *(f"{means[name]:.1f}" for name in names)])
