"""The container of a stored result: a NumPy archive of arrays and one JSON text, with no pickle."""

import json
import zipfile
from collections.abc import Mapping
from typing import Any

import numpy as np

from softiga._errors import InputError
from softiga._files import replacing
from softiga._types import Array, PathLike

MAX_BYTES = 4e9


def write(path: PathLike, header: Mapping[str, Any], arrays: Mapping[str, Any]) -> None:
    """Write the file whole, or not at all."""
    text = json.dumps(header, default=lambda scalar: scalar.item())
    with replacing(path) as draft, open(draft, "wb") as file:
        np.savez(file, header=np.frombuffer(text.encode(), dtype=np.uint8), **arrays)


def read(path: PathLike) -> tuple[dict[str, Any], dict[str, Array]]:
    """The header and the arrays."""
    with zipfile.ZipFile(path) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > MAX_BYTES:
            raise InputError(f"it is larger than the limit of {MAX_BYTES / 1e9:g} GB")
    with np.load(path, allow_pickle=False) as entries:
        arrays = dict(entries)
    return json.loads(arrays.pop("header").tobytes()), arrays
