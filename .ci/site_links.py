"""A hook of MkDocs. It brings the files outside docs/ that the manual links to into the site.

So the same relative links work in the repository and on the site, which needs no network.
"""

import os
import re
from pathlib import Path
from typing import Any

from mkdocs.structure.files import File, InclusionLevel

ROOT = Path(__file__).resolve().parent.parent
DOCS = ROOT / "docs"
LINK = re.compile(r"(?<=\]\()([^)#:\s]+)(?=[)#])")
CODE = re.compile(r"(```.*?```|`[^`\n]*`)", re.DOTALL)
SHOWN_AS_TEXT = {".c": "c", ".cff": "yaml", ".py": "python", ".rs": "rust", ".toml": "toml", "": ""}
# A page outside the manual would only crowd the results of a search.
UNSEARCHED = "---\nsearch:\n  exclude: true\n---\n"


def place(path: Path) -> str:
    """Where the file or folder at `path` is, among the sources of the site."""
    if DOCS in path.parents:
        return path.relative_to(DOCS).as_posix()
    name = f"repository/{path.relative_to(ROOT).as_posix()}"
    if path.is_dir():
        return f"{name}/files.md"
    return f"{name}.md" if path.suffix in SHOWN_AS_TEXT else name


def relinked(text: str, source: Path, found: list[Path]) -> str:
    """`text` with its links as they are on the site. Their targets are added to `found`."""

    def link(match: re.Match[str]) -> str:
        target = ((source if source.is_dir() else source.parent) / match[1]).resolve()
        if not target.exists():
            return match[1]
        found.append(target)
        return os.path.relpath(place(target), os.path.dirname(place(source)) or ".")

    parts = CODE.split(text)
    return "".join(part if part.startswith("`") else LINK.sub(link, part) for part in parts)


def page_of(path: Path) -> str:
    title = f"# {path.relative_to(ROOT).as_posix()}\n\n"
    if path.is_dir():
        names = sorted(one.name for one in path.iterdir() if one.name[0] not in "._")
        readable = [name for name in names if Path(name).suffix in (".md", ".py", ".rs", ".toml")]
        items = (f"[{name}]({name})" if name in readable else name for name in names)
        return title + "".join(f"- {item}\n" for item in items)
    if path.suffix == ".md":
        return path.read_text()
    return f"{title}````{SHOWN_AS_TEXT[path.suffix]}\n{path.read_text()}\n````\n"


def on_files(files: Any, config: Any) -> Any:
    waiting: list[Path] = []
    for page in files.documentation_pages():
        page.content_string = relinked(page.content_string, DOCS / page.src_uri, waiting)
    while waiting:
        path = waiting.pop()
        if files.get_file_from_path(place(path)):
            continue
        content: str | bytes
        if place(path).endswith(".md"):
            content = UNSEARCHED + relinked(page_of(path), path, waiting)
        else:
            content = path.read_bytes()
        hidden = InclusionLevel.NOT_IN_NAV
        files.append(File.generated(config, place(path), content=content, inclusion=hidden))
    return files
