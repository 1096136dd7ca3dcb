"""Potentials as JSON values, and back."""

import dataclasses
from typing import Any

from softiga._types import Potential

from .formula import Formula
from .shapes import Shape
from .table import Table


def describe(potential: Potential) -> dict[str, Any]:
    """A shape, formula or table as JSON values."""
    if isinstance(potential, Shape):
        values = dataclasses.asdict(potential)
        return {"shape": values.pop("name"), **values}
    if isinstance(potential, Formula):
        rest = {
            "breakpoints": list(potential.breakpoints),
            "parameters": dict(potential.parameters),
        }
        return {"formula": potential.text, **rest}
    assert isinstance(potential, Table)
    points = {"x": potential.x.tolist(), "values": potential.values.tolist()}
    return {**points, "interpolation": potential.interpolation, "mirror": potential.mirror}


def described(values: dict[str, Any]) -> Potential:
    """The inverse of `describe`."""
    if "shape" in values:
        return Shape(values.pop("shape"), **values)
    return Formula(values.pop("formula"), **values) if "formula" in values else Table(**values)
