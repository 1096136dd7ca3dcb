"""The units that a table's file names, and which of them its columns are in."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from softiga._errors import InputError
from softiga._physics.units import Units, known_unit

from .table_header import units_in_text

COLUMN_KINDS = ("length", "energy")
_LABEL = re.compile(r"[A-Z][A-Z0-9+*(,-]*|[A-Za-z]\w*[\d=].*")  # as in E(CCSD) or V(j=0): no unit


class FileUnits(NamedTuple):
    """What may be a unit beside the names of x and of V, and the units in other lines."""

    file: str
    columns: tuple[Sequence[str], Sequence[str]]
    mentioned: Sequence[str]

    @property
    def unconverted(self) -> tuple[str, ...]:
        """What to tell the user of a problem that has no units."""
        units = [*self.columns[0], *self.columns[1]]
        units += [unit for unit in self.mentioned if not any(unit in known for known in units)]
        if not units:
            return ()
        names = ", ".join(repr(unit[:20]) for unit in dict.fromkeys(units))
        return (
            f"The table {self.file} names units ({names}), which were not converted, since the "
            "problem has no units. Its numbers are taken as they stand, with hbar = 1.",
        )

    def unit(self, kind: str, problem: Units) -> str:
        """Of a column: the one that its header names, or else that of the problem."""
        texts = self.columns[COLUMN_KINDS.index(kind)]
        texts = [
            *texts,
            *(u for text in texts if not known_unit(kind, text) for u in units_in_text([text])),
        ]
        named = {known_unit(kind, text) or text for text in texts if not _is_label(kind, text)}
        if len(named) == 1 and (name := known_unit(kind, *named)):
            return name
        if named:
            raise self._unclear(kind, f"gives {min(named, key=len)!r:.30}, which is no known unit,")
        other = COLUMN_KINDS[kind == "length"]
        for text in self.mentioned:
            name = known_unit(kind, text)
            if name != problem[kind] and (name or not known_unit(other, text)):
                raise self._unclear(kind, f"mentions {text!r:.30}, but its header names no unit")
        return problem[kind]

    def _unclear(self, kind: str, cause: str) -> InputError:
        return InputError(
            f"the table {self.file} {cause} for its {kind}s: give the table its own units, as in "
            "units: {length: bohr, energy: hartree}"
        )


def _is_label(kind: str, text: str) -> bool:
    return not known_unit(kind, text) and not units_in_text([text]) and bool(_LABEL.fullmatch(text))
