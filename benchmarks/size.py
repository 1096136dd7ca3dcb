"""How much of the benchmark is run: all of it, or the least that still runs all of its code."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeVar

Case = TypeVar("Case")


@dataclass(frozen=True)
class Size:
    """The smallest run checks its energies as the full one does, but its times mean nothing."""

    smallest: bool = False

    def cases(self, cases: Iterable[Case], least: int = 1) -> list[Case]:
        """Take all cases, or in the smallest run just the first few."""
        return list(cases)[:least] if self.smallest else list(cases)

    def repeats(self, count: int) -> range:
        """Count so many repeats, or in the smallest run one."""
        return range(1 if self.smallest else count)


FULL = Size()
