"""The examples solve, and the manual's code, links and tables are true."""

import doctest
import json
import re
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
import yaml

import softiga
from softiga._io.cli import main
from softiga._io.schema import DiscretizationSection, PotentialSection, ProblemFile
from softiga._potentials.shapes import SHAPES
from softiga_studies import claims, config
from softiga_studies.sweeps.points import Sweep
from softiga_studies.validation import trials
from softiga_studies.validation.groups import GROUPS

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.M | re.S)


def prose_before(page, heading):
    return re.sub(r"^```.*?^```", "", page.read_text().partition(heading)[0], flags=re.M | re.S)


def having(language):
    pages = [page for page in PAGES if blocks(page, language)]
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


@pytest.mark.parametrize("path", sorted(ROOT.glob("examples/*.yaml")), ids=lambda path: path.stem)
def test_an_example_solves(path, capsys):
    assert main(["solve", str(path), "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert result["energies"]
    assert result["errors"] is None or max(result["errors"]) <= result["tolerance"]


@having("pycon")
def test_python_sessions_give_what_they_show(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    main(["example", "diatomic"])
    text = "\n".join(blocks(page, "pycon"))
    session = doctest.DocTestParser().get_doctest(text, {}, page.name, None, 0)
    failed, attempted = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(session)
    assert attempted and not failed


def test_the_tutorial_s_problems_solve_and_print_its_table(command):
    page = ROOT / "docs/tutorial.md"
    main(["example", "diatomic"])
    runs = [command(text) for text in blocks(page, "yaml")]
    assert [run.status for run in runs] == [0] * len(runs)
    numbers = np.array(re.findall(r"-?\d+\.\d+", " ".join(run.out for run in runs)), dtype=float)
    for quoted in re.findall(r"(?<![\d.])−?\d+\.\d{4,}", prose_before(page, "## A diatomic")):
        half_a_digit = 0.5 * 10.0 ** -len(quoted.partition(".")[2])
        assert abs(numbers - float(quoted.replace("−", "-"))).min() <= half_a_digit, quoted
    trio, table, molecule = blocks(page, "text")
    assert table in Path("diatomic.dat").read_text()
    assert blocks(page, "yaml")[-1] in Path("diatomic.yaml").read_text()
    for text, run, count in ((trio, runs[0], 6), (molecule, runs[-1], 10)):
        shown, printed = (
            np.array(re.findall(r"^ +(\d+) +(\S+) +(\S+)", each, re.M), dtype=float)
            for each in (text, run.out)
        )
        assert len(printed) == shown[-1, 0] + 1 == count
        printed = printed[shown[:, 0].astype(int)]
        assert (abs(shown[:, 1] - printed[:, 1]) <= shown[:, 2] + printed[:, 2]).all()


def test_the_sweep_of_the_manual_is_the_example():
    shown = yaml.safe_load(blocks(ROOT / "docs/sweeps.md", "yaml")[0])
    assert shown == config.load_yaml(ROOT / "examples/sweeps/depth.yaml")
    sweep = Sweep("depth", shown["sweeps"]["depth"])
    sweep.check()
    assert len(list(sweep.problems())) == 80


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.M)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


def test_the_reference_names_every_key_shape_and_export():
    text = (ROOT / "docs/reference.md").read_text()
    code = set(re.findall(r"\w+", " ".join(re.findall(r"`([^`]*)`", text))))
    keys = [
        k for s in (ProblemFile, PotentialSection, DiscretizationSection) for k in s.model_fields
    ]
    assert {*keys, *SHAPES, *softiga.__all__} - code <= {"__version__"}


def test_the_readme_counts_the_claims():
    rows = claims.flattened(config.load_yaml(ROOT / "workflow/claims/paper.yaml"))
    differ = Counter("ours" in row for row in rows if row["kind"] == "claim")
    readme = " ".join((ROOT / "README.md").read_text().split())
    assert f"{differ[False]} are reproduced, and {differ[True]} differ" in readme


def test_the_manual_counts_the_validated_problems():
    cases = [case for group in GROUPS.values() for case in group()]
    text = " ".join((ROOT / "docs/method/validation.md").read_text().split())
    assert f"energies of {len(cases)} problems" in text
    assert f"{sum(trials.SEEDS.values())} seeded trials" in text


def test_the_architecture_page_covers_every_folder_and_loose_module():
    page = (ROOT / "docs/architecture.md").read_text()
    loose = list(ROOT.glob("src/softiga/*.py"))
    assert len(loose) <= 10
    folders = {path.parent for path in ROOT.glob("src/**/*.py")}
    folders |= {path.parent for path in ROOT.glob("workflow/*/*")}
    names = [f"{path.name}/`" for path in folders] + [path.name for path in loose]
    assert [name for name in names if name not in page] == []
