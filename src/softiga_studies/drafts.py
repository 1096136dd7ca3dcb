"""Files that are written whole or not at all."""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def whole(path: Path | str) -> Iterator[Path]:
    """Yield a name to write to, which becomes `path` once the file is complete."""
    # Process numbers would not do: jobs on different nodes share them, and the folder.
    draft = Path(path).with_name(f".partial-{secrets.token_hex(8)}{Path(path).suffix}")
    try:
        yield draft
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
