"""Opens the page in headless Chromium, and compiles the tables and figures with pdflatex.

Usage: test_outputs.py PATH_TO_TRIWORLD [WHERE_TO_KEEP_THE_ARTICLE]
"""

import json
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import Browser, Page, sync_playwright

NAMES = ["<b>_50%&", "=1+1", "</script><img src=x>", "[a] #1 ~^\\{}$", "a long name " * 12 + "ends"]
ROOT = Path(__file__).resolve().parent.parent
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]

AWKWARD = f"""
name = {json.dumps(NAMES[0])}
repetitions = 8
horizons = [1e2, 1e3, 1e4]

[[environment]]
name = {json.dumps(NAMES[2])}
arms = [[1, 0], [0, 1]]
theta = [0.3, -0.3]
noise = {{ kind = "gaussian", scale = 0.1 }}
sweep = {{ "noise.scale" = [0.1, 0.3] }}

[[environment]]
name = "negative"
arms = [[1, 0], [0, 1]]
theta = [0.5, -0.5]
adversary = {{ kind = "switch", at = 0.5 }}

[[environment]]
name = "zero, with one horizon and one run"
arms = [[1, 0], [0, 1]]
theta = [0, 0]
corruption = {{ kind = "flip", budget = 1 }}
horizons = [1]
repetitions = 1

[[algorithm]]
kind = "ftrl"
sweep = {{ c_multiplier = [0.1, 0.2, 0.3, 0.5, 0.7, 1, 2, 3, 5] }}

[[algorithm]]
kind = "detect-switch"
""" + "".join(f'\n[[algorithm]]\nkind = "exp2"\nname = {json.dumps(name)}\n' for name in NAMES)


PRINTED = r"""
horizons = [100]
algorithm = [{ kind = "linucb" }, { kind = "phased-elimination" }]

[[environment]]
name = "sweep"
arms = [[1, 0], [0, 1]]
theta = [0.1, 0.3]
noise = { kind = "gaussian", scale = 0.1 }
sweep = { "noise.scale" = [0.05, 0.1, 0.2, 0.28, 0.35, 0.42, 0.5] }

[report]
math = true
font = "serif"
bounds.linucb = '\tilde{\mathcal{O}}(\mathbb{E}\frac{d}{\Delta}\left\|{\hat\theta^2}^3\right\|)'
labels.linucb = 'Erdős’s Σ-UCB ($\lambda_t = \frac12$)'
labels.phased-elimination = "Phased Elimination (Liu et al., 2025)"
labels."noise.scale" = '$\sigma$'
figures.sweeps = { x_scale = "linear", y_scale = "linear", y_label = '$\mathbb{E}[R_T]$' }
"""

# A table that has to shrink is an error here.
ARTICLE = r"""
\documentclass[twocolumn]{article}
\usepackage[letterpaper,textwidth=6.75in,textheight=9in,columnsep=0.25in]{geometry}
\usepackage{amsmath,booktabs,graphicx}
\renewcommand{\resizebox}[3]{\errmessage{a table is too wide}}
\newcount\words
\newcommand{\filler}{\words=0 \loop This sentence only fills the page around the floats.
  \advance\words by 1 \ifnum\words<28 \repeat\par}
\begin{document}
\raggedright\raggedbottom
\begin{figure}[t]
  \centering\includegraphics{drift/figures/regret.pdf}\caption{One panel.}
\end{figure}
\input{drift/results}
\begin{figure*}[t]
  \centering\includegraphics{worlds/figures/regret.pdf}\caption{Three worlds.}
\end{figure*}
\filler\filler\filler
\input{worlds/table}
\input{worlds/results}
\filler\filler
\begin{figure*}[t]
  \centering\includegraphics{bench/figures/leaderboard.pdf}\caption{The leaderboard.}
\end{figure*}
\input{bench/leaderboard}
\filler\filler\filler\filler\filler\filler\filler\filler
\begin{figure}[t]
  \centering\includegraphics{printed/figures/sweeps.pdf}\caption{Labels with mathematics.}
\end{figure}
\input{printed/results}
\input{printed/table}
\filler\filler\filler\filler\filler\filler\filler\filler\filler\filler\filler\filler
\filler\filler\filler\filler
\end{document}
"""


def check_controls(page: Page) -> None:
    panel = page.locator("#stochastic-world .panel").first
    assert panel.locator("g.line").count() == 15
    for name in NAMES:
        assert page.locator("#table tbody th", has_text=name).count() > 0, name
    assert page.locator("b, img").count() == 0, "a name became markup"

    page.locator("#algorithms label", has_text="=1+1").click()
    assert panel.locator("g.line").count() == 14
    assert page.locator('g.line[data-label="=1+1"]').count() == 0
    assert "14 of 15" in page.locator("#controls summary").inner_text()

    for axis in "xy":
        ticks, switch = (
            panel.locator(f".{axis}-tick"),
            page.locator(f"#stochastic-world .log-{axis}").first,
        )
        assert switch.is_checked() and "0" not in ticks.all_text_contents()
        switch.click()
        assert not switch.is_checked() and "0" in ticks.all_text_contents()
    linear = (
        page.locator("#stochastic-world details").filter(has_text="within the longest runs").first
    )
    linear.locator("summary").click()
    assert not linear.locator(".log-x").is_checked() and not linear.locator(".log-y").is_checked()

    panel.hover()
    readout = page.locator("#readout").inner_text()
    assert readout.startswith("horizon T: ") and f"{NAMES[0]}: " in readout, readout
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def check_page(browser: Browser, address: str) -> None:
    for scripted in [True, False]:
        page = browser.new_context(java_script_enabled=scripted).new_page()
        seen: list[str] = []
        page.on("request", lambda request, seen=seen: seen.append(request.url))
        page.on("console", lambda message, seen=seen: seen.append(message.text))
        page.on("pageerror", lambda error, seen=seen: seen.append(str(error)))
        page.goto(address)
        if scripted:
            check_controls(page)
        else:
            assert page.locator("#stochastic-world figure > svg").first.is_visible()
            assert not page.locator("#controls").is_visible()
        assert seen == [address], seen


def compiled(source: str, scratch: Path) -> str:
    """The log of pdflatex, which writes paper.pdf."""
    (scratch / "paper.tex").write_text(source)
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "paper.tex"]
    log = subprocess.run(command, cwd=scratch, capture_output=True, text=True, errors="replace")
    assert log.returncode == 0 and "Float too large" not in log.stdout, log.stdout
    return log.stdout


def check_latex(table: Path, scratch: Path) -> str:
    shutil.copy(table, scratch / "table.tex")
    compiled(
        r"\documentclass{article}\usepackage{booktabs,graphicx}"
        r"\begin{document}\input{table}\end{document}",
        scratch,
    )
    return subprocess.check_output(["pdftotext", "paper.pdf", "-"], cwd=scratch, text=True)


def check_article(program: str, scratch: Path) -> None:
    (scratch / "printed.toml").write_text(PRINTED)
    for line in [
        ["run", "printed.toml", "--out", "printed"],
        ["init", "worlds.toml"],
        ["run", "worlds.toml", "--out", "worlds"],
        ["run", ROOT / "experiments/published/drift.toml", "--out", "drift"],
        ["benchmark", "linucb", "--name", "My algorithm", "--out", "bench"],
    ]:
        subprocess.run([program, *line], cwd=scratch, check=True, capture_output=True)
    log = compiled(ARTICLE, scratch)
    assert not re.search("warning|overfull", log, re.IGNORECASE), log
    assert (scratch / "printed/results.tex").read_text().count(r"\begin{table") == 1

    def poppler(*command: str) -> str:
        return subprocess.check_output(command, cwd=scratch, text=True)

    fonts = poppler("pdffonts", "paper.pdf")
    assert "TrueType" in fonts and not re.search("Type 3|CID|Identity| no ", fonts), fonts
    assert "Erdős’s Σ-UCB" in poppler("pdftotext", "printed/figures/sweeps.pdf", "-")
    assert "U+" not in poppler("pdftotext", "paper.pdf", "-")


def main(program: str, article: str | None = None) -> None:
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        scratch = Path(folder)
        (scratch / "awkward.toml").write_text(AWKWARD)
        command = [program, "run", scratch / "awkward.toml", "--out", scratch / "out"]
        subprocess.run(command, check=True, capture_output=True)
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        check_page(browser, (scratch / "out" / "index.html").as_uri())

        for name in ["table.tex", "results.tex"]:
            text = check_latex(scratch / "out" / name, scratch)
            assert all(part in text for part in ["<b>", "50%&", "=1+1", "[a] #1"]), text
        assert "polylog" in check_latex(ROOT / "results" / "table.tex", scratch)
        check_article(program, scratch)
        if article:
            shutil.copy(scratch / "paper.pdf", article)
    print("the page works with and without scripts, and the tables and figures compile")


if __name__ == "__main__":
    main(str(Path(sys.argv[1]).resolve()), *sys.argv[2:])
