"""The kinds of problem differ in their coordinates, and so in the methods that take them."""

from enum import Enum, auto


class ProblemKind(Enum):
    """The number of bodies and their dimension decide the kind. A trap counts as a body.

    Two bodies have one coordinate in any dimension, and three on a line have two. Four on a line
    have three, and so have three in 2D or 3D: the sides of their triangle. Four in a harmonic
    trap are left with three, once their centre of mass is separated.
    """

    TWO_BODIES = auto()
    THREE_ON_A_LINE = auto()
    FOUR_ON_A_LINE = auto()
    THREE_IN_SPACE = auto()
    FOUR_IN_A_TRAP = auto()

    @classmethod
    def of(cls, bodies: int, dimension: int) -> "ProblemKind":
        """Return the kind of a system that `System` has accepted."""
        if bodies == 2:
            return cls.TWO_BODIES
        if dimension > 1:
            return cls.THREE_IN_SPACE
        if bodies == 3:
            return cls.THREE_ON_A_LINE
        return cls.FOUR_ON_A_LINE if bodies == 4 else cls.FOUR_IN_A_TRAP


THREE_COORDINATES = (
    ProblemKind.FOUR_ON_A_LINE,
    ProblemKind.THREE_IN_SPACE,
    ProblemKind.FOUR_IN_A_TRAP,
)
