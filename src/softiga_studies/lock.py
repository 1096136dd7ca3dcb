"""A lock on the working folder that the system releases however the run ends."""

import errno
import os
import sys
from pathlib import Path

_TAKEN = errno.EAGAIN, errno.EACCES  # POSIX allows either; some network file systems use the second


def hold(path: Path) -> None:
    """Take the lock until this process ends, or stop if another run may have it."""
    try:
        file = os.open(path, os.O_CREAT | os.O_WRONLY, 0o666)
    except OSError as error:
        sys.exit(
            f"Cannot open the lock {path} ({error.strerror}). Another user's run may be using this "
            "folder; if none is, delete that file."
        )
    try:
        import fcntl

        fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (ImportError, OSError) as error:
        if getattr(error, "errno", None) in _TAKEN:
            sys.exit("Another run of the workflow is using this folder: wait for it, or stop it.")
        print("This file system has no locks: start one run at a time here.", file=sys.stderr)
