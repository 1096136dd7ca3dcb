"""Gather the pages of the manual's site in a folder, for Sphinx to read.

    python docs/site_build/gather_pages.py FOLDER

The manual's links are written for a repository browser, and some lead out of docs/. The site gets
a page under source/ for each file or folder that they reach, so it needs no address of the
repository. README.md becomes the home page, and interface.rst lists the public names.
"""

import os
import posixpath
import re
import shutil
import sys
from pathlib import Path

import softiga

ROOT = Path(__file__).resolve().parents[2]
DOCS, README = ROOT / "docs", ROOT / "README.md"

# The sidebar, under the page that holds each part of it. Sphinx warns of a page that is left out.
NAVIGATION = {
    README: [
        "tutorial",
        "notation",
        "reference",
        "interface",
        "soft_methods",
        "sweeps",
        "limitations",
        "method/index",
        "Replication <replication>",
        "extensions",
        "benchmarks",
        "architecture",
    ],
    DOCS / "method/index.md": [
        "soft_splines",
        "adaptive_splines",
        "grids",
        "four_bodies",
        "three_bodies_in_space",
        "eigen_solvers",
        "error_bar",
        "survey",
        "scattering_and_tables",
        "validation",
    ],
}
# The path of a link, up to its anchor. An address with a scheme, such as https:, does not match.
LINK = re.compile(r"(?<=\]\()[^):#\s]+(?=[)#])")
PICTURES = (".png", ".svg")
LANGUAGES = {".py": "python", ".smk": "python", ".yaml": "yaml", ".toml": "toml"}
# A page under source/ is not in the sidebar, nor in the search, where it would drown the manual.
UNLISTED = "---\norphan: true\nnosearch: true\n---\n"
INTERFACE = """Python interface
================

This page is generated from the docstrings of the public names. The :doc:`reference <reference>`
says what is kept in later releases, and describes the problem file and the command.

.. currentmodule:: softiga
"""


def in_manual(path: Path) -> bool:
    """Tell whether a path is a page or picture of the manual itself."""
    return path == README or (path.is_relative_to(DOCS) and path.suffix in (".md", *PICTURES))


def place_on_site(path: Path) -> str:
    """Return where a file or folder of the repository goes among the gathered pages."""
    if path == README:
        return "index.md"
    if in_manual(path):
        return path.relative_to(DOCS).as_posix()
    place = posixpath.join("source", *path.relative_to(ROOT).parts)
    return place if path.suffix in PICTURES else f"{place}.md"


def markdown_for(path: Path) -> str:
    """Return the page that shows a file or folder, with its links as they are in the repository."""
    title = f"# `{path.relative_to(ROOT).as_posix()}`\n\n"
    if path.is_dir():
        names = sorted(entry.name for entry in path.iterdir())
        shown = [name for name in names if name != "__pycache__" and not name.startswith(".")]
        return UNLISTED + title + "".join(f"- [`{name}`]({name})\n" for name in shown)
    text = path.read_text(encoding="utf-8")
    if path in NAVIGATION:
        entries = "\n".join(NAVIGATION[path])
        return f"{text}\n```{{toctree}}\n:hidden:\n\n{entries}\n```\n"
    if path.suffix == ".md":
        return text if in_manual(path) else UNLISTED + text
    fence = "`" * 8  # longer than any fence in the file
    return f"{UNLISTED}{title}{fence}{LANGUAGES.get(path.suffix, 'text')}\n{text}\n{fence}\n"


def relinked(markdown: str, origin: Path) -> tuple[str, list[Path]]:
    """Point the links on the page of `origin` at the site's pages, and list their targets."""
    folder = origin if origin.is_dir() else origin.parent
    folder_on_site = posixpath.dirname(place_on_site(origin)) or "."
    targets = []

    def link_on_site(link: re.Match[str]) -> str:
        target = Path(os.path.normpath(folder / link[0]))
        if not (target.is_relative_to(ROOT) and target.exists()):
            sys.exit(f"{origin.relative_to(ROOT)} links to {link[0]}, which does not exist")
        targets.append(target)
        return posixpath.relpath(place_on_site(target), folder_on_site)

    return LINK.sub(link_on_site, markdown), targets


def interface_page() -> str:
    """Return the page on which Sphinx sets the docstring of each public class and function."""
    entries = [INTERFACE]
    for name in softiga.__all__:
        member = getattr(softiga, name)
        if isinstance(member, type) and issubclass(member, Exception):
            entries.append(f".. autoexception:: {name}\n")
        elif isinstance(member, type):
            entries.append(f".. autoclass:: {name}\n   :members:\n   :inherited-members:\n")
        elif callable(member):
            entries.append(f".. autofunction:: {name}\n")
    return "\n".join(entries)


def gather(folder: Path) -> None:
    """Write the manual to a folder, with everything that can be reached by following its links."""
    waiting = [README, *DOCS.rglob("*.md")]
    done = set()
    while waiting:
        path = waiting.pop()
        if path in done:
            continue
        done.add(path)
        copy = folder / place_on_site(path)
        copy.parent.mkdir(parents=True, exist_ok=True)
        if path.suffix in PICTURES:
            shutil.copyfile(path, copy)
            continue
        markdown = markdown_for(path)
        if path.is_dir() or path.suffix == ".md":  # source code has no links
            markdown, targets = relinked(markdown, path)
            waiting += targets
        copy.write_text(markdown, encoding="utf-8")
    (folder / "interface.rst").write_text(interface_page(), encoding="utf-8")


if __name__ == "__main__":
    gather(Path(sys.argv[1]))
