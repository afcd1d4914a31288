"""The user's own modules: finding their files, and running exactly the text that was hashed."""

import ast
import base64
import functools
import hashlib
import importlib.util
import json
import os
import re
import site
import sys
import sysconfig
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType

from ._errors import InputError, users_traceback

Snapshot = dict[str, bytes]
Watcher = Callable[[ModuleType], AbstractContextManager[object]]
PLUGIN_PREFIX = "_triworld_plugin_"

_INSTALLED = [
    Path(folder).resolve()
    for folder in [
        *(sysconfig.get_path(name) for name in ("stdlib", "platstdlib", "purelib", "platlib")),
        *site.getsitepackages(),
        str(site.getusersitepackages()),
        str(Path(__file__).parent),
    ]
]


@functools.cache
def is_installed(path: str | Path) -> bool:
    """Whether it belongs to Python or to an installed package, and so is not the user's own."""
    place = Path(path).resolve()
    return any(map(place.is_relative_to, _INSTALLED)) or any(
        part.name in _installed_in(part.parent) for part in [place, *place.parents]
    )


@functools.cache
def _installed_in(folder: Path) -> set[str]:
    """What pip has put into `folder`, as with `--target`, or for the modules of a cluster."""
    try:
        records = [file.read_text(errors="replace") for file in folder.glob("*.dist-info/RECORD")]
    except OSError:
        return set()
    return {re.split("[/,]", line)[0] for record in records for line in record.splitlines()} - {""}


def files_of(name: str) -> list[Path]:
    """The files of a top-level module or package, if it is the user's own. Nothing is imported."""
    spec = getattr(sys.modules.get(name), "__spec__", None) or _find_spec(name)
    if spec is None:
        return []
    folders = [Path(folder).resolve() for folder in spec.submodule_search_locations or []]
    places = folders or ([Path(spec.origin).resolve()] if spec.has_location and spec.origin else [])
    own = [place for place in places if not is_installed(place)]
    return sorted(file for place in own for file in (place.rglob("*.py") if folders else [place]))


def _find_spec(name: str, path: Sequence[str] | None = None) -> ModuleSpec | None:
    """Asks Python's own finders, that of a worker, and those that `pip install -e` adds."""
    for finder in sys.meta_path:
        is_editable = "editable" in getattr(finder, "__module__", "").lower()
        finds_files = finder is PathFinder or is_editable or hasattr(finder, "finds_files")
        if finds_files and (spec := finder.find_spec(name, path)):
            return spec
    return None


def _own_spec(name: str, path: Sequence[str] | None) -> ModuleSpec | None:
    """The module's spec, if it is a source file of the user's."""
    is_library = any(map(is_installed, path)) if path else name in sys.builtin_module_names
    spec = None if is_library else _find_spec(name, path)
    if spec and spec.origin and isinstance(spec.loader, SourceFileLoader):
        return None if is_installed(spec.origin) else spec
    return None


class _ImportLog:
    """Notes the state of each of the user's files when it is imported. It finds no module."""

    def __init__(self) -> None:
        files = (
            vars(one).get("__file__") for one in [*sys.modules.values()] if type(one) is ModuleType
        )
        self.stamps = {file: _stamp(file) for file in files if isinstance(file, str)}

    def find_spec(self, name: str, path: Sequence[str] | None, target: object = None) -> None:
        # `importlib.reload` gives a target. Without one, a loaded module is only looked up.
        is_import = target is not None or name not in sys.modules
        if is_import and (spec := _own_spec(name, path)) and spec.origin:
            self.stamps[spec.origin] = _stamp(spec.origin)


def _stamp(file: str) -> tuple[int, int] | None:
    try:
        status = os.stat(file)
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size


_imports = _ImportLog()
sys.meta_path.insert(0, _imports)


def edit_warning(module: ModuleType) -> str | None:
    """What to say if the file of `module` was edited after this process imported it."""
    file = getattr(module, "__file__", None) or ""
    if _imports.stamps.get(file, now := _stamp(file)) == now:
        return None
    return (
        f"{Path(file).name} was edited after it was imported; the workers run the edited file, "
        "without any value that you have set on it; restart Python, or reload the module"
    )


def freeze(snapshot: Snapshot) -> bytes:
    texts = {file: base64.b64encode(text).decode() for file, text in snapshot.items()}
    return json.dumps(texts).encode()


def thaw(file: str) -> Snapshot:
    """What `freeze` made, from `file`."""
    try:
        texts = json.loads(Path(file).read_bytes())
        return {name: base64.b64decode(text) for name, text in texts.items()}
    except (OSError, ValueError, AttributeError, TypeError) as error:
        raise InputError(f"{file}: cannot be read: {error}; submit the study again") from None


def imports_in(source: bytes) -> Iterator[str]:
    """The top-level modules that `source` imports, wherever in it."""
    try:
        nodes = ast.walk(ast.parse(source))
    except (SyntaxError, ValueError):
        return
    for node in nodes:
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
            yield node.module.partition(".")[0]


class SnapshotLoader(SourceFileLoader):
    """Compiles given text. A cached .pyc can outlive an edit that keeps the size and the second."""

    def __init__(self, name: str, path: str, source: bytes, watcher: Watcher = nullcontext) -> None:
        super().__init__(name, path)
        self.source, self.watcher = source, watcher

    def get_code(self, fullname: str) -> CodeType:
        return compile(self.source, self.path, "exec", dont_inherit=True)

    def exec_module(self, module: ModuleType) -> None:
        with self.watcher(module):
            super().exec_module(module)


class SnapshotFinder:
    """Serves the user's modules from a snapshot, so that an edit in mid-run does not reach them.

    Each of the user's modules runs inside the context that `watcher` makes for it.
    """

    def __init__(self, snapshot: Snapshot, watcher: Watcher = nullcontext) -> None:
        self.snapshot, self.watcher = snapshot, watcher

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        spec = _own_spec(name, path)
        if spec is None or spec.origin is None:
            return None
        file = Path(spec.origin).resolve()
        source = self.snapshot[str(file)] if str(file) in self.snapshot else file.read_bytes()
        spec.loader = SnapshotLoader(name, spec.origin, source, self.watcher)
        return spec


def load_plugin(path: Path, snapshot: Snapshot) -> ModuleType:
    """Runs a file as a module of its own, which can import those beside it."""
    file = path.resolve()
    try:
        source = snapshot[str(file)] if str(file) in snapshot else file.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}; check the path") from None
    snapshot[str(file)] = source
    name = PLUGIN_PREFIX + hashlib.sha256(bytes(file)).hexdigest()[:16]
    spec = ModuleSpec(name, SnapshotLoader(name, str(file), source), origin=str(file))
    spec.has_location = True
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    if str(file.parent) not in sys.path:
        sys.path.insert(0, str(file.parent))
    try:
        SnapshotLoader(name, str(file), source).exec_module(module)
    except (Exception, SystemExit) as error:
        raise InputError(
            f"{path}: cannot be loaded; mend this:\n{users_traceback(error)}"
        ) from None
    return module
