"""The reference pages for Python and for the keys. `just docs` writes them from the docstrings."""

import ast
import os
import pydoc
import re
from pathlib import Path

import pytest
from conftest import ROOT, study

import triworld as tw

# The source of the checkout, because only the source has the docstrings of attributes.
PACKAGE = ROOT / "crates/python/triworld"
SECTIONS = {
    "Running": ["run", "benchmark", "tune", "open", "check", "Study"],
    "Your own algorithm": ["Policy", "Identifier", "Problem", "compiled", "argmax", "record"],
    "Your own world": ["World", "reveal"],
    "A built-in algorithm in your own loop": ["Player"],
    "Errors": ["TriworldError", "InputError", "RunError", "ContractError"],
}
NOTICE = "<!-- `just docs` writes this page from the docstrings of the package. -->\n"


def definition(name):
    module = getattr(tw, name).__module__.partition(".")[2] or "_engine"
    files = [PACKAGE / f"{module}{end}" for end in (".py", ".pyi", "/__init__.py")]
    body = ast.parse(next(file for file in files if file.exists()).read_text()).body
    return next(node for node in body if getattr(node, "name", None) == name)


def one_line(text):
    return " ".join(text.split()).replace("|", r"\|")


def signature(function):
    arguments = function.args
    for argument in ast.walk(arguments):
        if isinstance(argument, ast.arg):
            argument.annotation = None
    written = ast.unparse(arguments).replace("_USUAL_FIGURE", "'cumulative'")
    return f"({re.sub(r'^self(, )?', '', written)})"


def members(body):
    """Each documented attribute and method, with its docstring."""
    for before, node in zip([None, *body], body, strict=False):
        if isinstance(node, ast.If):
            yield from members(node.body)
        elif isinstance(node, ast.FunctionDef) and node.name == "__init__":
            yield from members([one for one in node.body if not isinstance(one, ast.FunctionDef)])
        elif isinstance(node, ast.FunctionDef) and not node.name.startswith("_"):
            is_property = any("property" in ast.unparse(one) for one in node.decorator_list)
            yield node.name + ("" if is_property else signature(node)), ast.get_docstring(node)
        elif isinstance(before, ast.AnnAssign | ast.Assign) and isinstance(node, ast.Expr):
            target = before.target if isinstance(before, ast.AnnAssign) else before.targets[0]
            if isinstance(node.value, ast.Constant):
                yield ast.unparse(target).removeprefix("self."), node.value.value


def table(heading, node):
    rows = [f"| `{name}` | {one_line(text)} |\n" for name, text in members(node.body)]
    return f"\n| {heading} | meaning |\n|---|---|\n{''.join(rows)}" if rows else ""


def python_page():
    text = f"# Python\n\n{NOTICE}\nAll names are those of `import triworld as tw`.\n"
    for title, names in SECTIONS.items():
        text += f"\n## {title}\n"
        for name in names:
            node = definition(name)
            is_class = isinstance(node, ast.ClassDef)
            starts = [one for one in node.body if getattr(one, "name", "") == "__init__"]
            called = [node] if not is_class else starts * (name in ("Policy", "World", "Player"))
            text += f"\n### tw.{name}\n\n"
            text += "".join(f"```text\ntw.{name}{signature(one)}\n```\n\n" for one in called)
            text += ast.get_docstring(node) + "\n" + (table("member", node) if is_class else "")
    return text


def keys_page():
    module = ast.parse((PACKAGE / "keys.py").read_text())
    text = f"# Keys of an experiment\n\n{NOTICE}\n"
    text += "The keys are the same in a TOML file and in a Python dict. "
    text += "Each heading is also a type in `tw.keys`, from which an editor offers the keys.\n"
    for node in module.body:
        if isinstance(node, ast.ClassDef):
            text += f"\n## {node.name}\n\n{ast.get_docstring(node)}\n{table('key', node)}"
    return text


@pytest.mark.parametrize("name, page", [("python.md", python_page), ("keys.md", keys_page)])
def test_the_page_is_up_to_date(name, page):
    path = ROOT / "docs/reference" / name
    if os.environ.get("TRIWORLD_WRITE_DOCS"):
        path.write_text(page())
    assert path.read_text() == page(), "run `just docs`"


def test_the_reference_and_help_have_every_public_name_and_import_star_has_no_new_one():
    listed = {name for names in SECTIONS.values() for name in names}
    public = {name for name, held in vars(tw).items() if callable(held) and name[0] != "_"}
    assert listed == public
    shown = pydoc.render_doc(tw, renderer=pydoc.plaintext)
    assert all(re.search(rf"\n    (class )?{name}\(", shown) for name in public)
    exec("from triworld import *", imported := {})
    assert "run" in imported and not {"World", "compiled", "keys"} & imported.keys()


def test_an_editor_sees_the_optional_hooks_but_no_class_inherits_them():
    hooks = {"Policy": ["distribution", "theta_estimate"], "World": ["feedback"]}
    for name, methods in (hooks | {"Identifier": ["has_stopped"]}).items():
        declared = [member.partition("(")[0] for member, _ in members(definition(name).body)]
        assert all(one in declared and not hasattr(getattr(tw, name), one) for one in methods)


def accepted(experiment):
    """The keys that the engine names in its error for the unknown key `zzz`."""
    with pytest.raises(tw.InputError, match="unknown key `zzz`") as raised:
        tw.run(experiment, "out")
    return set(str(raised.value).partition("use one of: ")[2].split(", "))


def test_the_typed_keys_are_exactly_those_that_the_engine_accepts():
    Path("table.csv").write_text("a,b\n1,0\n0,1\n")
    odd, keys = {"zzz": 1}, tw.keys
    generators = "sphere gaussian soare subsets paths end-of-optimism".split()
    vectors = [study("uniform", arms={"generate": name} | odd) for name in generators]
    vectors += [study("uniform", theta={"generate": "sphere"} | odd)]
    vectors += [study("uniform", theta={"file": "table.csv"} | odd)]
    vectors += [study("uniform", arms=None, contexts={"file": "table.csv"} | odd)]
    for typed, experiments in [
        (keys.Experiment, [study("uniform") | odd]),
        (keys.Environment, [study("uniform", **odd)]),
        (keys.Algorithm, [study({"kind": "uniform"} | odd)]),
        (keys.Corruption, [study("uniform", corruption={"kind": "flip"} | odd)]),
        (keys.Report, [study("uniform") | {"report": odd}]),
        (keys.Figure, [study("uniform") | {"report": {"figures": {"sweeps": odd}}}]),
        (keys.Vectors, vectors),
    ]:
        assert set(typed.__annotations__) == set().union(*map(accepted, experiments))
