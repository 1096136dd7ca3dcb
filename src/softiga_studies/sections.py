"""Checks of the entries of the sections that need the solver, and so follow those of the schema."""

from collections.abc import Iterable, Iterator

from . import boxes, config, problems, spectra
from .config import ConfigError, Spec, is_general


def panels(entry: Spec) -> Iterator[tuple[str, list[Spec], list[int]]]:
    """Yield the problem, methods and numbers of elements of each panel of an entry."""
    meshes = entry.get("elements", [])
    for panel in entry.get("panels", [entry]):
        listed = panel["methods"] if "methods" in panel else [panel["method"]]
        yield panel["problem"], listed, meshes if isinstance(meshes, list) else [meshes]


def check(settings: Spec, names: Iterable[str]) -> None:
    """Refuse an entry of these sections that asks what its problem or its meshes do not allow."""
    for section in names:
        for name, entry in settings[section].items():
            where = config.key_of((section, name))
            for problem, listed, meshes in panels(entry):
                case = config.case(settings, problem)
                _check_panel(section, entry, case, listed, meshes, where)


def _check_panel(
    section: str, entry: Spec, case: Spec, listed: list[Spec], meshes: list[int], where: str
) -> None:
    """Refuse one panel of an entry, if its section or the solver cannot take its methods."""
    has_formula = any(isinstance(method["eta"], dict) for method in listed)
    if section == "softness" and (has_formula or not listed):
        raise ConfigError(f"{where}.methods: each eta ends a sweep: give auto or a number")
    if entry.get("exchanged_kappa") and (is_general(case) or has_formula):
        raise ConfigError(f"{where}.exchanged_kappa: it is for the paper's wells and one eta alone")
    if section == "timing" and (has_formula or case["states"] == "all"):
        raise ConfigError(f"{where}: timing takes a number of states, and one eta for each method")
    if section == "whole_spectrum":
        spectra.check_size(case, listed, entry["elements"], where)
    if section == "box_size":
        meshes = _meshes_of_boxes(entry, case, listed, where)
    # The schema has checked the methods of the paper's form.
    if is_general(case) or any(_is_past_the_paper(method) for method in listed):
        problems.check_methods(case, listed, meshes, f"{where}.methods")


def _meshes_of_boxes(entry: Spec, case: Spec, listed: list[Spec], where: str) -> list[int]:
    """Return the most elements that a study of the box takes, or refuse boxes that do not fit."""
    largest = max(entry["half_widths"])
    if "box" in case and largest > case["half_width"] and not boxes.may_grow(case):
        raise ConfigError(
            f"{where}.half_widths: between the walls of this domain, none may be more than that "
            f"of the box, {case['half_width']:g}"
        )
    return [boxes.elements(largest, min(entry["spacings"]), listed)]


def _is_past_the_paper(method: Spec) -> bool:
    """Tell whether a method has more than a degree and a number for eta."""
    has_other_splines = "continuity" in method or "outlier_free" in method
    return has_other_splines or isinstance(method["eta"], dict | str)
