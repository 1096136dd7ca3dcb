"""The committed article, its comparison with the results, and the way from a figure to its code."""

import re
import subprocess

import numpy as np
import pytest

from softiga_studies import article, claims, config
from softiga_studies.validation import each_method, three_body_force, trials
from softiga_studies.validation.groups import GROUPS

ITEMS = [*(f"Figure {n}" for n in range(1, 14)), *(f"Table {n}" for n in range(1, 5))]


def page(value, seconds, nudge=0.0):
    numbers = article.Numbers(nudge)
    time = article.varies(numbers.fixed(seconds, 3))
    return f"# Title\n| {numbers.fixed(value, 4)} | {numbers.scientific(value, 5)} | {time} |\n"


def faults(copy, value, seconds=0.1):
    down, up = (page(value, seconds, sign * article.NUDGE) for sign in (-1, 1))
    return list(article.disagreements(copy, down, up))


def test_times_and_a_tipped_rounding_are_no_disagreement():
    assert page(1.23455 - 1e-12, 0.1) != page(1.23455 + 1e-12, 0.1)
    assert not faults(page(1.23455 - 1e-12, 12.5), 1.23455 + 1e-12)


@pytest.mark.parametrize(
    ("old", "new"),
    [("1.2345 ", "1.2346 "), ("e0", "e1"), ("Title", "Other"), ("|\n", "|\nMore.\n"), ("<i>", "")],
)
def test_any_other_edit_is_one(old, new):
    copy = page(1.23452, 0.1)
    assert not faults(copy, 1.23452)
    assert faults(copy.replace(old, new), 1.23452)


def test_a_marker_may_move_by_the_slack_and_may_not_vanish():
    blank = np.ones((60, 120, 4))
    marker = blank.copy()
    marker[10:16, 10:16, :3] = 0
    moved = np.roll(marker, 3, axis=0)
    assert article.look_alike(marker, moved, slack=3)
    assert not article.look_alike(marker, moved)
    assert not article.look_alike(marker, blank, slack=3)
    assert not article.look_alike(blank, marker, slack=3)
    assert not article.look_alike(blank, blank[1:])


def test_the_article_has_each_item_with_a_verdict_and_every_claim_in_its_place(root):
    text = (root / "docs/replication.md").read_text()
    sections = dict(re.findall(r"^### (.*)\n((?:(?!##).*\n)*)", text, re.M))
    for item in ITEMS:
        for part in ("**The paper**", "| The paper", "**Verdict:**"):
            assert part in sections[item], item
        assert ("![" in sections[item]) == item.startswith("Figure")
    assert "have no place" not in text
    assert not re.search(rf"\b{article.MISSING}\b", text)


def test_the_article_prints_all_twenty_eigenvalues_of_the_paper(root):
    text = (root / "docs/replication.md").read_text()
    groups = config.load_yaml(root / "workflow/claims/paper.yaml")
    rows = re.findall(r"^\| \w+ \| λ. \| (\S+) \| (\S+) \| (\S+) \|", text, re.M)
    paper, ours, difference = np.array(rows, dtype=float).T
    printed = [claims.printed_values(groups, table, "energy") for table in ("table_1", "table_2")]
    assert paper.tolist() == [value["published"] for table in printed for value in table]
    assert difference == pytest.approx((ours - paper) / 1e-10, abs=0.56)  # both are rounded


def rules(root):
    """Return the text of each rule by its name."""
    text = "\n".join(path.read_text() for path in root.glob("workflow/rules/*.smk"))
    assert "use rule" not in text
    return dict(re.findall(r"^rule (\w+):\n((?: .*\n)+)", text, re.M))


def test_each_rule_depends_on_the_script_that_it_runs(root):
    scripts = set()
    for name, text in rules(root).items():
        (script,) = re.findall(r'"../../scripts/(.*)"', text)
        assert f'code=code("{script}"' in text, name
        scripts.add(root / "scripts" / script)
    assert scripts == set(root.glob("scripts/**/*.py"))


def test_the_scripts_use_only_the_public_library(root):
    for script in root.glob("scripts/**/*.py"):
        assert not re.search(r"\bsoftiga\._", script.read_text()), script


def test_the_index_leads_from_each_target_to_its_rule_and_script(root, checkout):
    index = (root / "figures/README.md").read_text()
    rows = re.findall(r"^\| (.*?) \| `(.*?)` \| \[`(\w+)`\]\((.*?)\) \| \S*\((.*?)\)", index, re.M)
    assert [row[0] for row in rows[: len(ITEMS)]] == ITEMS
    plan = checkout.run("--dry-run", *(row[1] for row in rows))
    jobs = re.findall(r"^(?:local)?rule (\w+):\n(?: +input: .*\n)? +output: (.*)", plan, re.M)
    for _, target, rule, rule_file, script in rows:
        stem = re.escape(target.rpartition("/")[2].partition(".")[0])
        assert any(name == rule and re.search(rf"/{stem}\.", made) for name, made in jobs), target
        assert f"rule {rule}:" in (root / "figures" / rule_file).read_text()
        assert f'"../{script}"' in rules(root)[rule]
    for link in re.findall(r"\]\(([^)#]*)", index):
        assert (root / "figures" / link).exists(), link


def test_only_the_index_is_committed_among_the_figures(root):
    listing = subprocess.run(["git", "ls-files", "figures"], cwd=root, capture_output=True)
    if listing.returncode:
        pytest.skip("this copy is no git repository")
    assert listing.stdout.split() == [b"figures/README.md"]


def test_the_readme_counts_the_problems_and_trials_of_each_kind(root):
    def kind(system):
        return each_method.bodies(system), each_method.in_space(system)

    kinds = [(2, False), (3, False), (3, True), (4, False)]
    problems = [kind(case.system) for group in GROUPS.values() for case in group()]
    of_trials = {}
    for name, seeds in (trials.SEEDS | trials.ALL_SEEDS).items():
        if name in three_body_force.FAMILIES:  # only these draw their kind at random
            of_trials[name] = [kind(trials.trial(name, seed).system) for seed in range(seeds)]
        else:
            of_trials[name] = [kind(trials.trial(name, 0).system)] * seeds
    cells = []
    for each in kinds:
        in_ci = sum(of_trials[name][:seeds].count(each) for name, seeds in trials.SEEDS.items())
        in_all = sum(drawn.count(each) for drawn in of_trials.values())
        count = f"{in_all}, of which CI runs {in_ci}" if in_all > in_ci else in_all
        cells.append(f"| {problems.count(each)} | {count} |")
    assert re.search(".*\n.*".join(map(re.escape, cells)), (root / "README.md").read_text()), cells
