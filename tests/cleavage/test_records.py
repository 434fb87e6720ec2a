from pathlib import Path

import numpy as np
import pytest

from femnotch.cleavage import area_under, displacement_from_cmod, plastic_eta
from femnotch.cleavage.record_cleaning import Trace, clean_record, tidy_record
from femnotch.cleavage.record_saturation import extrapolate
from femnotch.errors import InputError, RangeWarning
from tests.cleavage.machine import MOUTH, steady


def test_an_elastic_unloading_adds_no_area():
    area = area_under(np.array([1.0, 2, 1.5, 2, 3]), np.array([10.0, 10, 5, 10, 10]))
    assert area == pytest.approx([5, 15, 11.25, 15, 25])


def test_cmod_beyond_the_model_is_not_extrapolated():
    found = displacement_from_cmod(np.array([-0.001, 0.05, 0.6, 1.2]), np.array([0.1, 1.1]), np.array([0.2, 1.6]))
    assert found == pytest.approx([-0.002, 0.1, 0.9, np.nan], nan_ok=True)


def test_a_plastic_hinge_has_an_eta_of_two():
    """Rice, Paris and Merkle: at a constant load, J − Je = 2·P·(plastic displacement)/(B·b)."""
    displacement, load = np.array([0.1, 0.2, 0.25, 1, 2]), np.array([50.0, 100, 100, 100, 100])
    j = 7 + 2 * load * np.maximum(displacement - 0.2, 0) / 80
    eta = plastic_eta(j, np.full(5, 7.0), load, displacement, 80)
    assert eta == pytest.approx([np.nan] * 3 + [2, 2], nan_ok=True)


def test_plain_lists_will_do():
    assert area_under([1, 2], [10, 10]) == pytest.approx([5, 15])
    assert displacement_from_cmod([0.6], [0.1, 1.1], [0.2, 1.6]) == pytest.approx([0.9])
    assert plastic_eta([0, 9], [0, 7], [100, 100], [0.2, 1], 80)[-1] == pytest.approx(2)
    with pytest.raises(InputError, match="displacement has 2, load has 3"):
        area_under([1, 2], [10, 10, 10])
    with pytest.raises(InputError, match="plain numbers"):
        area_under(["one"], [10])


def cleaned(load, travel, time=None, crosshead=None, **options):
    traces = [Trace("gauge", travel, is_gauge=True)]
    if crosshead is not None:
        traces.append(Trace("crosshead", crosshead))
    return clean_record(load, traces, time, **options)


def noisy(values, share, seed=0):
    return values + np.random.default_rng(seed).normal(0, share * np.abs(values).max(), len(values))


@pytest.mark.parametrize("rows", [30, 400, 20_000])
@pytest.mark.parametrize("noise", [0, 0.001])
def test_a_sound_record_is_left_alone(rows, noise):
    run = steady(rows)
    load, cmod = noisy(run.load, noise), noisy(run.cmod, noise / 3, 1)
    found = cleaned(load, cmod, run.time, run.crosshead)
    assert (found.end.row, found.end.cause) == (rows - 1, "last row")
    assert found.notes + found.traces[0].notes + found.traces[1].notes == []
    assert np.array_equal(found.traces[0].travel, cmod)
    assert found.traces[0].line.compliance == pytest.approx(MOUTH, rel=0.03)


@pytest.mark.parametrize("channel", ["cmod", "crosshead"])
@pytest.mark.parametrize(
    ("rows", "noise", "drop"), [(40, 0, 0.15), (400, 0, 0.015), (400, 0, 0.5), (20_000, 0.003, 0.02)]
)
@pytest.mark.parametrize("place", [0.4, 0.8])
def test_a_pop_in_ends_the_test(channel, rows, noise, drop, place):
    row = int(place * rows)
    run = steady(rows).popped(row, drop).popped(int(0.9 * rows), 0.2)
    end = cleaned(noisy(run.load, noise), getattr(run, channel)).end
    assert end.cause == "pop-in"
    assert end.row == pytest.approx(row, abs=0.002 * rows)
    assert end.drop == pytest.approx(drop, rel=0.3)


@pytest.mark.parametrize("drop", [0.02, 0.03, 0.05])
@pytest.mark.parametrize("row", range(12, 27))
def test_a_pop_in_between_sparse_rows_is_found(row, drop):
    run = steady(30).popped(row, drop)
    end = cleaned(run.load, run.cmod).end
    assert (end.row, end.cause) == (row, "pop-in")


def test_scatter_between_sparse_and_uneven_rows_is_no_pop_in():
    run, random = steady(4000), np.random.default_rng(0)
    for seed in range(100):
        rows = np.unique(random.integers(0, 4000, 30))
        load, cmod = noisy(run.load[rows], 0.001, seed), noisy(run.cmod[rows], 1e-4, seed + 100)
        assert cleaned(load, cmod).end.cause == "last row"


def test_a_pop_in_counts_from_its_limit():
    small, large = steady().popped(300, 0.007), steady().popped(300, 0.04)
    assert cleaned(small.load, small.cmod).end.cause == "last row"
    assert cleaned(small.load, small.cmod, pop_in=0.005).end.row == 300
    assert cleaned(large.load, large.cmod, pop_in=0.05).end.cause == "last row"


def test_a_pop_in_under_load_control_is_a_jump():
    run = steady()
    run = run.to(200).then(run.load[200:], run.plastic[200:] + 0.04)
    end = cleaned(run.load, run.cmod).end
    assert (end.row, end.cause) == (200, "pop-in")


@pytest.mark.parametrize("channel", ["cmod", "crosshead"])
@pytest.mark.parametrize(("steps", "noise", "relaxation"), [(1, 0, 0), (20, 0.001, 0), (20, 0.001, 0.03)])
def test_unloadings_for_compliance_are_no_pop_ins(channel, steps, noise, relaxation):
    rows = range(700, 1900, 130)
    run = steady(2000).torn(1400, 0.1).unloaded(rows, steps, relaxation)
    assert cleaned(noisy(run.load, noise), getattr(run, channel)).end.cause == "last row"
    run = steady(2000).popped(1550, 0.03).unloaded(rows, steps, relaxation)
    end = cleaned(noisy(run.load, noise), getattr(run, channel)).end
    assert end.cause == "pop-in"
    assert run.plastic[end.row] == pytest.approx(steady(2000).plastic[1550], rel=0.01)


def test_interference_hum_gaps_and_tearing_are_no_pop_ins():
    run, torn, rows = steady(), steady().torn(240, 0.2), np.arange(400)
    gap, few = np.r_[:250, 300:400], np.r_[:400:25, 399]
    records = {
        "spike": (np.where(rows == 250, 1.5 * run.load, run.load), run.cmod),
        "dropout": (np.where(abs(rows - 200) < 2, 0, run.load), run.cmod),
        "gauge's spike": (run.load, np.where(rows == 200, 9, run.cmod)),
        "hum": (run.load + 60 * np.sin(0.6 * rows), run.cmod),
        "few digits": (np.round(run.load / 50) * 50, np.round(run.cmod, 2)),
        "gap": (run.load[gap], run.cmod[gap]),
        "tearing": (torn.load, torn.cmod),
        "tearing in few rows": (torn.load[few], torn.cmod[few]),
    }
    assert {name: cleaned(*record).end.cause for name, record in records.items()} == dict.fromkeys(records, "last row")


@pytest.mark.parametrize(
    ("load", "opening", "cause"),
    [
        ([0, 0], [0.4, 0.4], "fracture"),
        ([7000, 3000, 500, 0], [1, 2, 3, 3], "fracture"),
        ([11400, 100], [1, 3], "fracture"),
        ([0], [-0.4], "fracture"),
        (np.linspace(11000, 0, 30), np.zeros(30), "unloading"),
    ],
)
def test_rows_after_the_test_do_not_count(load, opening, cause):
    run = steady().then(load, 0.47 + np.array(opening))
    found = cleaned(run.load, run.cmod)
    assert (found.end.row, found.end.cause, found.notes) == (399, cause, [])


@pytest.mark.parametrize("unloads", [0, 30])
def test_a_second_test_in_the_file_does_not_count(unloads):
    first, second = steady().to(299), steady()
    run = first.then(np.linspace(first.load[-1], 0, unloads + 1)[1:], np.full(unloads, first.plastic[-1]))
    run = run.then(second.load, second.plastic)
    found = cleaned(run.load, run.cmod)
    assert found.end.row == 299
    assert "own file" in found.notes[0]


@pytest.mark.parametrize("clock", ["time", "crosshead"])
@pytest.mark.parametrize("stuck", [0.5, 0, 5])
def test_a_gauge_that_saturates_or_falls_off_is_carried_on(clock, stuck):
    run = steady()
    cmod = noisy(np.where(run.cmod > 0.5, stuck, run.cmod), 1e-4)
    gauge = cleaned(noisy(run.load, 1e-3), cmod, **{clock: getattr(run, clock)}).traces[0]
    assert gauge.travel[-1] == pytest.approx(run.cmod[-1], rel=0.015)
    assert "extrapolated by a parabola" in gauge.notes[-1]


def test_a_parabola_in_time_is_carried_on_exactly():
    time = np.arange(101.0)
    cmod = 0.004 * time + 3e-5 * time**2
    assert extrapolate(np.minimum(cmod, cmod[80]), time, 80, 100) == pytest.approx(cmod)


@pytest.mark.parametrize(("level", "timed"), [(0.5, False), (0.25, True)])
def test_a_gauge_is_not_carried_on_without_a_clock_or_too_far(level, timed):
    run = steady()
    gauge = cleaned(run.load, np.minimum(run.cmod, level), run.time if timed else None).traces[0]
    assert gauge.stops_at == np.argmax(run.cmod >= level)
    assert "lower bound" in gauge.notes[-1]


@pytest.mark.parametrize("slip", [-0.05, 0.05])
def test_a_gauge_that_slips_is_put_back(slip):
    run = steady()
    found = cleaned(run.load, run.cmod + slip * (run.cmod > 0.4), crosshead=run.crosshead)
    assert found.traces[0].travel == pytest.approx(run.cmod, abs=1e-4)
    assert found.end.cause == "last row"


def test_a_zero_error_of_the_load_shows_while_the_crosshead_comes_down():
    run = steady()
    with pytest.warns(RangeWarning) as caught:
        travel, load = tidy_record(
            [*np.linspace(12, 10, 50), *(10 - run.crosshead)], [-400] * 50 + [*(-400 - run.load)]
        )
    assert load[50:] == pytest.approx(run.load)
    assert travel[50:] == pytest.approx(run.crosshead, abs=1e-6)
    assert len(caught) == 4


def test_light_cycles_before_the_test_are_no_other_test():
    cycles = np.interp(np.arange(80), [0, 20, 40, 60, 80], [0, 3000, 0, 3000, 0])
    run = steady().to(-1).then(cycles, np.zeros(80)).then(steady().load, steady().plastic)
    slack = -0.15 * np.expm1(-run.load / 500)
    assert clean_record(run.load, [Trace("crosshead", run.crosshead + slack)]).end.cause == "last row"


def test_a_record_that_starts_after_yield_has_no_offset():
    travel, load = tidy_record([0.5, 1, 2, 4], [50, 80, 100, 110])
    assert (travel.tolist(), load.tolist()) == ([0.5, 1, 2, 4], [50, 80, 100, 110])


def test_rows_past_the_end_are_kept_only_where_they_are_asked_for():
    run = steady().then([100, 50], [2, 3])
    assert len(tidy_record(run.displacement, run.load)[0]) == 400
    with pytest.warns(RangeWarning, match="ends with its fracture at 0.939 mm"):
        assert len(tidy_record(run.displacement, run.load, reach=2)[0]) == 402


def test_the_slip_and_the_fracture_of_a_real_gauge():
    """A tensile test, whose clip gauge steps back by 0.085 mm where 0.006 were due, and springs back at the end."""
    file = Path(__file__).parents[3] / "shared" / "lab" / "instron8852_AWA_3_03.csv"
    if not file.exists():
        pytest.skip("needs ../shared/lab")
    crosshead, load, gauge, time = np.loadtxt(file, skiprows=2, usecols=(0, 1, 2, 8), encoding="latin-1").T
    found = cleaned(1000 * load, gauge, time, crosshead)
    assert (found.end.row, found.end.cause) == (len(load) - 2, "fracture")
    assert "slips by -0.09" in found.traces[0].notes[0]
