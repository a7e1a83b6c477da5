import numpy as np
import pytest

from tilt_estimator_ros.report.decimals import lines, spell, spell_billionths


@pytest.mark.parametrize("largest", [-3, 0, 3, 5])
def test_numbers_are_spelt_as_python_spells_them(largest):
    random, decimals = np.random.default_rng(0), [0, 3, 6, 9]
    values = random.normal(size=(500, 4)) * 10.0 ** random.integers(largest - 6, largest, (500, 4))
    values[:6] = 10.0 ** min(largest, 0) * np.array(
        [[0], [-1e-12], [0.9999999999], [-1000], [1e6], [-999.9999999999]]
    )
    wanted = [
        ",".join(f"{round(value, count) + 0.0:.{count}f}" for value, count in zip(row, decimals, strict=True))
        for row in values.tolist()
    ]
    assert lines(spell(values, decimals, ",")).splitlines() == wanted


def test_stamps_keep_every_nanosecond():
    stamps = np.array([[1_700_000_000_000_000_001], [5], [-1_500_000_000]])
    assert lines(spell_billionths(stamps, [9], " ")) == "1700000000.000000001\n0.000000005\n-1.500000000\n"


def test_huge_numbers_keep_their_value():
    values = np.array([[-1.2345678901234567e300, 0.5], [2e9, -np.inf]])
    assert np.array_equal(np.loadtxt(lines(spell(values, [3, 3], " ")).splitlines()), values)
