"""The journal of a sweep, from which a job takes the points that are already solved.

It is a folder of files, one for each job that solved anything, with a line of JSON for each point.
A job appends to its file as it goes, so one that is killed loses one point at most. The last field
of a line is the SHA-256 of all that precedes that field.
"""

import hashlib
import json
import re
import secrets
import sys
from pathlib import Path

from ..config import Spec

FORMAT_VERSION = 2
FILES = "journal-*.jsonl"
_KEY = re.compile(rb'\{"key": "([0-9a-f]+)", ')
_CHECKSUM_FIELD = b', "checksum": '
# Version 1 has no checksum, and is not damaged for that. A line of version 2 differs from this
# form in more than one place.
_LINE_OF_VERSION_1 = re.compile(_KEY.pattern + rb'"format_version": 1, "rows": \[.*\]\}')


def new_file(folder: Path) -> Path:
    """Return a name that no other job writes to."""
    return folder / FILES.replace("*", secrets.token_hex(8))


def append(path: Path, key: str, rows: list[Spec]) -> None:
    """Add the rows of one point to a file."""
    entry = json.dumps({"key": key, "format_version": FORMAT_VERSION, "rows": rows})
    with path.open("ab") as file:
        file.write(_with_checksum(entry.encode().removesuffix(b"}")) + b"\n")


def read(folder: Path, keys: set[str]) -> dict[str, list[Spec]]:
    """Return the rows of those keys that the journal has. A damaged line is named and left out."""
    solved = {}
    for path in sorted(folder.glob(FILES)):
        *lines, unfinished = path.read_bytes().split(b"\n")
        # A killed job leaves the start of a line. A whole line and one more byte is a damaged end.
        newline_is_damaged = _is_intact(unfinished[:-1])
        if newline_is_damaged:
            lines.append(unfinished)
        damaged = []
        for number, line in enumerate(lines, 1):
            start = _KEY.match(line)
            if not start or not _is_intact(line):
                damaged.append(number)
            elif (key := start[1].decode()) in keys:
                try:
                    solved[key] = json.loads(line)["rows"]
                except (ValueError, KeyError):  # in version 1, nothing else shows damage
                    damaged.append(number)
        if damaged:
            _report_damage(path, damaged[0])
    return solved


def _with_checksum(fields: bytes) -> bytes:
    return fields + _CHECKSUM_FIELD + f'"{hashlib.sha256(fields).hexdigest()}"}}'.encode()


def _is_intact(line: bytes) -> bool:
    fields, has_checksum, _ = line.rpartition(_CHECKSUM_FIELD)
    if has_checksum:
        return line == _with_checksum(fields)
    return _LINE_OF_VERSION_1.fullmatch(line) is not None


def _report_damage(path: Path, line: int) -> None:
    message = (
        f"{path} is damaged, first at line {line}. The points of damaged lines are solved again. "
        "Delete the file to end this warning."
    )
    for stream in (sys.stdout, sys.stderr):  # the job's log, and the terminal
        print(message, file=stream, flush=True)
