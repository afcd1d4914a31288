"""Runs are reused exactly when nothing that they depend on has changed."""

import sys
from pathlib import Path

import pytest
from conftest import COMMAND, STUDY, shell, study, write

import triworld as tw

POLICY = """
import triworld as tw

def beside():
    import far
    return 0 + far.value()

class Mine(tw.Policy):
    def choose(self, arms):
        return 0 + beside()

    def observe(self, arm, value):
        pass
"""
RUN = """
if __name__ == "__main__":
    print(tw.run("study.toml", "out", plugins=[Mine]).runs.regret.tolist())
"""


@pytest.mark.parametrize("how", ["plugin", "script", "import"])
def test_each_edit_computes_the_policy_again_and_keeps_its_rival(how):
    write("study.toml", STUDY)
    write("mine.py", POLICY + RUN)
    write("far.py", "import farther\ndef value(): return farther.VALUE")
    write("farther.py", "VALUE = 0")
    write("driver.py", "import triworld as tw\nfrom mine import Mine\n" + RUN)
    words = {
        "plugin": [COMMAND, "run", "study.toml", "--out", "out", "--plugin", "mine.py"],
        "script": [sys.executable, "mine.py"],
        "import": [sys.executable, "driver.py"],
    }[how]
    assert "reused 0 of 8" in shell(*words) and "reused 8 of 8" in shell(*words)

    # Each edit keeps the file's size, so that a cached .pyc could pass for it.
    for name, old, new in [
        ("farther.py", "0", "1"),
        ("mine.py", "0 + far", "1 + far"),
        ("mine.py", "0 + beside", "2 - beside"),
    ]:
        before = tw.open("out").runs.regret
        write(name, Path(name).read_text().replace(old, new))
        assert "reused 4 of 8" in shell(*words)
        assert not tw.open("out").runs.regret.equals(before)


def test_a_value_that_a_class_closes_over_counts_as_code(capsys):
    def playing(arm):
        class Mine(tw.Policy):
            def choose(self, arms):
                return arm

            def observe(self, arm, value):
                pass

        return Mine

    regrets = [
        tw.run(study(playing(arm), repetitions=1), "out").runs.regret[0] for arm in (0, 1, 0)
    ]
    assert regrets == [150, 0, 150] and capsys.readouterr().err.count("reused 1 of 1") == 1


def test_the_usual_helpers_of_a_script_reach_the_worker_and_are_reused():
    write("study.toml", STUDY)
    helpers = """
import collections, dataclasses, enum, functools, logging
import numpy as np

Side, Pair = enum.Enum("Side", "LEFT RIGHT"), collections.namedtuple("Pair", "a b")
LOG, CLIP = logging.getLogger("mine"), functools.partial(np.clip, a_min=0, a_max=1)

@dataclasses.dataclass
class Settings:
    depth: int = 3

@functools.cache
def down(depth):
    return down(depth - 1) if depth else Pair(CLIP(-1), Side.LEFT).a

def beside():
    LOG.debug("choosing")
    return down(Settings().depth)
"""
    write("mine.py", POLICY + helpers + RUN)
    assert "reused 0 of 8" in shell(sys.executable, "mine.py")
    assert "reused 8 of 8" in shell(sys.executable, "mine.py")
    write("mine.py", POLICY + helpers.replace("a_min=0", "a_min=1") + RUN)
    assert "reused 4 of 8" in shell(sys.executable, "mine.py")


def test_a_class_without_source_is_always_computed_again(capsys):
    scope = {"__name__": "__main__"}
    exec(POLICY.replace("0 + beside()", "0"), scope)
    for _ in range(2):
        tw.run(study(scope["Mine"], "greedy"), "out")
    said = capsys.readouterr().err
    assert "reused 4 of 8" in said and "cannot be had" in said


def test_a_folder_opens_without_its_plugin_and_nothing_in_it_is_imported():
    write("study.toml", STUDY)
    write("mine.py", POLICY.replace("0 + beside()", "1"))
    for part in "12":
        shell(
            COMMAND,
            "run",
            "study.toml",
            "--out",
            part,
            "--shard",
            f"{part}/2",
            "--plugin",
            "mine.py",
        )
    assert "--plugin '" in shell(
        COMMAND,
        "slurm",
        "study.toml",
        "--out",
        "s",
        "--shards",
        "2",
        "--print",
        "--plugin",
        "mine.py",
    )
    shell(COMMAND, "merge", "1", "2", "--out", "out")
    assert "8 runs of 8" in shell(COMMAND, "verify", "out", "--plugin", "mine.py")
    shell(
        COMMAND,
        "worst-case",
        "study.toml",
        "--out",
        "worst",
        "--trials",
        "2",
        "--horizon",
        "20",
        "--plugin",
        "mine.py",
    )

    for name in ("mine.py", "out/mine.py"):
        write(name, "open('imported', 'w')")
    shell(COMMAND, "report", "out")
    assert len(tw.open("out").runs) == 8
    assert "unknown kind `mine`" in shell(COMMAND, "verify", "out", status=2)
    assert not Path("imported").exists()
