"""A worker imports, prints and exits as the user's own process would."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from conftest import python, script, write


def start(body):
    """The head of a script whose policy does `body` when a run starts."""
    lines = ["kept = None", "def start(self, problem, rng):", "    global kept"]
    lines += [f"    {line}" for line in body.split("\n")]
    return "\n".join(["import ctypes, os, sys, threading, time", *lines, "Mine.__init__ = start"])


def is_running(pid):
    status = Path(f"/proc/{pid}/stat")
    return status.exists() and status.read_text().split()[2] != "Z"


def wait_until(holds):
    deadline = time.monotonic() + 60
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_a_package_on_pythonpath_comes_before_the_installed_one(monkeypatch):
    import cloudpickle

    package = Path("low/cloudpickle")
    package.mkdir(parents=True)
    for file in Path(cloudpickle.__file__).parent.glob("*.py"):
        (package / file.name).write_text(file.read_text() + "\nARM = 2\n")
    Path("low/cloudpickle-0.dist-info").mkdir()
    write("low/cloudpickle-0.dist-info/RECORD", "cloudpickle/__init__.py,,")
    monkeypatch.setenv("PYTHONPATH", "low")
    script("import cloudpickle", "getattr(cloudpickle, 'ARM', 0)")
    assert "[20.0, 20.0]" in python("main.py")


def test_a_worker_has_the_settings_of_its_parent():
    script("import numpy as np\nnp.seterr(divide='raise')", "int(np.float64(1) / 0 > 0)")
    assert "FloatingPointError" in python("main.py", status=1)
    script("", "2 - __debug__")
    assert "[20.0, 20.0]" in python("-O", "main.py")


def test_open_files_and_the_output_of_c_are_flushed_at_the_end():
    log = "kept = kept or open('log', 'a')\nkept.write('a run\\n')\nctypes.CDLL(None).puts(b'in C')"
    script(start(log))
    # The third run is the check.
    assert python("main.py").count("in C") == Path("log").read_text().count("a run") == 3


@pytest.mark.parametrize(
    "body",
    [
        "def beat():\n    for _ in range(9000): os.write(1, b'beat'); time.sleep(1e-4)\n"
        "threading.Thread(target=beat, daemon=True).start()\ntime.sleep(0.05)",
        "with open(os.devnull, 'w') as sys.stdout: pass",
        "os.write(1, bytes(range(256)) * 1000)",
    ],
    ids=["thread", "closed", "bytes"],
)
def test_nothing_that_is_done_to_standard_output_fails_a_run(body):
    script(start(body), "1")
    assert "[10.0, 10.0]" in python("main.py")


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
@pytest.mark.parametrize("ending, status", [("pass", 0), ("os._exit(9)", 1)])
def test_the_child_of_a_worker_neither_blocks_the_run_nor_outlives_it(ending, status):
    fork = "if not (pid := os.fork()): time.sleep(900)\nopen('pids', 'a').write(f'{pid} ')"
    script(start(f"{fork}\n{ending}"))
    assert ("its worker died" in python("main.py", status=status)) == bool(status)
    wait_until(lambda: not any(map(is_running, Path("pids").read_text().split())))


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
def test_a_signal_leaves_no_worker_and_no_large_table(number):
    Path("tmp").mkdir()
    script(start("open('pid', 'w').write(str(os.getpid()))\ntime.sleep(900)"))
    large = "contexts=dict(file=__import__('numpy').arange(9e4).reshape(-1, 3) % 2, label=0))\n#"
    write("main.py", Path("main.py").read_text().replace("arms=[[1", large))
    with subprocess.Popen(
        [sys.executable, "main.py"], env=os.environ | {"TMPDIR": "tmp"}
    ) as parent:
        wait_until(lambda: Path("pid").exists() and Path("pid").read_text())
        assert list(Path("tmp").rglob("*.npy"))
        parent.send_signal(number)
    assert parent.returncode == -number
    wait_until(lambda: not is_running(Path("pid").read_text()) and not any(Path("tmp").iterdir()))


def test_log_records_reach_the_handlers_of_the_script():
    head = "import logging\nlogging.basicConfig(filename='log', level=logging.INFO)\n"
    script(head + start("logging.getLogger('x').info('run %s', rng)\nlogging.debug('no')"))
    python("main.py")
    assert [line[:20] for line in Path("log").read_text().splitlines()] == [
        "INFO:x:run Generator"
    ] * 3


def test_a_pool_of_processes_finds_the_functions_of_the_script():
    head = "import multiprocessing\ndef square(x):\n    return x * x\n"
    pool = "with multiprocessing.get_context('fork').Pool(1) as pool:\n    pool.map(square, [1])"
    script(head + start(pool))
    assert "regrets" in python("main.py")


def test_a_policy_that_changes_the_folder_does_not_move_the_results():
    Path("elsewhere").mkdir()
    script(start(f"os.chdir({str(Path('elsewhere').absolute())!r})") + "\nworkers = 0")
    python("main.py")
    assert Path("out/runs.csv").exists() and not Path("elsewhere/out").exists()
