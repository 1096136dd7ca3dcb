"""One page for a user's study, with its problem, its reference, and its figures and tables."""

import os
import sys
from pathlib import Path

import pandas as pd
import yaml

from softiga_studies import cases, jobs, parquet, remarks, tables
from softiga_studies.config import Spec
from softiga_studies.drafts import whole


def opening(reference: pd.DataFrame, spec: Spec) -> list[str]:
    """Return the paragraphs that state the problem, its box and its reference."""
    case = spec["case"]
    keys = yaml.safe_dump(
        case["keys"], sort_keys=False, default_flow_style=None, allow_unicode=True
    )
    if "box" in case:
        box = "is [{:g}, {:g}]".format(*case["box"])
        solution = "is solved to a tolerance"
    else:
        box = f"has the half-width {case['half_width']:g}"
        solution = f"has degree {spec['degree']} on {spec['elements']} elements an axis"
    shift = (reference["energy"] - reference["whole_energy"]).abs().max()
    return [
        f"# {cases.title(case)}",
        "\n".join(f"    {line}" for line in keys.splitlines()),
        f"The box {box}, and the mesh is {case['grading']}. The reference {solution} in that box, "
        f"and its own error is up to {reference['own_error'].max():.1e}. Its energies differ from "
        f"those with no box by up to {shift:.1e}. States count from 1.",
        *map(tables.as_markdown, remarks.of(reference)),
    ]


def section(part: Spec, folder: Path) -> list[str]:
    """Return the paragraphs of one kind of study, for a page in a folder."""
    paragraphs = [f"## {part['heading']}"]
    if part["figure"]:
        link = Path(os.path.relpath(part["figure"], folder)).as_posix()
        paragraphs.append(f"![{part['heading']}]({link})")
    if part["table"]:
        return [*paragraphs, Path(part["table"]).read_text(encoding="utf-8").strip()]
    return [*paragraphs, *remarks.of(parquet.read(part["data"])[0])]


with jobs.logged(snakemake):
    page = Path(snakemake.output.page)
    reference, spec = parquet.read(snakemake.input.reference)
    paragraphs = opening(reference, spec)
    # The remarks are repeated at the end of the run, where they are seen.
    said = [f"Reference: {remark}" for remark in remarks.of(reference)]
    for part in snakemake.params.parts:
        paragraphs += section(part, page.parent)
        data = parquet.read(part["data"])[0]
        said += [f"{part['heading']}: {remark}" for remark in remarks.of(data)]
    with whole(page) as draft:
        draft.write_text("\n\n".join(paragraphs) + "\n", encoding="utf-8")
    print(f"The study is in {page}.", *said, sep="\n  ", file=sys.stderr)
