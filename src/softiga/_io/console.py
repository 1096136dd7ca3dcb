"""The standard output of the command."""

import os
import sys

from softiga._files import failed_write


def show(text: str) -> None:
    """Print text at once, or raise an `OSError` that names the standard output."""
    try:
        print(text, flush=True)
    except OSError as error:
        # Python would try the same text again as it exits, and end with another status.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        raise failed_write("to the standard output", error) from error
