"""Parquet files that carry the settings they were computed with, and a checksum.

The checksum is the SHA-256 of every byte of the file but its own 64 digits, which stand in the
footer's metadata. Parquet's page checksums would leave the schema and the settings unguarded.
"""

import hashlib
import json
import re
import secrets
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from softiga import __version__

from .drafts import whole

FORMAT_VERSION = 2
_VERSION_WITHOUT_CHECKSUM = 1
_HEADER_KEY = b"softiga"
_CHECKSUM_KEY = "softiga_checksum"
_CHECKSUM_PREFIX = "softiga-sha256:"  # by which it is found before anything is parsed
_CHECKSUM = re.compile(f"{_CHECKSUM_PREFIX}([0-9a-f]{{64}})".encode())


def write(frame: pd.DataFrame, path: Path | str, parameters: Any) -> None:
    """Store a table, with a format version, the package version, its parameters and a checksum."""
    table = pa.Table.from_pandas(frame, preserve_index=False)
    header = {
        "format_version": FORMAT_VERSION,
        "softiga_version": __version__,
        "parameters": parameters,
    }
    extended = {**table.schema.metadata, _HEADER_KEY: json.dumps(header, default=str)}
    table = table.replace_schema_metadata(extended)

    placeholder = secrets.token_hex(32)  # as long as the checksum, and nowhere else in the file
    stream = pa.BufferOutputStream()
    with pq.ParquetWriter(stream, table.schema) as writer:
        writer.write_table(table)
        writer.add_key_value_metadata({_CHECKSUM_KEY: _CHECKSUM_PREFIX + placeholder})
    before, after = stream.getvalue().to_pybytes().split(placeholder.encode())
    with whole(path) as draft:
        draft.write_bytes(before + _checksum(before, after) + after)


def read(path: Path | str) -> tuple[pd.DataFrame, Any]:
    """Return a table that `write` stored and its parameters, or raise a ValueError on damage."""
    try:
        contents = Path(path).read_bytes()
    except OSError as error:
        raise ValueError(f"cannot read {path}: {error.strerror}") from error
    damage = ValueError(f"{path} is damaged or not softiga's: delete it, and rerun the workflow")

    # The parameters are the user's text, so they may hold something that looks like a checksum.
    candidates = list(_CHECKSUM.finditer(contents))
    verified = any(map(_is_right, candidates))
    if candidates and not verified:
        raise damage
    try:
        table = pq.ParquetFile(pa.BufferReader(contents)).read()
        header = json.loads(table.schema.metadata[_HEADER_KEY])
        version = int(header["format_version"])
        stored = table.to_pandas(), header["parameters"]
    except (pa.ArrowException, OSError, KeyError, TypeError, ValueError) as error:
        raise damage from error
    if version > FORMAT_VERSION:
        raise ValueError(f"{path} has format version {version}: upgrade softiga")
    if not verified and version != _VERSION_WITHOUT_CHECKSUM:
        raise damage
    return stored


def _checksum(before: bytes, after: bytes) -> bytes:
    return hashlib.sha256(before + after).hexdigest().encode()


def _is_right(candidate: re.Match[bytes]) -> bool:
    start, end = candidate.span(1)
    return candidate[1] == _checksum(candidate.string[:start], candidate.string[end:])
