"""The size of the reference for a whole spectrum, which must have every mode that a method has."""

from . import methods
from .config import ConfigError, Spec, bodies

MAX_UNKNOWNS = 8000  # of `Matrices.spectrum`
# The reference has so many elements for each function on an axis of the largest method. On a
# uniform mesh, that method's top mode then has three elements to a half wave, where splines of
# degree p err by about 5^(-2p).
REFINEMENT = 3
_LEAST_ELEMENTS = 4  # that the schema takes


def functions_an_axis(method: Spec, elements: int) -> int:
    """Count the splines that vanish on both walls. The outlier-free ones may be fewer."""
    return elements * methods.branches(method) + methods.continuity(method) - 1


def reference_elements(listed: list[Spec], elements: int) -> int:
    """Return the elements an axis of the reference for some methods on one mesh."""
    return REFINEMENT * max(functions_an_axis(method, elements) for method in listed)


def check_size(case: Spec, listed: list[Spec], elements: int, where: str) -> None:
    """Refuse a mesh whose reference is too large for a dense eigen-solver."""

    def unknowns(count: int) -> int:
        fine = reference_elements(listed, count)
        return functions_an_axis(methods.reference_for(listed), fine) ** (bodies(case) - 1)

    if unknowns(elements) <= MAX_UNKNOWNS:
        return
    allowed = [
        count for count in range(_LEAST_ELEMENTS, elements) if unknowns(count) <= MAX_UNKNOWNS
    ]
    advice = f"at most {max(allowed)} elements" if allowed else "lower degrees or more continuity"
    raise ConfigError(
        f"{where}.elements: the reference for the whole spectrum on {elements} elements has "
        f"{unknowns(elements)} unknowns, and the limit is {MAX_UNKNOWNS}: take {advice}"
    )
