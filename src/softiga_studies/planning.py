"""What a run does once Snakemake has found its jobs, and before it decides which of them to start.

Snakemake has no hook there: `onstart` comes after that decision and after conda has built its
environments, and not at all if nothing seems to be due. So `install` extends two methods of its
graph of jobs. No other module of this package depends on Snakemake's insides.
"""

import shutil
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

from snakemake.dag import DAG
from snakemake.exceptions import WorkflowError
from snakemake.logging import logger
from snakemake.settings.enums import RerunTrigger

from . import lock, records
from .run_inputs import RunInputs
from .sweeps import cache as sweep_cache
from .sweeps import table_files

_LOCK = Path(".snakemake/softiga.lock")
_BATCH_RULE = "sweep_batch"


def install(inputs: RunInputs) -> None:
    """Add the steps of this module to the process that plans the run."""
    check_incomplete, clean = DAG.check_incomplete, DAG.clean

    async def prepare_and_check_incomplete(dag: Any) -> None:
        # This comes first, since Snakemake goes on to force the jobs that were killed. Those
        # resume from the journal, unlike the ones that the user forces.
        _prepare_run(dag, inputs)
        await check_incomplete(dag)

    async def clean_with_caches(dag: Any, only_temp: bool = False, dryrun: bool = False) -> None:
        if not dryrun:
            lock.hold(_LOCK)
        await clean(dag, only_temp=only_temp, dryrun=dryrun)
        if not only_temp:
            _delete_caches(dag, dryrun)

    DAG.check_incomplete = prepare_and_check_incomplete
    DAG.clean = clean_with_caches


def _prepare_run(dag: Any, inputs: RunInputs) -> None:
    """Take the lock, force the jobs whose outputs cannot be trusted, and ready the sweeps."""
    workflow = dag.workflow
    # A report has no executor.
    is_real_run = workflow.executor_plugin is not None and not workflow.dryrun
    if is_real_run:
        lock.hold(_LOCK)
    forced_by_user = {
        job
        for job in dag.jobs
        if job.rule in dag.forcerules or not dag.forcefiles.isdisjoint(job.output)
    }

    _ask_for_deleted_outputs(dag)
    _force_damaged_data(dag)
    if RerunTrigger.PARAMS in workflow.rerun_triggers:
        _force_stale_outputs(dag)

    if is_real_run and not workflow.touch:
        for folder, batches in _batches_by_folder(dag).items():
            _forget_solutions(dag, folder, batches, forced_by_user.intersection(batches))
            _keep_table_files(folder, batches)
    if is_real_run and not workflow.local_exec:
        # Snakemake hands these arguments of --config to every remote job.
        settings = workflow.config_settings
        settings.config_args = [*(settings.config_args or ()), inputs.saved()]


def _batches_by_folder(dag: Any) -> Mapping[Path, list[Any]]:
    batches: dict[Path, list[Any]] = {}
    for job in dag.jobs:
        if job.rule.name == _BATCH_RULE:
            batches.setdefault(Path(job.output.data).parent, []).append(job)
    return batches


def _forget_solutions(dag: Any, folder: Path, batches: list[Any], forced: set[Any]) -> None:
    """Keep the forced batches of a sweep from taking their points out of its journal."""
    if not forced:
        return
    # Snakemake has seen the files of these batches, and replaces the forced ones itself.
    sweep_cache.forget_solutions(folder, kept={Path(job.output.data) for job in batches})
    # Should this run be killed, the next one finishes what is then off the record.
    tables = {table for job in forced for table in dag.depending[job]}
    for job in forced | tables:
        records.remove(str(job.output.data))


def _keep_table_files(folder: Path, batches: list[Any]) -> None:
    points = [point for job in batches for point in job.params.spec]
    try:
        table_files.keep_copies(table_files.digests_in(points), folder)
    except table_files.ChangedTableError as error:
        raise WorkflowError(str(error)) from None


def _delete_caches(dag: Any, dryrun: bool) -> None:
    for folder in filter(Path.exists, _batches_by_folder(dag)):
        logger.info(f"{'Would delete' if dryrun else 'Deleting'} {folder}")
        if not dryrun:
            shutil.rmtree(folder)


def _ask_for_deleted_outputs(dag: Any) -> None:
    """Ask for every missing output. Snakemake alone would not remake a deleted CSV or PDF."""
    for job in dag.jobs:
        if job.rule.name != _BATCH_RULE:  # a cache, which may be deleted to free its space
            missing = [output for output in job.output if not Path(output).exists()]
            dag.reason(job).missing_output.update(missing)


def _existing_outputs(dag: Any) -> list[tuple[Any, Any]]:
    return [(job, output) for job in dag.jobs for output in job.output if Path(output).exists()]


def _force_damaged_data(dag: Any) -> None:
    """Force the jobs of Parquet files that fail their checksums. Other files may well be edited."""
    for _, output in _existing_outputs(dag):
        record = records.read(str(output)) if output.endswith(".parquet") else None
        if record and record.checksum != records.checksum(str(output)):
            logger.warning(f"{output} is damaged or was replaced, and has to be made again.")
            dag.forcefiles.add(output)


def _force_stale_outputs(dag: Any) -> None:
    @cache
    def current_recipe(job: Any) -> str:
        makers = {file: maker for maker, files in dag.dependencies[job].items() for file in files}
        input_recipes = [
            current_recipe(makers[file]) if file in makers else records.recipe_of_file(str(file))
            for file in job.input
        ]
        return records.recipe(dict(job.params.items()), input_recipes)

    stale = []
    for job, output in _existing_outputs(dag):
        record = records.read(str(output))
        if record is None or record.recipe != current_recipe(job):
            stale.append(output)
    if stale:
        logger.info(
            f"{len(stale)} file(s), such as {min(stale)}, are not on record as made with the "
            "present settings and code. Their jobs are forced."
        )
        dag.forcefiles.update(stale)
