"""Scripts that were written against a release keep working. Never regenerate released/."""

import json
import runpy
from pathlib import Path

import pytest
from interface import describe

RELEASED = Path(__file__).parent / "released"


def accepts_the_same_calls(new, old):
    def positional(parameters):
        return [one["name"] for one in parameters if one["kind"].startswith("POSITIONAL")]

    # A required parameter may gain a default.
    by_name = {one["name"]: one for one in new}
    is_kept = all(one.items() <= by_name.get(one["name"], {}).items() for one in old)
    added = [one for one in new if one["name"] not in {known["name"] for known in old}]
    return (
        is_kept
        and positional(new)[: len(positional(old))] == positional(old)
        and all("default" in one or one["kind"].startswith("VAR") for one in added)
    )


@pytest.mark.parametrize("release", sorted(RELEASED.glob("*.json")), ids=lambda path: path.stem)
def test_every_released_name_takes_the_calls_that_it_took(release):
    now = describe()
    for name, old in json.loads(release.read_text()).items():
        new = now[name]
        assert accepts_the_same_calls(new.get("parameters", []), old.get("parameters", [])), name
        assert set(old.get("bases", [])) <= set(new.get("bases", [])), name
        assert set(new.get("abstract", [])) <= set(old.get("abstract", [])), name


@pytest.mark.parametrize("script", sorted(RELEASED.glob("*.py")), ids=lambda path: path.stem)
def test_a_script_of_each_release_runs_unchanged(script):
    runpy.run_path(str(script), run_name="__main__")
    assert Path("study/table.tex").exists()
