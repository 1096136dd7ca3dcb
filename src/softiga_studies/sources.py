"""A fingerprint of the project's source files that a job imports, for its rule to depend on.

Snakemake reruns a rule when its script changes, but it does not follow imports.
"""

import ast
import hashlib
import importlib.util
from collections.abc import Iterable
from dataclasses import dataclass
from fnmatch import fnmatch
from functools import cache
from pathlib import Path

import numpy
import scipy

PACKAGES = ("softiga", "softiga_studies")
# The parts that the solver imports, but does not run for a named shape on a given mesh. An edit to
# them keeps the cached references. A test traces those solves, and fails if one of them runs.
IDLE_IN_A_REFERENCE = (
    "softiga/_depth.py",
    "softiga/_io/*",
    "softiga/_load.py",
    "softiga/_version.py",
    "softiga/_adaptive/default_tolerance.py",
    "softiga/_adaptive/contact_energies.py",
    "softiga/_bases/bsplines/radial_fit.py",
    "softiga/_bases/bsplines/sampled_mass.py",
    "softiga/_methods/dvr/*",
    "softiga/_methods/spectral_elements/*",
    "softiga/_methods/soft_iga/matrices.py",
    "softiga/_model/harmonic_trap.py",
    "softiga/_model/scattering/*",
    "softiga/_model/terms/spatial_pair.py",
    "softiga/_model/terms/three_body.py",
    "softiga/_model/terms/varying_mass.py",
    "softiga/_model/triple_means.py",
    "softiga/_potentials/formula/*",
    "softiga/_potentials/keldysh.py",
    "softiga/_potentials/table/*",
    "softiga/_result/archive.py",
    "softiga/_result/distributions.py",
    "softiga/_result/expectation.py",
    "softiga/_result/plot/*",
    "softiga/_result/report.py",
    "softiga/_separation/*",
)


def library_versions() -> dict[str, str]:
    """Give the versions of the libraries that this Python's numbers depend on."""
    return {"numpy": numpy.__version__, "scipy": scipy.__version__}


@dataclass(frozen=True)
class Sources:
    """The folders of PACKAGES, in their order."""

    folders: tuple[Path, ...]

    @classmethod
    def imported(cls) -> "Sources":
        """The copies that this Python runs, which need not be the clone's."""
        specs = map(importlib.util.find_spec, PACKAGES)
        return cls(tuple(Path(str(spec.origin)).resolve().parent for spec in specs if spec))

    @classmethod
    def of_clone(cls, root: Path) -> "Sources":
        return cls(tuple((root / "src" / name).resolve() for name in PACKAGES))

    def fingerprint(self, script: Path, without: tuple[str, ...] = ()) -> str:
        """Return a digest of the contents of the files that a script depends on."""
        return _fingerprint(self, script, without)

    def dependencies(self, script: Path, without: tuple[str, ...] = ()) -> list[Path]:
        """List a script and all that it imports of PACKAGES, directly or not.

        Files that match a pattern of `without` are left out, with all that only they import.
        """
        found = [script]
        for file in found:
            for imported in _imported(self, file).difference(found):
                if not any(fnmatch(imported.as_posix(), f"*/{pattern}") for pattern in without):
                    found.append(imported)
        return found

    def files(self, modules: Iterable[str]) -> set[Path]:
        """Those that run when these modules are imported; none for a name from elsewhere."""
        found = set()
        for package, *parts in (module.split(".") for module in modules):
            if package in PACKAGES:
                folder = self.folders[PACKAGES.index(package)]
                for place in (folder.joinpath(*parts[:n]) for n in range(len(parts) + 1)):
                    found |= {place / "__init__.py", place.with_suffix(".py")}
        return set(filter(Path.is_file, found))


@cache
def _imported(sources: Sources, file: Path) -> set[Path]:
    home = [f for f in sources.folders if f in file.parents]
    package = file.parent.relative_to(home[0].parent).parts if home else ()
    modules: list[str] = []
    statements = list(ast.parse(file.read_bytes()).body)
    for node in statements:
        statements += getattr(node, "body", [])
        if isinstance(node, ast.Import):
            modules += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) + 1 - node.level] if node.level else ()
            start = ".".join(filter(None, [*base, node.module]))
            modules += [f"{start}.{alias.name}" for alias in node.names]
    return sources.files(modules)


@cache  # every job of a rule asks for the same one, and a sweep may have hundreds
def _fingerprint(sources: Sources, script: Path, without: tuple[str, ...]) -> str:
    files = sources.dependencies(script, without)
    digests = sorted(hashlib.sha256(file.read_bytes()).digest() for file in files)
    return hashlib.sha256(b"".join(digests)).hexdigest()[:16]
