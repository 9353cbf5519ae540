import json

import pytest
from helpers import manifest

import compgeno
from compgeno import DesignSettings, NoiseSettings, Prices
from compgeno.errors import CompgenoError, CompgenoWarning
from compgeno.pooling.light_chinese import Design, membership_of
from compgeno.workflow.trials import run_trials


def share_called(sizing, rate):
    """On screens that the advisor has not seen."""
    membership = membership_of(Design(specimens=sizing.specimens, windows=sizing.windows))
    options = {"reads": sizing.reads_per_pool, "noise": NoiseSettings(), "carrier_rate": rate}
    return run_trials(membership, screens=100, seed=987, **options).called.value


def test_the_advised_design_decodes_where_the_smallest_does_not():
    sizing = compgeno.design(600, DesignSettings(carrier_rate=0.06))
    table = sizing.alternatives.set_index("design")
    assert (sizing.decodes, sizing.pooling_pays) == (True, True)
    assert table.loc["fewest pools", "called"] < 0.9
    assert table.loc["advised", "cost"] == table[table["called"] > 0.99]["cost"].min()
    assert share_called(sizing, 0.06) > 0.98


def test_the_rate_that_a_design_is_good_for_is_about_right():
    sizing = compgeno.design(1000)
    assert (
        share_called(sizing, sizing.good_up_to) > 0.97 > share_called(sizing, 2 * sizing.good_up_to)
    )


def test_limits_are_honoured_by_splitting_the_screen(cli):
    limits = "--max-barcodes", 30, "--max-weight", 5, "--max-pool-size", 20
    advice = json.loads(
        cli("design", "--specimens", 1500, "--carrier-rate", "3%", *limits, "--json").stdout
    )
    assert advice["screens"] > 1
    assert advice["screens"] * advice["specimens"] >= 1500
    assert advice["barcodes"] <= 30
    assert advice["weight"] <= 5
    assert advice["largest_pool"] <= 20
    assert advice["decodes"]
    assert "Split the specimens into 4" in cli("design", "--specimens", 1500, *limits).stdout


def test_it_says_when_pooling_does_not_pay(cli):
    assert "does not pay" in cli("design", "--specimens", 100, "--carrier-rate", 0.4).stdout
    settings = DesignSettings(carrier_rate=0.02, weight=5, prices=Prices(library=0.01))
    assert compgeno.design(100, settings).pooling_pays is False


def test_least_robot_time():
    sizing = compgeno.design(9984, DesignSettings(objective="least-robot-time"))
    assert [window % 8 for window in sizing.windows] == [0] * 5
    assert sizing.pools <= 280 + 296 + 304 + 312 + 328


def test_plan_stops_at_a_design_that_cannot_decode_the_rate(tmp_path):
    design = DesignSettings(windows=[15, 16, 17], carrier_rate=0.1)
    with pytest.raises(CompgenoError, match=r"10.00%.*Leave out --windows.*--accept-risk"):
        compgeno.plan(manifest(200), tmp_path / "run", design=design)
    assert not (tmp_path / "run").exists()
    with pytest.warns(CompgenoWarning):
        planned = compgeno.plan(manifest(200), tmp_path / "run", design=design, accept_risk=True)
    assert planned.sizing.windows == (15, 16, 17)
