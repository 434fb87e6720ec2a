import numpy as np
import pytest

from femnotch import InputError
from femnotch.cleavage import ProcessZone, WeibullHistory


def zone(stress, volume=1.0, plastic=0.1, strain=None):
    stress = np.array(stress, float)
    return ProcessZone(
        stress, *(a if a is None else np.broadcast_to(a, stress.shape) for a in (volume, plastic, strain))
    )


def test_sums_only_yielded_points_in_tension():
    points = zone([[300, 400, -900, 800], [0, 0, 0, 0]], plastic=[1, 1, 1, 0])
    assert points.weibull_stress(2) == pytest.approx([500, 0])
    assert points.weibull_stress(2, reference_volume=4) == pytest.approx([250, 0])


def test_single_precision_survives_a_large_modulus():
    points = ProcessZone(*(np.full((1, 1000), value, np.float32) for value in (2500, 0.5, 0.1)))
    assert points.weibull_stress(150) == pytest.approx(2500 * 500 ** (1 / 150), rel=1e-6)


def test_no_points_give_zero_and_a_nan_shows():
    assert zone(np.empty((2, 0))).weibull_stress(10).tolist() == [0, 0]
    assert np.isnan(zone([[np.nan, 1]]).weibull_stress(10)).all()


def test_largest_so_far_remembers_each_point_since_it_yielded():
    points = zone([[900, 400], [300, 100]], plastic=[[0, 1], [1, 1]])
    assert points.weibull_stress(2, largest_so_far=True) == pytest.approx([400, 500])


def test_threshold_is_taken_off():
    assert zone([[1300, 1400, 900]]).weibull_stress(2, threshold_stress=1000) == pytest.approx([500])


def test_strain_correction_prefers_the_principal_strain():
    assert zone([[1000]], strain=0.4).weibull_stress(7, strain_correction=True) == pytest.approx(1000 * np.exp(-0.2))
    assert zone([[1000]], plastic=0.6).weibull_stress(7, strain_correction=True) == pytest.approx(1000 * np.exp(-0.3))


def test_refuses_unequal_arrays_and_a_bad_modulus():
    with pytest.raises(InputError, match="increments, points"):
        ProcessZone(np.ones((2, 3)), np.ones(3), np.ones((2, 3)))
    with pytest.raises(InputError, match="above zero"):
        zone([[1]]).weibull_stress(0)


@pytest.mark.parametrize("m_range", [(4, 50), (1, 200), (9, 10)])
def test_table_in_m_matches_the_direct_sum(m_range):
    """A crack-tip field: stress falls from 4σy to σy as the rings' volume grows by eight decades."""
    radius = np.geomspace(1e-3, 10, 300)
    stress = 600 * np.minimum(4, (np.array([[1], [3], [10]]) / radius) ** 0.15)
    points = zone(stress, radius**2, plastic=(stress > 600) * np.array([[0], [1], [1]]))
    table = WeibullHistory(np.array([1.0, 2, 3]), points.weibull_function()).tabulated(m_range)
    for m in np.geomspace(*m_range, 37):
        assert table.weibull_stress(m) == pytest.approx(points.weibull_stress(m), rel=1e-4)
    with pytest.raises(InputError, match="outside the table"):
        table.weibull_stress(m_range[1] + 1)
