"""The short form of a user's study, written out as entries of the sections that the paper uses.

The study `morse` becomes the problem "studies/morse", and an entry such as
"studies/morse/convergence" in the section of each kind. So the paper's rules make its outputs, in
folders of its own.

A new kind needs a section with its rules, a line in `KINDS`, and one in the schema's `studies`.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

from . import methods, problems, sections
from .config import ConfigError, Spec, for_bodies

FOLDER = "studies"

_DEFAULT_DEGREES = [1, 2, 3]
_DEFAULT_ELEMENTS = {2: [40, 60, 80, 120, 160, 240], 3: [24, 32, 48, 64]}  # by bodies
_SOFTNESS_STEPS = {2: 24, 3: 12}  # with either, a sweep to 2.4 times eta: auto samples that value
# The boxes of the study of their size, over the given one. Most are small, since the given one is
# usually so large that the mesh sets its error.
_BOX_SHARES = (0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.5, 0.6, 0.8, 1)
# The whole spectrum takes a dense solver, and its reference has three times the unknowns an axis.
# With these numbers of elements it takes seconds.
_SPECTRUM_ELEMENTS = {2: 100, 3: 12}
_REPEATS = 3  # of a timed solve: the fewest whose median sets one disturbed time aside


class Plan(NamedTuple):
    """This is what the kinds of one study share. Its `elements` ascend."""

    case: Spec
    methods: list[Spec]
    elements: list[int]

    @property
    def highest_methods(self) -> list[Spec]:
        """List the methods of the highest degree."""
        highest = max(method["degree"] for method in self.methods)
        return [method for method in self.methods if method["degree"] == highest]


def _convergence(plan: Plan, given: Spec) -> Spec:
    """Give each state a panel with every method."""
    states = given.get("states", [1] if plan.case["states"] == 1 else [1, 2])
    panel = {"problem": plan.case["name"], "methods": given.get("methods", plan.methods)}
    return {
        "elements": given.get("elements", plan.elements),
        "panels": [panel | {"states": [state]} for state in states],
    }


def _softness(plan: Plan, given: Spec) -> Spec:
    """Sweep eta once for each kind of splines, on the middle mesh."""
    sweeps: list[Spec] = []
    for method in plan.methods:
        sweep = method | {"eta": "auto"}
        if math.isnan(methods.automatic_eta(method)):
            sweep = method
        if methods.eta(sweep) > 0 and not _has_splines_of(sweeps, sweep):
            sweeps.append(sweep)
    defaults = {
        "problem": plan.case["name"],
        "elements": plan.elements[len(plan.elements) // 2],
        "steps": _SOFTNESS_STEPS[plan.case["bodies"]],
        "methods": sweeps,
    }
    return defaults | given


def _has_splines_of(listed: list[Spec], method: Spec) -> bool:
    """Tell whether one of the listed soft methods differs from a method at most in its eta."""
    return methods.label_without_eta(method) in map(methods.label_without_eta, listed)


def _box_size(plan: Plan, given: Spec) -> Spec:
    """Shrink the box, at the element sizes of the coarsest and the finest mesh."""
    half_width = plan.case["half_width"]
    defaults = {
        "problem": plan.case["name"],
        "half_widths": [half_width * share for share in _BOX_SHARES],
        "spacings": [2 * half_width / n for n in (plan.elements[0], plan.elements[-1])],
        "methods": plan.highest_methods,
    }
    return defaults | given


def _two_body_states(plan: Plan, given: Spec) -> Spec:
    """Show the ground state on the coarsest mesh, where the methods differ most."""
    defaults = {"state": 1, "elements": plan.elements[0], "methods": plan.methods}
    return {"problem": plan.case["name"], **defaults, **given}


def _three_body_states(plan: Plan, given: Spec) -> Spec:
    """Map the states by the last method of the highest degree, on the finest mesh."""
    defaults = {"elements": plan.elements[-1], "method": plan.highest_methods[-1]}
    return {"problem": plan.case["name"], **defaults, **given}


def _eigenvalues(plan: Plan, given: Spec) -> Spec:
    """List the eigenvalues by every method on the finest mesh."""
    defaults = {"elements": plan.elements[-1], "methods": plan.methods}
    return {"problem": plan.case["name"], **defaults, **given}


def _whole_spectrum(plan: Plan, given: Spec) -> Spec:
    """Take the finest of the meshes that are small enough, or else one that is."""
    most = _SPECTRUM_ELEMENTS[plan.case["bodies"]]
    elements = max((n for n in plan.elements if n <= most), default=most)
    return {"problem": plan.case["name"], "elements": elements, "methods": plan.methods, **given}


def _function_errors(plan: Plan, given: Spec) -> Spec:
    """Measure the ground state by every method on every mesh."""
    defaults = {"states": [1], "elements": plan.elements, "methods": plan.methods}
    return {"problem": plan.case["name"], **defaults, **given}


def _cost(plan: Plan, given: Spec) -> Spec:
    """Give each softIGA its rival, which is plain IGA of the next degree."""
    listed = list(plan.methods)
    for method in plan.methods:
        rival = {"degree": method["degree"] + 1, "eta": 0}
        is_soft_iga = method["eta"] != 0 and methods.branches(method) == 1
        is_new = methods.label(rival) not in map(methods.label, listed)
        if is_soft_iga and is_new and rival["degree"] <= methods.MAX_DEGREE:
            listed.append(rival)
    defaults = {"elements": plan.elements, "repeats": _REPEATS, "methods": listed}
    return {"problem": plan.case["name"], **defaults, **given}


class Kind(NamedTuple):
    """This is a kind of study.

    Attributes:
        heading: that of its part of the summary.
        entry: makes the entry of its section, from the plan and the user's keys for this kind.
        has_figure: whether a rule draws its data.
        has_table: whether a rule lays them out.
        bodies: the numbers of bodies that it is for.
        on_request: those of them for which a study has it only if it has its key.
    """

    heading: str
    entry: Callable[[Plan, Spec], Spec]
    has_figure: bool = True
    has_table: bool = False
    bodies: tuple[int, ...] = (2, 3)
    on_request: tuple[int, ...] = ()


# The keys are those of the sections, in the order of the summary.
KINDS = {
    "convergence": Kind("Convergence", _convergence, has_table=True),
    "softness": Kind("The best η", _softness, has_table=True),
    "box_size": Kind("The size of the box", _box_size),
    "two_body_states": Kind("A wave function", _two_body_states, bodies=(2,)),
    "three_body_states": Kind("Wave functions", _three_body_states, bodies=(3,)),
    "eigenvalues": Kind("Eigenvalues", _eigenvalues, has_figure=False, has_table=True),
    "function_errors": Kind("Errors of wave functions", _function_errors, has_table=True),
    "whole_spectrum": Kind("The whole spectrum", _whole_spectrum, has_table=True, on_request=(3,)),
    "cost": Kind("Error against cost", _cost, has_table=True),
}


def listed_by_name(settings: Spec, names: list[str]) -> list[str]:
    """List the entries of some sections, except those that come from the short form."""
    entries = [entry for section in names for entry in settings[section]]
    return [entry for entry in entries if not entry.startswith(f"{FOLDER}/")]


def parts(settings: Spec, study: str) -> list[Spec]:
    """List the kinds that a study has, each with its heading and the paths of its outputs."""
    found = []
    for section, kind in KINDS.items():
        if (name := f"{FOLDER}/{study}/{section}") in settings[section]:
            found.append(
                {
                    "heading": kind.heading,
                    "data": f"results/data/{name}.parquet",
                    "figure": f"figures/{name}.png" if kind.has_figure else None,
                    "table": f"results/tables/{name}.md" if kind.has_table else None,
                }
            )
    return found


def expanded(settings: Spec, table_digests: dict[str, str]) -> Spec:
    """Return the settings with each general problem as a case, and each study in the sections."""
    result = settings | {section: dict(settings[section]) for section in ("problems", *KINDS)}
    for name, entry in settings["problems"].items():
        if "shape" not in entry:
            result["problems"][name] = _listed_problem(name, entry, settings, table_digests)

    for study, given in settings[FOLDER].items():
        where = f"config.{FOLDER}.{study}"
        plan = _plan(study, given, settings, table_digests)
        entries = dict(_entries(plan, given, where))
        result["problems"][plan.case["name"]] = plan.case | _reference(plan.case, entries)
        for section, entry in entries.items():
            result[section][f"{plan.case['name']}/{section}"] = entry
    return result


def _listed_problem(name: str, entry: Spec, settings: Spec, digests: dict[str, str]) -> Spec:
    """Return the case of an entry of `problems`. What it does not say of its box, `meshes` does."""
    where = f"config.problems.{name}"
    keys = {key: value for key, value in entry.items() if key not in problems.BOX_KEYS}
    problem = problems.described(keys, digests, where)
    mesh = for_bodies(settings["meshes"], problem)
    case = problem | problems.box_of(problem, entry, mesh["half_width"], where)
    case |= {"name": name, "grading": entry.get("grading", mesh["grading"])}
    problems.check_case(case, where)
    return case


def _plan(study: str, given: Spec, settings: Spec, digests: dict[str, str]) -> Plan:
    """Return what the kinds of a study share, with defaults for the keys that it lacks."""
    where = f"config.{FOLDER}.{study}"
    if "degrees" in given and "methods" in given:
        raise ConfigError(f"{where}: give degrees or methods, not both")
    problem = problems.described(given["problem"], digests, f"{where}.problem")
    case = problem | problems.box_of(problem, given, None, where)
    grading = given.get("grading", for_bodies(settings["meshes"], problem)["grading"])
    case |= {"name": f"{FOLDER}/{study}", "grading": grading}
    problems.check_case(case, f"{where}.problem")

    degrees = given.get("degrees", _DEFAULT_DEGREES)
    plain_and_soft = [{"degree": p, "eta": eta} for p in degrees for eta in (0, "auto")]
    elements = sorted(given.get("elements", _DEFAULT_ELEMENTS[case["bodies"]]))
    plan = Plan(case, given.get("methods", plain_and_soft), elements)
    key = "methods" if "methods" in given else "elements"
    problems.check_methods(case, plan.methods, plan.elements, f"{where}.{key}")
    return plan


def _entries(plan: Plan, given: Spec, where: str) -> Iterator[tuple[str, Spec]]:
    """Yield the section and the entry of each kind that applies, unless the user sets it false."""
    for section, kind in KINDS.items():
        keys = given.get(section, plan.case["bodies"] not in kind.on_request)
        if keys is False:
            continue
        if plan.case["bodies"] in kind.bodies:
            yield section, kind.entry(plan, {} if keys is True else keys)
        elif section in given:
            raise ConfigError(f"{where}.{section}: the problem has {plan.case['bodies']} bodies")


def _reference(case: Spec, entries: dict[str, Spec]) -> Spec:
    """Return the mesh of a study's reference, if it needs one. One coordinate has a tolerance."""
    if case["bodies"] == 2 or not entries:
        return {}
    measured, meshes = [], [max(_DEFAULT_ELEMENTS[3])]
    for entry in entries.values():
        for _, listed, elements in sections.panels(entry):
            measured += listed
            meshes += elements
    degree = methods.reference_for(measured)["degree"]
    return {"reference": {"degree": degree, "elements": max(meshes)}}
