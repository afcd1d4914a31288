"""Policies that use torch, jax or numba. `just test-python libraries` installs those."""

import pytest
from conftest import python, script


@pytest.mark.parametrize("head", ["import torch", ""])
def test_torch_is_seeded_for_each_run(head):
    pytest.importorskip("torch")
    draw = "def draw():\n    import torch\n    return int(torch.randint(3, ()))"
    found = []
    for workers in (0, 1, 2):
        fresh = "import shutil\nshutil.rmtree('out', ignore_errors=True)"
        script(f"{head}\n{draw}\n{fresh}\nworkers = {workers}", "draw()")
        said = python("main.py")
        assert "warning" not in said
        found.append(said.partition("regrets")[2].splitlines()[0])
    first, second = found[0].strip(" []").split(", ")
    assert len(set(found)) == 1 and first != second


@pytest.mark.parametrize("library, compile_", [("numba", "njit"), ("jax", "jit")])
def test_a_compiled_helper_is_reused_until_it_is_edited(library, compile_):
    pytest.importorskip(library)
    for back, regret, reused in [(1, 20, 0), (1, 20, 2), (2, 10, 0)]:
        helper = f"@{library}.{compile_}\ndef pick(arms):\n    return len(arms) - {back}"
        script(f"import {library}\n{helper}", "int(pick(arms))")
        said = python("main.py")
        assert f"[{regret}.0, {regret}.0]" in said and f"reused {reused} of 2" in said
        assert "warning" not in said and "note" not in said
