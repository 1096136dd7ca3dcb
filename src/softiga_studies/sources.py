"""A fingerprint of the project's source files that a script imports, for its rule to depend on.

Snakemake reruns a rule when its script changes, but it does not follow imports.
"""

import ast
import hashlib
from functools import cache
from pathlib import Path


@cache
def _imported(file: Path, root: Path) -> frozenset[Path]:
    modules: list[Path] = []
    statements = list(ast.parse(file.read_bytes()).body)
    for node in statements:
        statements += getattr(node, "body", [])
        if isinstance(node, ast.Import):
            modules += [root.joinpath(*alias.name.split(".")) for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            base = file.parents[node.level - 1] if node.level else root
            package = base.joinpath(*(node.module or "").split("."))
            modules += [package, *(package / alias.name for alias in node.names)]
    packages = {p for module in modules for p in (module, *module.parents) if root in p.parents}
    candidates = [m.with_suffix(".py") for m in modules] + [p / "__init__.py" for p in packages]
    return frozenset(filter(Path.is_file, candidates))


@cache
def fingerprint(root: Path, *files: Path) -> str:
    """Of the contents of some files, and of all under `root` that they import, directly or not."""
    found = list(files)
    for file in found:
        found += _imported(file, root).difference(found)
    digests = sorted(hashlib.sha256(file.read_bytes()).digest() for file in found)
    return hashlib.sha256(b"".join(digests)).hexdigest()[:16]
