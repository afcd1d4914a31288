"""The gallery's scripts, their figures and their page. `just docs` writes the last two."""

import ast
import os
import runpy

import matplotlib
import numpy as np
import pytest
from conftest import ROOT
from matplotlib import pyplot
from PIL import Image

matplotlib.use("agg")
NAMES = """own_policy corruption_budget error_rate routes labelled_table own_world metric_for_print
tuned""".split()
SCRIPTS, FIGURES = ROOT / "examples/gallery", ROOT / "results/gallery"
IS_WRITING = bool(os.environ.get("TRIWORLD_WRITE_DOCS"))


@pytest.mark.parametrize("name", NAMES)
def test_the_script_draws_the_lines_of_its_stored_figure(name):
    pyplot.close("all")
    runpy.run_path(str(SCRIPTS / f"{name}.py"), run_name="__main__")
    figure, stored = pyplot.gcf(), FIGURES / f"{name}.png"
    ends = [line.get_ydata()[-1] for line in figure.axes[0].lines]
    # The pixels depend on the version of matplotlib, so the picture carries its lines' last values.
    if IS_WRITING:
        figure.savefig(stored, dpi=170, metadata={"Comment": " ".join(map(str, ends))})
    with Image.open(stored) as picture:
        np.testing.assert_allclose(ends, np.array(picture.info["Comment"].split(), float), 0.01)
    assert len(ends) > 1


def test_the_page_shows_every_script():
    assert sorted(NAMES) == sorted(path.stem for path in SCRIPTS.glob("*.py"))
    page = (
        "# Gallery\n\n<!-- `just docs` writes this page from examples/gallery. -->\n\n"
        "Each script runs in a few seconds, and needs the extra `plot`. It writes a results folder "
        "with the whole report, and draws one panel with matplotlib. To save that panel, "
        'add `.figure.savefig("name.pdf")` to the last line.\n'
    )
    for name in NAMES:
        source = (SCRIPTS / f"{name}.py").read_text()
        title, text = ast.get_docstring(ast.parse(source)).split("\n\n")
        page += f"\n## {title}\n\n{text} [The script](../examples/gallery/{name}.py):\n\n"
        page += f"```python\n{source.split(3 * chr(34))[2].strip()}\n```\n\n"
        page += f"![{title}](../results/gallery/{name}.png)\n"
    if IS_WRITING:
        (ROOT / "docs/gallery.md").write_text(page)
    assert (ROOT / "docs/gallery.md").read_text() == page, "run `just docs`"
