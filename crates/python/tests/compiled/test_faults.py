"""A compiled policy is never silently wrong, and code that cannot be compiled says why."""

import inspect
import re
from pathlib import Path

import faulty
import numpy as np
import pytest
import refused
from conftest import ladder, python, regrets, script, write

import triworld as tw


def cases(module):
    found = [held for held in vars(module).values() if hasattr(held, "said")]
    return pytest.mark.parametrize("policy", found, ids=lambda policy: policy.__name__)


def failures(module, folder):
    """The reason for which each policy of `module` failed. One study saves the workers' starts."""
    found = [held for held in vars(module).values() if hasattr(held, "said")]
    with pytest.raises(tw.RunError) as raised:
        tw.run(ladder(*found, "uniform", horizon=2000), folder / "out", workers=2)
    assert f"has {len(found) - 3} more" in str(raised.value)
    assert raised.value.study.runs.algorithm.tolist() == ["uniform"]
    return {reason.split()[0]: reason for reason in raised.value.study.failures}


@pytest.fixture(scope="module")
def refusals(tmp_path_factory):
    return failures(refused, tmp_path_factory.mktemp("refused"))


@pytest.fixture(scope="module")
def faults(tmp_path_factory):
    return failures(faulty, tmp_path_factory.mktemp("faulty"))


def marked_line(policy):
    """The number and the code of the line that is marked for `policy`, if there is one."""
    own, first = inspect.getsourcelines(policy)
    for number, line in enumerate(Path(inspect.getfile(policy)).read_text().splitlines(), 1):
        is_own = first <= number < first + len(own) and line.endswith("# here")
        if is_own or line.endswith(f"# here: {policy.__name__}"):
            return number, line.partition("#")[0].strip()
    return None


@cases(refused)
def test_code_that_cannot_be_compiled_gets_its_line_and_a_rewrite(policy, refusals):
    message, (number, code) = refusals[policy.__name__.lower()], marked_line(policy)
    assert f"{policy.__name__} cannot be compiled (refused.py, line {number}): {code}" in message
    reason, remedy = message.split("The reason is")[1].split("To mend it")
    assert policy.said[0] in reason and policy.said[1] in remedy
    assert len(message) < 600


@cases(faulty)
def test_a_fault_in_an_unchecked_round_names_the_class_the_round_and_the_line(policy, faults):
    message = faults[policy.__name__.lower()]
    assert f"{policy.__name__} failed in round {faulty.ROUND}: " in message
    assert policy.said in message
    if line := marked_line(policy):
        assert f"(faulty.py, line {line[0]})" in message


def test_a_float_is_not_cut_in_an_attribute_that_starts_as_an_integer():
    @tw.compiled
    class Summing(tw.Policy):
        def __init__(self, problem, rng):
            self.total = self.best = 0

        def choose(self, arms):
            tw.record(total=self.total, best=self.best)
            return 0

        def observe(self, arm, value):
            self.best, self.total = self.total, self.total + 0.25

    last = tw.run(ladder(Summing, horizon=5001), "out").metrics.groupby("metric").value.last()
    assert last.to_dict() == {"best": 1249.75, "total": 1250.0}


PLUGIN = """
import triworld as tw

ARM = 0

@tw.compiled
class Mine(tw.Policy):
    def __init__(self, problem, rng, arm=None):
        global ARM
        ARM = ARM if arm is None else arm

    def choose(self, arms):
        return ARM

    def observe(self, arm, value):
        pass

class Meddling(tw.World):
    def round(self, t):
        global ARM
        ARM = int(t > 1500)
        return [[1.0], [0.5]], [0.0, 0.0]
"""


def test_a_global_that_differs_between_the_runs_of_one_worker_is_compiled_again():
    write("mine.py", PLUGIN)
    experiment = ladder({"kind": "mine", "sweep": {"arm": [0, 2, 1]}}, horizon=5000)
    runs = tw.run(experiment, "out", plugins=["mine.py"], workers=1).runs
    assert dict(zip(runs.arm, runs.regret.round(6), strict=True)) == {0: 0, 1: 500, 2: 1000}


def test_a_global_that_changes_during_a_run_fails_it():
    write("mine.py", PLUGIN)
    experiment = ladder("mine", horizon=5000)
    experiment["environment"] = [{"name": "w", "world": {"kind": "meddling"}}]
    with pytest.raises(tw.RunError, match=r"Mine failed in round \d+: `ARM` was changed during"):
        tw.run(experiment, "out", plugins=["mine.py"])


def test_a_global_that_is_edited_between_studies_is_noticed():
    for arm in (1, 2):
        script(f"import numpy\nARMS = numpy.array([{arm}])\ntw.compiled(Mine)", "ARMS[0]")
        assert f"regrets [{10.0 * arm}, {10.0 * arm}]" in python("main.py")


def test_a_compiled_form_that_differs_from_the_python_form_fails_every_run():
    @tw.compiled
    class Wrapping(tw.Policy):
        """Python's integers have no limit, but a sum in compiled code wraps around."""

        def __init__(self, problem, rng):
            self.t, self.large = 0, 1

        def choose(self, arms):
            self.t += 1
            if self.t % 10 == 0:
                self.large += self.large
            return 0

        def observe(self, arm, value):
            pass

    with pytest.raises(tw.RunError) as raised:
        tw.run(ladder(Wrapping, horizon=700, repetitions=3), "out", workers=1)
    said = "failed 3 .* Wrapping failed in round 630: the compiled `choose` .* about `self.large`"
    assert re.search(f"{said}, which is {2**63} in Python and {-(2**63)} when", str(raised.value))


def test_ties_that_rounding_breaks_in_another_way_are_no_disagreement():
    @tw.compiled
    class Longest(tw.Policy):
        def choose(self, arms):
            self.arm = np.argmax((arms * arms).sum(axis=1))
            return self.arm

        def observe(self, arm, value):
            pass

    arms = {"generate": "sphere", "dimension": 12, "count": 9, "redraw": "round"}
    experiment = ladder(Longest, horizon=300, arms=arms, theta={"generate": "sphere"})
    # The forms do differ here: NumPy adds twelve numbers in another order than a loop does.
    assert regrets(experiment) != regrets(experiment, "python", workers=0)
