"""The files of tabulated potentials that a sweep or a study reads.

A run takes the digest of each file once, and keeps a copy under that digest. Points are solved from
bytes that have the digest, so an edit during the run cannot reach them.
"""

import hashlib
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from softiga import InputError

from ..config import Spec
from ..drafts import whole

_MAX_BYTES = 10**7  # more than the solver accepts, so that an endless file is refused too
_UNREADABLE = "unreadable: "  # with the cause, this stands in for the digest of such a file


class ChangedTableError(RuntimeError):
    """The bytes that a run digested are gone, so its points cannot be solved."""

    def __init__(self, name: str) -> None:
        super().__init__(
            f"the table {name!r} has changed since the run began: run the workflow again"
        )


def names(problem: Spec) -> list[str]:
    """List the table files of a problem, as it spells them."""
    found = []

    def note(name: str) -> str:
        found.append(name)
        return name

    renamed(problem, note)
    return found


def digest_of(path: Path | str) -> str:
    """Return the SHA-256 of a file, or the reason why it cannot be read."""
    try:
        return hashlib.sha256(_contents(path)).hexdigest()
    except (OSError, ValueError) as error:
        return f"{_UNREADABLE}{getattr(error, 'strerror', None) or error}"


def check_unchanged(digests: Mapping[str, str]) -> None:
    """Raise a `ChangedTableError` unless the files of these names still have these digests."""
    for name, digest in digests.items():
        if digest_of(name) != digest:
            raise ChangedTableError(name)


def digests_in(points: Iterable[Spec]) -> dict[str, str]:
    """Gather the digests of the table files of some points, by name."""
    return {name: digest for point in points for name, digest in point["tables"].items()}


def keep_copies(digests: Mapping[str, str], cache: Path) -> None:
    """Copy the files that have these digests into the cache of a sweep."""
    for name, digest in _readable(digests).items():
        contents = _digested_bytes(name, digest, cache)
        copy = _kept_copy(digest, cache)
        copy.parent.mkdir(parents=True, exist_ok=True)
        with whole(copy) as draft:
            draft.write_bytes(contents)


class PrivateCopies:
    """Copies of table files that one job has checked, and that nothing else writes to."""

    def __init__(self, digests: Mapping[str, str], cache: Path, folder: Path) -> None:
        self._digests = digests
        self._paths = {}
        for number, (name, digest) in enumerate(_readable(digests).items()):
            path = folder / str(number) / Path(name).name
            path.parent.mkdir()
            path.write_bytes(_digested_bytes(name, digest, cache))
            self._paths[name] = str(path)

    def put_into(self, problem: Spec) -> Spec:
        """Return the problem with the copies in place of its files."""
        return renamed(problem, self._path)

    def with_users_names(self, message: str) -> str:
        """Make a message of the solver name the user's files in place of the copies."""
        for name, path in self._paths.items():
            message = message.replace(repr(path), repr(name)).replace(path, name)
        return message

    def _path(self, name: str) -> str:
        if name not in self._paths:
            cause = self._digests[name].removeprefix(_UNREADABLE)
            raise InputError(f"cannot read {name!r}: {cause}")
        return self._paths[name]


@contextmanager
def private_copies(digests: Mapping[str, str], cache: Path) -> Iterator[PrivateCopies]:
    """Yield copies of the files that have these digests, and delete them afterwards."""
    with tempfile.TemporaryDirectory() as folder:
        yield PrivateCopies(digests, cache, Path(folder))


def renamed(section: Any, rename: Callable[[str], str]) -> Any:
    """Return a copy of a problem, or of a part of it, with other names for its table files."""
    if isinstance(section, list):
        return [renamed(term, rename) for term in section]
    if not isinstance(section, dict):
        return section
    result = {}
    for key, value in section.items():
        word = str(key).strip().lower()
        if word == "table" and isinstance(value, str | int | float):
            result[key] = rename(str(value))
        elif word == "parameters":  # of a formula, which may have one that is called table
            result[key] = value
        else:
            result[key] = renamed(value, rename)
    return result


def _readable(digests: Mapping[str, str]) -> dict[str, str]:
    return {name: each for name, each in digests.items() if not each.startswith(_UNREADABLE)}


def _contents(path: Path | str) -> bytes:
    with Path(path).open("rb") as file:
        return file.read(_MAX_BYTES)


def _kept_copy(digest: str, cache: Path) -> Path:
    return cache / "tables" / digest


def _digested_bytes(name: str, digest: str, cache: Path) -> bytes:
    for path in (_kept_copy(digest, cache), Path(name)):
        try:
            contents = _contents(path)
        except OSError:
            continue
        if hashlib.sha256(contents).hexdigest() == digest:
            return contents
    raise ChangedTableError(name)
