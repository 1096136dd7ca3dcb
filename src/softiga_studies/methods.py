"""The softness and the names of a method.

A *method* has a `degree` and an `eta`, which is a number, "auto" or {"formula": text}. It may also
have the `continuity` and `outlier_free` of a `softiga.Discretization`.
"""

import math
from fractions import Fraction

import softiga

from .config import Spec

_LARGEST_DENOMINATOR = 10_000  # a longer fraction is no easier to read than a decimal
_SAME_NUMBER = 1e-12  # relative; it allows for the rounding of a few operations
_LEAST_REFERENCE_DEGREE = 7  # the paper's
_REFERENCE_LEAD = 3  # in degree: that is four orders more than the best soft method has
MAX_DEGREE = 12  # of the solver


def continuity(method: Spec) -> int:
    """Return the number of continuous derivatives of a method's splines."""
    return method.get("continuity", method["degree"] - 1)


def branches(method: Spec) -> int:
    """Return the number of unknowns to an element. The spectrum has a branch for each."""
    return method["degree"] - continuity(method)


def reference_for(listed: list[Spec]) -> Spec:
    """Return the plain method of high degree that some methods are measured against."""
    degree = max(method["degree"] for method in listed) + _REFERENCE_LEAD
    return {"degree": min(max(degree, _LEAST_REFERENCE_DEGREE), MAX_DEGREE), "eta": 0}


def automatic_eta(method: Spec) -> float:
    """Return the softness that "auto" stands for with a method's splines, or NaN if none."""
    degree = method["degree"]
    if continuity(method) == degree - 1:
        return softiga.superconvergent_eta(degree)
    if continuity(method) == 0:
        return 1 / (2 * (degree + 1) * (degree + 2))
    return math.nan


def eta(method: Spec) -> float:
    """Return the softness of a method as a number, or NaN if it is a formula."""
    if method["eta"] == "auto":
        return automatic_eta(method)
    return math.nan if isinstance(method["eta"], dict) else float(method["eta"])


def expected_order(method: Spec) -> int:
    """Return the order of a smooth problem's eigenvalues: 2p, or 2p + 2 if it superconverges.

    With eta: auto, the smoothest splines do, and so do C0 elements of an odd degree.
    """
    degree = method["degree"]
    may_gain = continuity(method) == degree - 1 or degree % 2 == 1
    if may_gain and math.isclose(eta(method), automatic_eta(method), rel_tol=_SAME_NUMBER):
        return 2 * degree + 2
    return 2 * degree


def method_name(method: Spec) -> str:
    """Return FEM or softFEM for C0 elements, and otherwise IGA or softIGA."""
    prefix = "" if method["eta"] == 0 else "soft"
    return prefix + ("FEM" if continuity(method) == 0 else "IGA")


def name_with_degree(degree: int, softness: float) -> str:
    """Return the name of a method, with its degree if that is higher than the paper's."""
    name = method_name({"degree": degree, "eta": softness})
    return f"degree {degree:g} {name}" if degree > 2 else name


def label_without_eta(method: Spec) -> str:
    """Return the name of a method and all that sets its splines apart, as in "IGA, p = 3"."""
    parts = [method_name(method), f"p = {method['degree']:g}"]
    if 0 < continuity(method) < method["degree"] - 1:
        parts.append(f"C{continuity(method)}")
    if "outlier_free" in method:
        parts.append("outlier-free" if method["outlier_free"] else "with outliers")
    return ", ".join(parts)


def label(method: Spec) -> str:
    """Return the text that stands for a method in legends and tables. No other method has it."""
    if method["eta"] == 0:
        return label_without_eta(method)
    is_formula = isinstance(method["eta"], dict)
    softness = method["eta"]["formula"] if is_formula else fraction(eta(method))
    return f"{label_without_eta(method)}, η = {softness}"


def columns(method: Spec) -> Spec:
    """Return the cells by which a row of data names its method."""
    return {
        "method": method_name(method),
        "degree": method["degree"],
        "continuity": continuity(method),
        "eta": eta(method),
        "label": label(method),
    }


def fraction(number: float) -> str:
    """Write a number as a fraction, such as 1/720, or as a decimal if it is no simple one."""
    if 0 < number < 1 and math.isclose(1 / number, round(1 / number), rel_tol=_SAME_NUMBER):
        return f"1/{round(1 / number)}"
    ratio = Fraction(number).limit_denominator(_LARGEST_DENOMINATOR)
    return str(ratio) if math.isclose(ratio, number, rel_tol=_SAME_NUMBER) else f"{number:.6g}"
