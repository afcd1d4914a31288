"""The user's own modules: finding their files, and running exactly the text that was hashed."""

import ast
import hashlib
import importlib.util
import site
import sys
import sysconfig
from collections.abc import Iterator, Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType

from ._errors import InputError, users_traceback

Snapshot = dict[str, bytes]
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


def files_of(name: str) -> list[Path]:
    """The files of a top-level module or package, if it is the user's own. Nothing is imported."""
    spec = getattr(sys.modules.get(name), "__spec__", None) or PathFinder.find_spec(name)
    if spec is None:
        return []
    folders = [Path(folder).resolve() for folder in spec.submodule_search_locations or []]
    places = folders or ([Path(spec.origin).resolve()] if spec.has_location and spec.origin else [])
    own = [place for place in places if not any(map(place.is_relative_to, _INSTALLED))]
    return sorted(file for place in own for file in (place.rglob("*.py") if folders else [place]))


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

    def __init__(self, name: str, path: str, source: bytes) -> None:
        super().__init__(name, path)
        self.source = source

    def get_code(self, fullname: str) -> CodeType:
        return compile(self.source, self.path, "exec", dont_inherit=True)


class SnapshotFinder:
    """Serves the user's modules from a snapshot, so that an edit in mid-run does not reach them."""

    def __init__(self, snapshot: Snapshot) -> None:
        self.snapshot = snapshot

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path, target)
        if spec is None or spec.origin is None or not isinstance(spec.loader, SourceFileLoader):
            return None
        source = self.snapshot.get(str(Path(spec.origin).resolve()))
        if source is None:
            return None
        spec.loader = SnapshotLoader(name, spec.origin, source)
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
