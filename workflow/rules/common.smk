"""The checked settings, and what the other rule files share."""

import importlib.util
import os
import re
import sys
from functools import cache
from pathlib import Path

from snakemake.exceptions import WorkflowError
from snakemake.logging import logger
from snakemake.settings.types import DeploymentMethod

ROOT = Path(workflow.basedir)
if not importlib.util.find_spec("softiga_studies"):  # a plain `pip install .` leaves them out
    sys.path.insert(0, str(ROOT / "src"))
    search = [sys.path[0], os.getenv("PYTHONPATH")]
    os.environ.update(PYTHONPATH=os.pathsep.join(filter(None, search)))  # for the jobs

from softiga_studies import claims as stored_claims
from softiga_studies import config as configuration
from softiga_studies import conda as conda_files
from softiga_studies import config_files, planning, sections, studies
from softiga_studies.run_inputs import RunInputs
from softiga_studies.sources import IDLE_IN_A_REFERENCE, Sources, library_versions
from softiga_studies.sweeps import cache as sweep_cache
from softiga_studies.sweeps import points

ENVIRONMENT, SOURCES = str(ROOT / "environment.yml"), Sources.imported()
LIBRARIES = library_versions()
if DeploymentMethod.CONDA in workflow.deployment_settings.deployment_method:
    ENVIRONMENT = str(conda_files.self_contained(ROOT, Path(".snakemake/softiga.yaml")))
    SOURCES = Sources.of_clone(ROOT)  # which that environment installs
    LIBRARIES = re.findall(r"\b(?:numpy|scipy)==\S+", Path(ENVIRONMENT).read_text(encoding="utf-8"))
CAPTION = str(ROOT / "workflow/report/caption.rst")
CAPTIONS = configuration.load_yaml(ROOT / "workflow/report/captions.yaml")

try:
    given = workflow.config_settings
    own = [] if given.replace_workflow_config and given.configfiles else [ROOT / "config.yaml"]
    INPUTS = RunInputs.handed_on(given.config)  # to a remote job
    if INPUTS is None:
        INPUTS = RunInputs(config_files.read([*own, *given.configfiles], given.config))
    config = INPUTS.config
    SETTINGS = configuration.checked(
        config,
        ROOT / "workflow/schemas/config.schema.yaml",
        expand=lambda settings: studies.expanded(settings, INPUTS.table_digests),
    )
    sections.check(SETTINGS, [*studies.KINDS, "timing"])
    SWEEPS, USER_SWEEPS = points.all_sweeps(SETTINGS, INPUTS.table_digests)
except configuration.ConfigError as error:
    raise WorkflowError(str(error)) from None

if workflow.is_main_process:
    planning.install(INPUTS)

RETRIES = sweep_cache.retry_tokens()
# The default run makes these figures and tables. All are the paper's, except our own study of cost.
FIGURE_STUDIES = ["two_body_states", "softness", "convergence", "box_size", "three_body_states", "cost"]
PAPER_FIGURES = sorted(studies.listed_by_name(SETTINGS, FIGURE_STUDIES))
PAPER_TABLES = studies.listed_by_name(SETTINGS, ["eigenvalues", "timing", "cost"])
FURTHER_STUDIES = studies.listed_by_name(SETTINGS, ["whole_spectrum", "function_errors"])
# The configs of earlier releases lack these sections. Their claims, and their part of the article,
# are then left out.
LACKING = [
    section
    for section in ("cost", "whole_spectrum", "function_errors")
    if not studies.listed_by_name(SETTINGS, [section])
]
ARTICLE_PICTURES = [*(f"figure_{n:02}" for n in range(1, 14)), "figure_11_corrected", "mesh"]
ARTICLE_DATA = [f"figure_{n:02}" for n in (1, 2, 3, 8, 9, 10, 11, 13)]
ARTICLE_DATA += ["table_3", "table_3_conditions", "table_4", "table_4_conditions"]
ARTICLE_DATA += ["side_checks", "half_width_fit", "departures", "whole_plane"]
if "cost" not in LACKING:
    ARTICLE_PICTURES += ["equal_cost_untimed"]
    ARTICLE_DATA += ["equal_cost", "equal_cost_conditions"]
CHECKS = {"claims": "paper"}
CHECKS |= {f"claims_{name}": name for name in ("validation", "all_trials", "extensions")}
VALIDATION_GROUPS = ["two_body", "between_walls", "radial", "molecules"] + [
    f"three_body_{group}" for group in ("exact", "sine", "extreme", "all_states")
]
VALIDATION_GROUPS += ["four_body_exact", "four_body_sine", "trapped", "four_in_a_trap"]
VALIDATION_GROUPS += ["charges_published", "spatial_exact", "spatial_variational"]
VALIDATION_GROUPS += ["three_body_force", "screened_charges", "varying_mass"]
THREE_COORDINATE_FAMILIES = ["four_springs", "four_contacts", "three_in_a_well", "three_between_steps"]
THREE_COORDINATE_FAMILIES += ["four_trapped_springs", "four_trapped_contact"]
THREE_COORDINATE_FAMILIES += ["springs_in_space", "repelling_pair", "rydberg_series"]
THREE_COORDINATE_FAMILIES += ["faint_in_space", "round_wells"]
THREE_COORDINATE_FAMILIES += ["springs_in_rho", "wells_in_rho", "steps_in_rho"]
THREE_COORDINATE_FAMILIES += ["screened_dots", "screened_donors"]


onstart:
    for folder in set(SOURCES.folders) - set(Sources.of_clone(ROOT).folders):
        logger.warning(f"The jobs run {folder}, and not this clone's copy; see `pip install -e .`")


def code(script, without=lambda _: ()):
    """Return a param that fingerprints a script and what it imports, so that an edit reruns the rule.

    `without` lists, from the wildcards, the source files that the fingerprint leaves out.
    """
    return lambda wildcards: SOURCES.fingerprint(ROOT / "scripts" / script, without(wildcards))


def idle_parts(wildcards):
    """List the solver's files that the reference `name` does not run. A general problem may run any."""
    return () if configuration.is_general(SETTINGS["problems"][wildcards.name]) else IDLE_IN_A_REFERENCE


def one_of(names):
    """A wildcard constraint."""
    return "|".join(map(re.escape, names)) or "(?!)"


def study(*names):
    """Return a param with the settings of the entry that the wildcard `name` has in these sections."""
    entries = {name: entry for section in names for name, entry in SETTINGS[section].items()}
    return lambda wildcards: configuration.study(SETTINGS, entries[wildcards.name])


def references(spec):
    """The cached references of the problems that some settings name."""
    return lambda wildcards: expand("results/references/{name}.parquet", name=spec(wildcards)["cases"])


def study_parts(wildcards):
    """List the kinds that the user's study `study` has, with the paths of their outputs."""
    return studies.parts(SETTINGS, wildcards.study)


def study_outputs(wildcards):
    """List the data, figures and tables of the user's study `study`."""
    paths = (part[key] for part in study_parts(wildcards) for key in ("data", "figure", "table"))
    return [path for path in paths if path]


def side_checks(_):
    return configuration.study(SETTINGS, SETTINGS["side_checks"])


def extension(name):
    """An extension's own settings. Its sweeps reach it as inputs."""
    section = {k: v for k, v in SETTINGS["extensions"][name].items() if k != "sweeps"}
    return configuration.study(SETTINGS, section)


def swept(name, sweep):
    return f"results/sweeps/{points.extension_stem(name, sweep)}.parquet"


def base_problem(name, sweep):
    return SETTINGS["extensions"][name]["sweeps"][sweep]["problem"]


def as_text(words):
    """reStructuredText with every sign escaped.

    The report copies params into a script of its page, so a user's words must be inert there too.
    """
    return re.sub(r"[^\w ]|_", r"\\\g<0>", " ".join(words.split()))


def description(wildcards):
    return CAPTIONS.get(wildcards.name, wildcards.name)


def caption(wildcards):
    return as_text(description(wildcards))


def shown(path, category):
    """An output that the report shows, under its caption."""
    return report(path, caption=CAPTION, category=category, labels={"name": "{name}"})


def stored(name):
    """A file of published values. The path is relative, so that a checkout may be moved."""
    return os.path.relpath(ROOT / "workflow/claims" / name)


@cache
def paper_claims():
    return configuration.load_yaml(stored("paper.yaml"))


def printed(*columns):
    """What the paper prints for the figure or table `name`, to be shown beside our values."""
    return lambda wildcards: stored_claims.printed_values(paper_claims(), wildcards.name, *columns)


def printed_tables():
    """The 20 eigenvalues of Tables 1 and 2, each with its method, and the settings of those tables."""
    tables, eigenvalues = {}, []
    reference = {**SETTINGS["references"]["three_body"], "eta": 0}
    for name in ("table_1", "table_2"):
        table = {key: value for key, value in SETTINGS["eigenvalues"][name].items() if key != "methods"}
        tables[name] = configuration.study(SETTINGS, table)
        for value in stored_claims.printed_values(paper_claims(), name, "energy"):
            rows = value["rows"]
            method = reference if rows.get("method") == "reference" else {"elements": table["elements"]}
            eigenvalues.append(
                {"id": value["id"], "data": name, "published": value["published"], **method, **rows}
            )
    return {"tables": tables, "printed": eigenvalues}


def claims_file(wildcards):
    return stored(f"{CHECKS[wildcards.name]}.yaml")


def claimed_data(wildcards):
    """The data that a file of claims speaks of."""
    groups = stored_claims.applicable(configuration.load_yaml(claims_file(wildcards)), LACKING)
    names = {claim.get("data", group.get("data")) for group in groups for claim in group["claims"]}
    return expand("results/data/{name}.parquet", name=sorted(names))


def batches(wildcards):
    keys = SWEEPS[wildcards.sweep].batches
    return [f"results/sweep_cache/{wildcards.sweep}/{key}.parquet" for key in keys]


def per_attempt(amount):
    """Memory in MB or time in minutes, which grows when a cluster job is tried again."""
    return lambda _, attempt: amount * attempt


def by_bodies(two, more):
    """As `per_attempt`, for a batch of a sweep."""
    return lambda w, attempt: attempt * (more if SWEEPS[w.sweep].bodies > 2 else two)


SMALL_JOB = {"mem_mb": per_attempt(1000), "runtime": per_attempt(20)}
LARGE_JOB = {"mem_mb": per_attempt(4000), "runtime": per_attempt(60)}
