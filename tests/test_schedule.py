"""The schedule, against exact bookkeeping that shares no code with the scheduler or the replay."""

import re
from collections import Counter, defaultdict
from fractions import Fraction

import pytest
from helpers import manifest
from hypothesis import given, settings
from hypothesis import strategies as st

from compgeno.errors import CompgenoError, CompgenoWarning, Problems
from compgeno.labware.manifest import read_manifest
from compgeno.pooling.windows import fewest_pools
from compgeno.robots.actions import step_actions
from compgeno.robots.effort import effort, naive_hours
from compgeno.robots.models import MODELS
from compgeno.robots.pool_layout import lay_out_pools
from compgeno.robots.replay import Replay
from compgeno.robots.scheduler import make_schedule
from compgeno.robots.settings import RobotSettings


def schedule_for(table, windows=5, plate_format=None, **options):
    plates = read_manifest([table], plate_format=plate_format)
    windows = fewest_pools(plates.span, windows) if isinstance(windows, int) else windows
    return plates, windows, make_schedule("S", plates, windows, RobotSettings(**options))


def assert_sound(plates, windows, schedule):
    setup = schedule.setup
    held = defaultdict(Counter)
    for specimen in plates.specimens:
        held[specimen.site][specimen.specimen_id] = Fraction(str(setup.specimen_ul))
    for trough in setup.troughs:
        held[trough.site]["buffer"] = Fraction(trough.buffer_ul)
    for file in schedule.files:
        for _, source, destination, volume_ul in schedule.transfers(file):
            assert volume_ul >= setup.model.min_ul
            if file.stage == "fold" and setup.troughs:
                assert held[destination]["buffer"] > 0
            share = Fraction(str(volume_ul)) / held[source].total()
            moved = Counter({name: amount * share for name, amount in held[source].items()})
            held[source] -= moved
            held[destination] += moved
            assert held[source].total() >= setup.labware_of(source.plate).dead_ul
            assert held[destination].total() <= setup.labware_of(destination.plate).capacity_ul

    for window, sites in zip(windows, lay_out_pools("S", windows), strict=True):
        members = defaultdict(set)
        for specimen, position in zip(plates.specimens, plates.positions, strict=True):
            members[position % window].add(specimen.specimen_id)
        for residue, site in enumerate(sites):
            dna = {name: amount for name, amount in held[site].items() if name != "buffer"}
            assert set(dna) == members[residue]
            assert not dna or max(dna.values()) <= min(dna.values()) * Fraction(102, 100)

    problems = Problems()
    replay = Replay(plates, setup, problems)
    for file in schedule.files:
        replay.run(step_actions(file.name, file.steps, setup))
        for visit in file.visits:
            assert len(set(visit.deck.values())) == len(visit.deck)
            assert len(visit.deck) <= (
                setup.settings.deck_slots or len(setup.model.slots or visit.deck)
            )
            for step in visit.steps:
                sites = [site for site, _ in step.trip.aspirates + step.trip.dispenses]
                assert {site.plate for site in [*sites, step.tip] if site} <= set(visit.deck)
    assert problems.lines() == []
    numbers = [step.number for file in schedule.files for step in file.steps]
    assert numbers == list(range(1, len(numbers) + 1))


@settings(max_examples=100)
@given(
    specimens=st.integers(2, 450),
    wells=st.sampled_from([96, 384]),
    gaps=st.sampled_from([0, 0.05, 0.6]),
    weight=st.integers(2, 8),
    model=st.sampled_from(["ot2", "flex", "ot2", "flex", *MODELS]),
    aliquot_ul=st.sampled_from([None, 1, 3.3]),
    deck_slots=st.sampled_from([None, 4, 6]),
    flags=st.sets(st.sampled_from(["single_channel", "fresh_tips", "avoid_gaps"]), max_size=2),
)
def test_any_schedule_builds_its_design(
    specimens, wells, gaps, weight, model, aliquot_ul, deck_slots, flags
):
    if model == "echo":
        wells, aliquot_ul = 384, None
    options = dict.fromkeys(flags, True) | {"aliquot_ul": aliquot_ul, "deck_slots": deck_slots}
    assert_sound(
        *schedule_for(manifest(specimens, wells, gaps), weight, wells, model=model, **options)
    )


@pytest.mark.parametrize(
    "options",
    [
        {"aliquot_ul": 8},
        {"aliquot_ul": 15, "subpool_labware": "biorad_384_wellplate_50ul", "deck_slots": 4},
        {"aliquot_ul": 6, "pool_ul": 150, "single_channel": True, "buffer_ul": 0},
        {"aliquot_ul": 10, "model": "hamilton"},
    ],
)
def test_large_aliquots_split_strokes_and_sub_pools(options):
    assert_sound(*schedule_for(manifest(700), **options))


def test_a_small_deck_takes_several_passes():
    plates, windows, schedule = schedule_for(manifest(960), deck_slots=4)
    assert_sound(plates, windows, schedule)
    assert effort(schedule).tips > 2 * 960


@pytest.mark.parametrize(("specimens", "speed_up"), [(960, 8), (4992, 10)])
def test_fold_and_merge_saves_time_and_tips(specimens, speed_up):
    _, windows, schedule = schedule_for(manifest(specimens))
    assert naive_hours(specimens * 5) / effort(schedule).hours >= speed_up
    assert effort(schedule).tips <= specimens + sum(windows) + 16


def test_windows_that_are_multiples_of_eight_need_no_merge():
    plates, windows, schedule = schedule_for(manifest(960), fewest_pools(960, 5, step=8))
    assert_sound(plates, windows, schedule)
    assert {file.stage for file in schedule.files} == {"buffer", "fold"}


def test_fresh_tips_make_one_transfer_each():
    *_, schedule = schedule_for(manifest(100), fresh_tips=True)
    steps = [step for file in schedule.files if file.stage != "buffer" for step in file.steps]
    assert {(step.new_tip, len(step.trip.moves())) for step in steps} == {(True, 1)}


def test_no_tip_enters_a_blank_or_an_unread_tube():
    table = manifest(96).replace({"specimen_id": {"s3": "NO READ", "s20": "NTC"}})
    with pytest.warns(CompgenoWarning):
        plates, windows, schedule = schedule_for(table)
    assert_sound(plates, windows, schedule)
    strokes = [(s.trip.aspirates[0].site, s.trip.channels) for f in schedule.files for s in f.steps]
    entered = {str(site) for stroke in strokes for site in schedule.setup.sites_under(*stroke)}
    assert {"P1 B1", "P1 C1", "P1 D3"} & entered == {"P1 B1"}


@pytest.mark.parametrize(
    ("options", "arithmetic"),
    [
        ({"aliquot_ul": 0.5}, "0.5 uL is outside .* 1 to 20 uL"),
        ({"source_ul": 12}, r"11 uL for its pools \+ 5 uL of dead volume = 16 uL, and holds 12"),
        ({"aliquot_ul": 12}, "= 63 uL, and biorad_384_wellplate_50ul holds 50"),
        ({"model": "echo", "aliquot_ul": 5}, r"\d+ x 5 uL of DNA .* 58.5 uL at most"),
        ({"model": "echo", "aliquot_ul": 0.11}, "not a multiple of the Echo's 0.025"),
    ],
)
def test_an_impossible_request_gets_arithmetic_and_a_setting_that_works(options, arithmetic):
    table = manifest(384, 96 if "source_ul" in options else 384)
    with pytest.raises(CompgenoError, match=arithmetic) as error:
        schedule_for(table, **options)
    suggested = float(re.search(r"works with --aliquot ([\d.]+)\.$", str(error.value))[1])
    assert_sound(*schedule_for(table, **options | {"aliquot_ul": suggested}))


@given(st.integers(2, 5000), st.integers(2, 8), st.sampled_from([1, 8]))
def test_no_specimen_has_all_its_pools_in_one_row_or_column(specimens, weight, step):
    windows = fewest_pools(specimens, weight, step=step)
    layout = lay_out_pools("S", windows)
    assert len({site for sites in layout for site in sites}) == sum(windows)
    for x in range(specimens):
        sites = [its[x % window] for its, window in zip(layout, windows, strict=True)]
        assert len({site.well.row for site in sites}) > 1
        assert len({(site.plate, site.well.column) for site in sites}) > 1
