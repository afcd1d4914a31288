"""A worker gives the result that the user's own process would give."""

import functools
import os
import pickle
import random
import subprocess
import sys
from pathlib import Path
from random import randrange

import numpy as np
import pytest
import scipy.stats
from conftest import COMMAND, STUDY, ladder, policy, python, regrets, script, shell, write
from numpy.random import randint

import triworld as tw

DIE = scipy.stats.randint(0, 3)


@pytest.mark.parametrize("library", ["numpy", "random", "scipy"])
def test_a_generator_that_was_imported_by_name_is_seeded_for_each_run(library, capsys):
    draw = {"numpy": randint, "random": randrange, "scipy": None}[library]
    coin = policy(lambda *_, die=DIE: draw(3) if draw else die.rvs())
    experiment = ladder(coin, horizon=500, repetitions=6, theta=[0, 0.1, 0.2123])
    found = [regrets(experiment, f"out{workers}", workers) for workers in (0, 1, 2)]
    assert found[0] == found[1] == found[2] and len(set(found[0])) == 6
    assert not set(regrets(experiment | {"seed": 1})) & set(found[0])
    draw(3) if draw else DIE.rvs()
    assert regrets(experiment, "out1") == found[0] and "reused 6 of 6" in capsys.readouterr().err


@pytest.mark.parametrize("redraw", ["never", "repetition", "round"])
def test_an_environment_that_uses_global_generators_is_the_same_for_every_algorithm(redraw):
    def arms(rng):
        return np.random.uniform(-0.5, 0.5, (4, 2)) * random.random() * np.tanh(np.random.normal())

    quiet = policy(lambda *_: 0, "Quiet")
    busy = policy(lambda *_: int(0 * np.random.normal() * random.random()), "Busy")
    drawn = {"generate": arms, "redraw": redraw}
    experiment = ladder(quiet, busy, arms=drawn, theta=[1, 0], repetitions=3)
    found = regrets(experiment)
    assert found[:3] == found[3:] and any(found) and regrets(experiment, "here", 0) == found


def test_the_callers_generators_are_left_as_they_were():
    def draws():
        return np.random.normal(), random.random()

    def reseed():
        np.random.seed(1)
        random.seed(1)
        draws()

    reseed()
    expected = draws()
    reseed()
    regrets(ladder(policy(lambda *_: randint(3)), theta=lambda rng: np.random.rand(3)), workers=0)
    assert draws() == expected


SETTINGS = """
ARM, OPTIONS, NOTHING = 0, {"arm": 0}, object()

class Config:
    arm = 0

    @property
    def own(self):
        return ARM

def pick(options=OPTIONS, mark=NOTHING):
    return options["arm"] if mark is NOTHING else 1
"""


@pytest.mark.parametrize(
    "change, choice",
    [
        ("settings.ARM = 2", "settings.ARM"),
        ("settings.ARM = 2", "settings.Config().own"),
        ("settings.ARM = 2", "__import__('sett' + 'ings').ARM"),
        ("settings.NEW = 2", "settings.NEW"),
        ("settings.Config.arm = 2", "settings.Config.arm"),
        ("settings.OPTIONS['arm'] = 2", "settings.pick()"),
        ("settings.SAME = [settings.NOTHING]", "2 * (settings.SAME[0] is settings.NOTHING)"),
        ("settings.pick = lambda: 2", "settings.pick()"),
    ],
)
def test_a_value_that_was_set_on_a_module_reaches_the_worker(change, choice):
    write("settings.py", SETTINGS)
    script(f"import settings\n{change}", choice)
    said = python("main.py")
    assert "[20.0, 20.0]" in said and "warning" not in said


@pytest.mark.parametrize("choice", ["plugin.count()", "__import__('plug' + 'in').count()"])
def test_what_one_module_adds_to_another_is_added_once(choice):
    write("registry.py", "CLASSES, NAMES = {}, []")
    write(
        "plugin.py",
        """
        import registry

        class Model:
            pass

        registry.CLASSES["model"] = Model
        registry.NAMES.append("model")

        def count():
            return len(registry.NAMES) if registry.CLASSES == {"model": Model} else 0
        """,
    )
    script("import plugin, registry", f"0 * len(registry.NAMES) + {choice}")
    said = python("main.py")
    assert "[10.0, 10.0]" in said and "warning" not in said


def test_an_objective_that_was_set_on_an_imported_class_counts():
    write(
        "agent.py",
        """
        import triworld as tw

        class Mine(tw.Policy):
            arm = 1

            def choose(self, arms):
                return self.arm

            def observe(self, arm, value):
                self.arm = 1 if value > 0 else 2
        """,
    )
    script("from agent import Mine\nMine.objective = 'loss'")
    assert "[10.0, 10.0]" in python("main.py")


def test_a_value_that_cannot_reach_the_worker_gives_a_warning():
    write("settings.py", "import threading\nLOCK, GUARD = threading.Lock(), None")
    script(
        "import settings\nsettings.GUARD = settings.threading.Lock()", "int(bool(settings.GUARD))"
    )
    said = python("main.py")
    assert "`settings.GUARD` has changed" in said and said.count("warning") == 1


@pytest.mark.parametrize(
    "given",
    [
        None,
        {1: "a", 0: None},
        {"b": 1, "a": 2},
        [True, False],
        (1, 2.5),
        float("inf"),
        "python:1",
        np.array([True, False]),
        {3},
        np.tanh,
    ],
    ids=repr,
)
def test_a_parameter_arrives_as_it_was_given(given):
    def start(self, problem, rng, window=50):
        Path("got").write_bytes(pickle.dumps(window))

    regrets(ladder({"kind": policy(lambda *_: 0, __init__=start), "window": given}))
    assert repr(pickle.loads(Path("got").read_bytes())) == repr(given)


def test_two_wrappers_of_one_function_are_different_parameters():
    def pick(arm):
        return arm

    def start(self, problem, rng, rule):
        self.rule = rule

    mine = policy(lambda self, arms: self.rule(), __init__=start)
    rules = [functools.update_wrapper(functools.partial(pick, arm), pick) for arm in (1, 2)]
    sections = [{"kind": mine, "name": f"arm {rule()}", "rule": rule} for rule in rules]
    assert regrets(ladder(*sections)) == [10, 20]


def test_none_can_be_swept_and_comes_back_from_tuning():
    def start(self, problem, rng, window=50, rate=1.0):
        self.arm = 1 if window is None else 2

    mine = policy(lambda self, arms: self.arm, __init__=start, tune={"rate": (1, 2)})
    assert regrets(ladder({"kind": mine, "sweep": {"window": [5, None]}})) == [20, 10]
    tuned = tw.tune(ladder({"kind": mine, "window": None}), "tuned", workers=1, trials=2, runs=1)
    assert tuned["algorithm"][0]["window"] is None and regrets(tuned) == [10]


@pytest.mark.parametrize("declared_in", ["class", "section"])
def test_a_range_of_floats_is_searched_although_the_default_is_whole(declared_in):
    def start(self, problem, rng, epsilon=0):
        self.arm = 0 if 0.2 < epsilon < 0.8 else 2

    ranges = {"tune": {"epsilon": (0.0, 1.0)}}
    in_class, in_section = (ranges, {}) if declared_in == "class" else ({}, ranges)
    section = {"kind": policy(lambda self, arms: self.arm, __init__=start, **in_class)}
    tuned = tw.tune(ladder(section | in_section), "tuned", workers=1, trials=8, runs=1)
    assert regrets(tuned) == [0]


def test_ordinary_classes_run():
    class Parent(tw.Policy):
        def __init__(self, problem, rng, arm=0):
            self.arm = arm

        @functools.cached_property
        def best(self):
            return self.arm

        def choose(self, arms):
            return self.best

        def observe(self, arm, value):
            pass

    class Child(Parent):
        def __init__(self, problem, rng, decay=0.9, **rest):
            super().__init__(problem, rng, **rest)

    assert regrets(ladder({"kind": Child, "arm": 2})) == [20]
    with pytest.raises(tw.InputError, match="nearest is `arm`"):
        regrets(ladder({"kind": Child, "arms": 2}))


@pytest.mark.skipif(sys.version_info < (3, 14), reason="annotations are lazy from Python 3.14")
def test_an_annotation_need_not_be_defined():
    script("def start(self, problem: Unknown, rng, arm: Unknown = 0): pass\nMine.__init__ = start")
    assert "[0.0, 0.0]" in python("main.py")


def stream(rng, count=4):
    while True:
        yield rng.uniform(-0.5, 0.5, (count, 2))


def test_a_function_that_returns_a_generator_gives_new_arms_in_each_round():
    def choose(self, arms):
        vars(self).setdefault("seen", set()).add(arms.tobytes())
        Path("seen").write_text(str(len(self.seen)))
        return 0

    regrets(ladder(policy(choose), arms=lambda rng: stream(rng), theta=[1, 0]))
    assert Path("seen").read_text() == "100"


def test_keys_beside_a_function_are_its_arguments():
    def rungs(rng, count, step=0.1):
        return step * np.arange(count)[:, None]

    last, arms = policy(lambda self, arms: len(arms) - 1), {"generate": rungs, "count": 3}
    assert regrets(ladder(last, arms=arms | {"step": 0.2}, theta=[1])) == [40]
    swept = {"arms.count": [2, 5]}
    assert regrets(ladder(last, arms={"generate": rungs}, theta=[1], sweep=swept)) == [10, 40]
    for keys, said in [
        (arms | {"setp": 1}, "nearest is `step`"),
        ({"generate": lambda rng: np.ones((3, 1)), "count": 10}, "`count` has no effect"),
    ]:
        with pytest.raises(tw.InputError, match=said):
            regrets(ladder(last, arms=keys, theta=[1]))


def test_a_worker_that_grows_or_is_replaced_still_has_its_policies():
    @functools.cache
    def table():
        return np.ones(45_000_000)

    heavy = policy(lambda *_: int(table()[0]), "Heavy")
    assert regrets(ladder(heavy, repetitions=8)) == [10] * 8

    def choose(self, arms):
        if not Path("died").exists():
            Path("died").touch()
            os._exit(1)
        return 1

    with pytest.raises(tw.RunError, match="its worker died") as raised:
        regrets(ladder(policy(choose), repetitions=8))
    assert len(raised.value.study.runs) == 7


def test_a_script_ends_without_psutil_and_pgrep(monkeypatch):
    monkeypatch.setenv("PATH", "")
    script("import sys\nsys.modules['psutil'] = None", "print('playing', end='') or 1")
    said = python("main.py")
    assert "[10.0, 10.0]" in said and "playing" in said


def test_a_file_in_the_current_folder_hides_no_library():
    for name in ("random.py", "signal.py"):
        write(name, "raise SystemExit")
    Path("paper").mkdir()
    script("", "1", name="paper/main.py")
    assert "[10.0, 10.0]" in python("paper/main.py")


@pytest.mark.parametrize("typed, status", [("continue\n" * 3, 0), ("quit\ny\n", 1)])
def test_a_breakpoint_works_without_workers(typed, status):
    script("workers = 0\nMine.__init__ = lambda self, problem, rng: breakpoint()", "1")
    words = [sys.executable, "main.py"]
    done = subprocess.run(words, input=typed, capture_output=True, text=True, timeout=60)
    assert done.returncode == status and "(Pdb)" in done.stdout, done.stderr
    assert ("[10.0, 10.0]" in done.stdout) == (status == 0)


def test_a_task_on_a_cluster_runs_the_code_as_it_was_submitted(monkeypatch):
    Path("bin").mkdir()
    write("bin/sbatch", '#!/bin/sh\n[ "$1" = --version ] || cat >> queue\necho 1')
    Path("bin/sbatch").chmod(0o755)
    monkeypatch.setenv("PATH", f"{Path('bin').resolve()}:{os.environ['PATH']}")
    write("study.toml", STUDY)
    write("helper.py", "ARM = 1")
    script("import helper", "helper.ARM", name="mine.py")
    write("mine.py", Path("mine.py").read_text().partition("world =")[0])
    expected = tw.run("study.toml", "direct", plugins=["mine.py"]).runs
    shell(COMMAND, "slurm", "study.toml", "--out", "out", "--shards", "1", "--plugin", "mine.py")
    write("helper.py", "ARM = 2")
    write("mine.py", "1 / 0")
    monkeypatch.setenv("SLURM_ARRAY_TASK_ID", "1")
    for text in Path("queue").read_text().split("#!/bin/sh\n")[1:]:
        shell("sh", "-c", text)
    assert tw.open("out").runs.equals(expected)
