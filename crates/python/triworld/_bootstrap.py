"""The first code of a worker. It makes the worker import each module that its parent has imported.

It runs as a script, and imports only what is built into Python, because the path is not set yet.
"""

import marshal
import os
import sys
from importlib.machinery import ModuleSpec, PathFinder


class ParentsModules:
    """Finds a top-level module in the folder where the parent found it."""

    finds_files = True

    def __init__(self, folders: dict[str, str]) -> None:
        self.folders = folders

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return PathFinder.find_spec(name, [self.folders[name]]) if name in self.folders else None


def read(count: int) -> bytes:
    """Reads no further than `count` bytes, because the worker's requests follow."""
    found = b""
    while len(found) < count:
        found += os.read(0, count - len(found)) or sys.exit(1)
    return found


if __name__ == "__main__":
    # In a group of its own, Ctrl-C does not reach it, and the parent can end its children with it.
    if sys.platform != "win32":
        os.setpgid(0, 0)
    sys.path[:], folders, channel = marshal.loads(read(int.from_bytes(read(8), "little")))
    sys.meta_path.insert(sys.meta_path.index(PathFinder), ParentsModules(folders))

    from triworld._worker import main

    main(channel)
