import pandas as pd
import pytest
from conftest import COMMAND, EXAMPLES, ROOT, policy, shell, study

import triworld as tw

KEY = ["track", "column", "dimension"]


def test_a_numpy_linucb_gets_the_rows_of_the_built_in_one_in_a_quick_benchmark():
    said = shell(COMMAND, "benchmark", "my-linucb", "--plugin", EXAMPLES / "linucb.py", "--quick")
    assert "cannot be cited" in said and "million rounds" in said
    board = tw.open("benchmark").leaderboard
    ours = board[board.entered]
    stored = board[(board.algorithm == "linucb") & (board.constants != "tuned")]
    pairs = ours.merge(stored, on=KEY, suffixes=("", "_stored"))
    assert len(pairs) == len(ours) == 7 and ours["rank"].notna().all()
    # The two break the tie of the first round differently, so their runs are not the same.
    assert ((pairs.low <= pairs.high_stored) & (pairs.low_stored <= pairs.high)).all(), pairs
    assert (ours.query("column == 'stochastic'")["mean"] < 500).all(), ours


def test_the_function_takes_a_name_and_gives_the_stored_rows():
    result = tw.benchmark("uniform", out="bench", workers=2)
    stored = pd.read_csv(ROOT / "results/league/leaderboard.csv").query("algorithm == 'uniform'")
    ours = result.leaderboard.query("entered")
    assert (
        ours[[*KEY, "mean", "rank"]].values.tolist()
        == stored[[*KEY, "mean", "rank"]].values.tolist()
    )
    assert "> uniform" in repr(result) and "<mark>uniform</mark>" in result._repr_html_()
    assert (result.folder / "figures/leaderboard.pdf").exists()


def test_a_policy_that_crashes_on_changing_arms_has_no_rank_there():
    def choose(self, arms):
        return len(self.problem.arms) - 1

    with pytest.raises(tw.RunError, match="no rank") as raised:
        tw.benchmark({"kind": policy(choose), "name": "Last arm"}, out="bench", quick=True)
    ranks = raised.value.study.leaderboard.query("algorithm == 'Last arm'").groupby("track")["rank"]
    assert ranks.count().to_dict() == {"fixed": 4, "changing": 0}


def test_bad_input_is_refused():
    for arguments, said in [
        ((3,), "is no algorithm"),
        (({"name": "x"},), "kind"),
        (("ftlr",), "`ftrl`"),
    ]:
        with pytest.raises(tw.InputError, match=said):
            tw.benchmark(*arguments)
    with pytest.raises(tw.InputError, match="unknown suite"):
        tw.benchmark("ftrl", suite="v9")
    with pytest.raises(tw.InputError, match="only a study from `benchmark`"):
        _ = tw.run(study("uniform"), out="plain").leaderboard
