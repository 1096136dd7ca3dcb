"""Parquet files that carry the settings they were computed with."""

import json
from importlib import metadata
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from .drafts import whole

FORMAT_VERSION = 1
_KEY = b"softiga"


def write(frame: pd.DataFrame, path: Path | str, parameters: Any) -> None:
    """Store a table, with a format version, the package version and its parameters."""
    table = pa.Table.from_pandas(frame, preserve_index=False)
    header = {
        "format_version": FORMAT_VERSION,
        "softiga_version": metadata.version("softiga"),
        "parameters": parameters,
    }
    extended = {**table.schema.metadata, _KEY: json.dumps(header, default=str)}
    with whole(path) as draft:
        pq.write_table(table.replace_schema_metadata(extended), draft)


def read(path: Path | str) -> tuple[pd.DataFrame, Any]:
    """A table that `write` stored, and its parameters."""
    try:
        table = pq.ParquetFile(path).read()
        header = json.loads(table.schema.metadata[_KEY])
    except (pa.ArrowException, OSError, KeyError, TypeError) as error:
        raise ValueError(f"{path} is damaged or not softiga's: delete it, and rerun") from error
    if header["format_version"] > FORMAT_VERSION:
        raise ValueError(f"{path} has format version {header['format_version']}: upgrade softiga")
    return table.to_pandas(), header["parameters"]
