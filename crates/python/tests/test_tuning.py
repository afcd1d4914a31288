import math

import pandas as pd
import pytest
from conftest import COMMAND, STUDY, shell, study, write

import triworld as tw


class Dial(tw.Policy):
    """Plays the bad arm in a share of the rounds that is least where `width` is 3."""

    tune = {"width": (0.01, 100)}  # noqa: RUF012

    def __init__(self, problem, rng, width=50.0):
        self.share, self.owed = 0.05 + abs(math.log(width / 3)) / 10, 0.0

    def choose(self, arms):
        is_due, self.owed = divmod(self.owed + self.share, 1)
        return 1 - int(is_due)

    def observe(self, arm, value):
        pass


def test_a_policy_gets_the_same_trials_and_its_optimum_is_found():
    tuned = tw.tune(study(Dial, "linucb", horizon=400), out="out", trials=24, runs=2, keep=True)
    trials = pd.read_csv("out/tuning.csv")
    assert trials.algorithm.value_counts().to_dict() == {"dial": 24, "linucb": 24}
    assert 2.4 < tuned["algorithm"][1]["width"] < 3.75
    means = tw.run(tuned, out="out").summary.set_index("algorithm")["mean"]
    assert means["dial tuned"] < means["dial"] / 3


def test_the_command_tunes_a_plugin_and_a_file_gives_a_file():
    write(
        "mine.py",
        """
        import triworld as tw

        class Mine(tw.Policy):
            tune = {"arm": (0, 2)}

            def __init__(self, problem, rng, arm=0):
                self.arm = arm

            def choose(self, arms):
                return self.arm

            def observe(self, arm, value):
                pass
        """,
    )
    write("study.toml", STUDY)
    shell(COMMAND, "tune", "study.toml", "--out", "one", "--trials", "13", "--plugin", "mine.py")
    path = tw.tune("study.toml", out="two", plugins=["mine.py"], trials=13, workers=1)
    assert path.read_text() == (path.parent.parent / "one" / "tuned.toml").read_text()
    trials = pd.read_csv("one/tuning.csv")
    assert trials.failure.isna().all() and set(trials["parameter.arm"].dropna()) == {0, 1, 2}


@pytest.mark.parametrize(
    ("ranges", "said"), [({"wdith": (1, 2)}, "lacks"), ({"width": 3}, "no dict of ranges")]
)
def test_a_bad_range_is_refused(ranges, said):
    with pytest.raises(tw.InputError, match=said):
        tw.tune(study(type("Odd", (Dial,), {"tune": ranges})), out="out")
