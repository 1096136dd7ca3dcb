"""The schema of config.yaml, and the verdicts."""

from functools import reduce

import numpy as np
import pandas as pd
import pytest

from softiga_studies import claims, config


@pytest.mark.parametrize(
    ("key", "value", "cause"),
    [
        ("meshes.two_body.half_width", -20, "half_width: -20"),
        ("meshes.two_body.half_width", float("nan"), "half_width"),
        ("references.two_body.degree", 0, "degree: 0"),
        ("softness.figure_03.elements", 2.5, "elements: 2.5"),
        ("softness.figure_03.problem", "lorentzian5", "did you mean 'lorentzian_5'"),
        ("problems.ratio_1.shape", "gauss", "shape: 'gauss'"),
        ("two_body_states.figure_01.state", 3, "has only 2 state"),
        ("two_body_states.figure_01.problem", "ratio_1", "has 3 bodies"),
        ("refrences", {}, "did you mean 'references'"),
    ],
)
def test_an_impossible_value_is_named(root, key, value, cause):
    settings, (*path, last) = config.load_yaml(root / "config.yaml"), key.split(".")
    reduce(dict.get, path, settings)[last] = value
    with pytest.raises(config.ConfigError, match=cause):
        config.checked(settings, root / "workflow/schemas/config.schema.yaml")


@pytest.mark.parametrize(
    ("values", "known", "verdict"),
    [
        ([1.05], {}, "reproduced"),
        ([1.0, 1.2], {}, "failed"),
        ([np.nan], {}, "failed"),
        ([], {}, "failed"),
        ([2.0], {"ours": 2, "within": 0.01, "why": ""}, "differs"),
        ([2.02], {"ours": 2, "within": 0.01, "why": ""}, "failed"),
    ],
)
def test_verdicts(values, known, verdict):
    group = {"data": "d", "column": "v", "says": "", "basis": "", "tolerance": 0.1}
    groups = [{**group, "claims": [{"id": "c", "published": 1, **known}]}]
    assert claims.check(groups, {"d": pd.DataFrame({"v": values})})["verdict"].item() == verdict


def test_all_twenty_eigenvalues_are_held_to_1e_9(root):
    rows = claims.flattened(config.load_yaml(root / "workflow/claims/paper.yaml"))
    held = [r for r in rows if r["data"] in ("table_1", "table_2") and r["column"] == "energy"]
    assert len(held) == 20
    assert all(row["tolerance"] == 1e-9 and "ours" not in row for row in held)
    assert len({row["id"] for row in rows}) == len(rows)


def stored(root, name):
    return claims.flattened(config.load_yaml(root / f"workflow/claims/{name}.yaml"))


def test_each_claim_on_a_method_names_its_degree_and_eta(root):
    of_no_method = {"counts", "kappas", "whole_plane"}
    for claim in stored(root, "paper"):
        for settings in claims.selections(claim):
            assert (
                {"degree", "eta"} <= settings.keys()
                or settings.get("method") == "reference"
                or settings.get("check") in of_no_method
                or claim["data"] in ("half_width_fit", "whole_plane")
            ), claim["id"]


def test_a_further_method_changes_no_verdict_and_a_missing_one_fails():
    claim = {"id": "c", "data": "d", "column": "v", "says": "", "basis": "", "tolerance": 0.1}
    claim |= {"published": 1, "methods": [{"degree": 1, "eta": [0, 1 / 12]}]}
    data = pd.DataFrame({"degree": [1, 1, 1, 3], "eta": [0, 1 / 12, 1 / 5, 0], "v": [1, 1, 9, 9]})
    checked = claims.check([{"claims": [claim]}], {"d": data})
    assert checked["verdict"].item() == "reproduced"
    assert "degree 1 with eta = 1/12" in checked["note"].item()
    summary = claims.summary(claims.check([{"claims": [claim]}], {"d": data[1:]}))
    assert summary.startswith("FAILED c: d has no rows with degree = 1, eta = 0.")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"published": 1}, "published 1.0, computed 2.5, difference 1.5, tolerance 0.1"),
        (
            {"published": 1, "ours": 2, "within": 0.01, "why": ""},
            "held to 2.0, computed 2.5, difference 0.5, tolerance 0.01",
        ),
        (
            {"kind": "regression", "stored": 3},
            "held to 3.0, computed 2.5, difference -0.5, tolerance 0.1",
        ),
    ],
)
def test_a_failure_states_its_difference_and_tolerance(keys, message):
    claim = {"id": "c", "data": "d", "column": "v", "says": "", "basis": "", "tolerance": 0.1}
    checked = claims.check([{"claims": [claim | keys]}], {"d": pd.DataFrame({"v": [2.5]})})
    assert f"FAILED c: {message}." in claims.summary(checked)


@pytest.mark.parametrize("name", ["paper", "validation", "all_trials", "extensions"])
def test_a_regression_value_is_never_called_published(root, name):
    for claim in stored(root, name):
        assert len(claim.keys() & {"published", "expected", "stored"}) == 1, claim["id"]
        assert ("stored" in claim) == (claim["kind"] == "regression"), claim["id"]
