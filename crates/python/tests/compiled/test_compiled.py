"""A compiled policy plays as its Python form does, and works with the rest of the package."""

import re
import runpy
from pathlib import Path

import numpy as np
import pytest
import supported
from conftest import COMMAND, EXAMPLES, ROOT, STUDY, ladder, python, shell, study, write

import triworld as tw

NOISE = {"kind": "gaussian", "scale": 0.3}
FIXED = {
    "name": "fixed",
    "arms": {"generate": "cube", "dimension": 3, "count": 6, "scale": 0.5},
    "theta": {"generate": "sphere"},
    "noise": NOISE,
    "metrics": ["estimation_error"],
}
CHANGING = FIXED | {"name": "changing", "arms": FIXED["arms"] | {"redraw": "round"}}


def both_kinds_of_arms(*algorithms, **keys):
    return study(*algorithms, **keys) | {"environment": [FIXED, CHANGING]}


def test_supported_code_plays_and_records_exactly_as_its_python_form():
    policies = supported.Thompson, supported.Boltzmann, supported.Explorer, supported.Ties
    experiment = both_kinds_of_arms(*policies, horizon=1500, repetitions=2)
    experiment["algorithm"].append({"kind": supported.Subtle})
    compiled, plain = tw.run(experiment, "compiled"), tw.run(experiment, "plain", workers=0)
    assert len(compiled.runs) == 20 and compiled.runs.regret.equals(plain.runs.regret)
    assert set(compiled.metrics.metric) == {"estimation_error", "is_late", "length", "rounds"}
    np.testing.assert_allclose(compiled.metrics.value, plain.metrics.value, rtol=1e-9)
    rounds = compiled.trace("changing", "thompson", repetition=1)
    assert len(rounds) == 1500 and rounds.equals(plain.trace("changing", "thompson", repetition=1))


def with_decorator(source):
    return re.sub(r"(?m)^class ", "@tw.compiled\nclass ", source)


def test_the_readmes_policy_and_the_example_need_only_the_decorator():
    readme = re.search(r"```python\n(.*?)\nworld = ", (ROOT / "README.md").read_text(), re.DOTALL)
    for name, source in ("readme", readme[1]), ("example", (EXAMPLES / "linucb.py").read_text()):
        write(f"plain_{name}.py", source)
        write(f"compiled_{name}.py", with_decorator(source))
    experiment = both_kinds_of_arms("mine", "my-linucb", horizon=1200, repetitions=8)

    def run(form, workers):
        plugins = [f"{form}_readme.py", f"{form}_example.py"]
        return tw.run(experiment, f"{form}-{workers}", plugins, workers)

    plain, compiled = run("plain", 2), run("compiled", 1)
    np.testing.assert_allclose(compiled.summary["mean"], plain.summary["mean"], rtol=1e-6)
    run("compiled", 3)
    for name in ("runs.csv", "curves.parquet", "summary.csv"):
        assert Path("compiled-1", name).read_bytes() == Path("compiled-3", name).read_bytes()


def test_an_identifier_stops_and_recommends_as_its_python_form():
    @tw.compiled
    class Counting(tw.Identifier):
        def __init__(self, problem, rng):
            self.sums, self.t, self.asked = np.zeros(problem.count), 0, []

        def choose(self, arms):
            return self.t % len(arms)

        def observe(self, arm, value):
            self.sums[arm] += value
            self.t += 1

        def has_stopped(self):
            return self.sums.max() - np.median(self.sums) > 50

        def recommend(self):
            self.asked.append(self.t)
            return max(range(len(self.sums)), key=self.sums.__getitem__)

    experiment = ladder(Counting, horizon=5000, repetitions=4, noise=NOISE, measure="stopping-time")
    compiled, plain = tw.run(experiment, "compiled"), tw.run(experiment, "plain", workers=0)
    assert 1200 < compiled.summary["mean"][0] < 1800
    assert compiled.runs.equals(plain.runs) and compiled.metrics.equals(plain.metrics)


COUNTING = """
import triworld as tw
from triworld._compiled import program

build = program.Program.__init__

def counted(self, *arguments):
    print("a program is built")
    build(self, *arguments)

program.Program.__init__ = counted

@tw.compiled
class Mine(tw.Policy):
    tune = {"share": (0.0, 1.0)}

    def __init__(self, problem, rng, share=0.9):
        self.rng, self.share = rng, share

    def choose(self, arms):
        return 2 if self.rng.random() < self.share else 0

    def observe(self, arm, value):
        pass
"""


def test_a_worker_compiles_once_for_all_runs_sweeps_and_trials(capfd):
    write("mine.py", COUNTING)
    noisy = {"noise": NOISE, "theta": {"generate": "sphere"}, "repetitions": 3}
    swept = ladder({"kind": "mine", "sweep": {"share": [0.0, 0.5, 1.0]}}, repetitions=3)
    for call in (
        lambda: tw.run(swept, "out", ["mine.py"], workers=1),
        lambda: tw.tune(ladder("mine", **noisy), "tuned", ["mine.py"], trials=6, workers=1),
    ):
        call()
        printed = "".join(capfd.readouterr())
        assert printed.count("a program is built") == printed.count("compiling Mine") == 1
    assert tw.open("out").timings.seconds_per_round.max() < 1


def test_the_command_resumes_shards_and_verifies_a_compiled_plug_in():
    write("mine.py", COUNTING)
    write("study.toml", STUDY)
    run = (COMMAND, "run", "study.toml", "--plugin", "mine.py", "--out")
    assert shell(*run, "out").count("compiling Mine") == 1
    assert "reused 8 of 8" in shell(*run, "out")
    shell(COMMAND, "verify", "out", "--plugin", "mine.py")
    for part in "12":
        shell(*run, part, "--shard", f"{part}/2")
    shell(COMMAND, "merge", "1", "2", "--out", "merged")
    assert Path("merged/runs.csv").read_bytes() == Path("out/runs.csv").read_bytes()


def test_without_workers_the_python_form_plays_and_shares_no_runs(capsys):
    seen = []

    @tw.compiled
    class Watching(tw.Policy):
        def choose(self, arms):
            seen.append(arms.shape)
            return 1

        def observe(self, arm, value):
            pass

    assert tw.run(ladder(Watching), "out", workers=0).runs.regret.round(6).tolist() == [10]
    assert len(seen) >= 100 and "compiling" not in capsys.readouterr().err
    with pytest.raises(tw.RunError, match="cannot be compiled"):
        tw.run(ladder(Watching), "out", workers=1)


def test_the_contract_test_plays_the_compiled_form(capsys):
    tw.check(supported.Boltzmann)
    assert "compiling Boltzmann" in capsys.readouterr().err


def test_only_a_policy_can_be_compiled():
    for thing in (tw.World, len):
        with pytest.raises(tw.InputError, match="above a subclass of triworld.Policy"):
            tw.compiled(thing)


def test_the_manuals_example_runs_as_printed():
    page = (ROOT / "docs/guide/compiled.md").read_text()
    write("example.py", re.search(r"```python\n(.*?)```", page, re.DOTALL)[1])
    assert "winner" in python("example.py")


def test_ftrl_in_numpy_has_the_regret_of_the_built_in_one():
    experiment = runpy.run_path(str(EXAMPLES / "ftrl.py"))["experiment"](1e5)
    experiment["algorithm"].append(experiment["algorithm"][0] | {"kind": "ftrl"})
    runs = tw.run(experiment, "out").runs.query("horizon == 10_000")
    for _, world in runs.groupby("environment"):
        mine, built_in = (world.regret[world.algorithm == name] for name in ("my-ftrl", "ftrl"))
        error = np.hypot(mine.sem(), built_in.sem())
        assert abs(mine.mean() - built_in.mean()) < 3 * error < 0.5 * built_in.mean()
