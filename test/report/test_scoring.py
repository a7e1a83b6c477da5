import math
import runpy

import numpy as np
import pytest
from recordings import RECORDINGS, needs_recordings
from scipy.spatial.transform import Rotation

from tilt_estimator_ros import TiltEstimatorError
from tilt_estimator_ros.report.comparison import Comparison
from tilt_estimator_ros.report.scoring import MOST_MARKS, Scorer, score
from tilt_estimator_ros.report.trace import MOST_STRETCHES, Trace


def circle(time):
    """A rocking body that goes round a circle, turning through many times 180 degrees."""
    angles = np.column_stack([time, 0.2 * np.sin(3 * time), 0.1 * np.cos(2 * time)])
    position = np.column_stack([np.sin(time), -np.cos(time), 0.1 * time])
    return np.column_stack([1.7e9 + time, position, Rotation.from_euler("ZYX", angles).as_quat()])


def seen_from(poses, rotation, offset=0.0):
    turned = rotation * Rotation.from_quat(poses[:, 4:])
    return np.column_stack([poses[:, 0], rotation.apply(poses[:, 1:4]) + offset, turned.as_quat()])


def wandering(poses, seed=0):
    random = np.random.default_rng(seed)
    walk = np.cumsum(random.normal(0, 2e-3, (len(poses), 6)), axis=0)
    estimate = seen_from(poses, Rotation.from_rotvec(walk[:, :3] + np.array([0, 0, 3.1])), walk[:, 3:])
    estimate[:, 4:] *= random.choice([-1, 1], (len(poses), 1))
    return estimate


def compared(truth, estimate, batch=137):
    comparison = Comparison(iter(np.array_split(truth, 7)))
    for at in range(0, len(estimate), batch):
        rows = estimate[at : at + batch]
        comparison.add(np.column_stack([rows, rows[:, 0] - estimate[0, 0]]))
    return comparison.finish()


TIME = np.arange(1281) / 128
TRUTH = circle(TIME)


def test_another_origin_and_heading_are_no_error():
    figures = score(TRUTH, seen_from(TRUTH, Rotation.from_euler("z", 2.5), [1, 2, 3]))
    assert figures == pytest.approx(dict.fromkeys(figures, 0), abs=1e-9)
    assert list(figures) == [
        "tilt_deg",
        "wobble_deg",
        "rpe_cm",
        "drift_cm",
        "yaw_deg",
        "late_deg",
        "height_cm",
    ]


def test_known_errors():
    sinking = TRUTH.copy()
    sinking[:, 3] -= 0.01 * TIME
    assert score(TRUTH, sinking)["rpe_cm"] == pytest.approx(2)
    assert score(TRUTH, sinking)["drift_cm"] == pytest.approx(7)
    assert score(TRUTH, sinking)["height_cm"] == pytest.approx(7)
    turning = seen_from(TRUTH, Rotation.from_euler("z", 60 * TIME[:, None], degrees=True))
    assert score(TRUTH, turning)["yaw_deg"] == pytest.approx(420)
    still = np.tile([0.0, 0, 0, 0, 0, 0, 0, 1], (len(TIME), 1))
    still[:, 0] = TIME
    figures = score(still, seen_from(still, Rotation.from_euler("x", 2, degrees=True)))
    assert (figures["tilt_deg"], figures["wobble_deg"]) == pytest.approx((2, 0), abs=1e-5)


def test_the_second_half_of_a_long_run_is_found_in_bounded_memory():
    still = np.zeros((3 * MOST_MARKS, 8))
    still[:, 0], still[:, 7] = np.arange(len(still)) / 1000, 1.0
    lean = np.where(still[:, :1] < 1.5 + 0.5 * still[-1, 0], 3.0, 1.0)
    scorer = Scorer()
    scorer.add(still[3000:], seen_from(still, Rotation.from_euler("x", lean, degrees=True))[3000:])
    assert scorer.figures()["late_deg"] == pytest.approx(1.0, abs=1e-3)
    assert len(scorer._marks) <= MOST_MARKS


def test_what_cannot_be_scored_is_refused():
    with pytest.raises(TiltEstimatorError, match="covers only 50%"):
        score(TRUTH, TRUTH[::2])
    with pytest.raises(TiltEstimatorError, match="NaN"):
        score(TRUTH, TRUTH * np.nan)
    with pytest.raises(TiltEstimatorError, match="first 3 s"):
        score(TRUTH[:100], TRUTH)
    assert math.isnan(score(TRUTH[:500], TRUTH)["rpe_cm"])


@needs_recordings
@pytest.mark.parametrize("name", ["icub_walk", "icub_sway"])
def test_it_agrees_with_the_recordings_own_scorer(name):
    reference = runpy.run_path(str(RECORDINGS / "score.py"))["full_score"]
    truth = np.loadtxt(RECORDINGS / name / "truth.tum")
    estimate = np.delete(wandering(truth), np.s_[500:520], axis=0)
    assert score(truth, estimate) == pytest.approx(reference(truth, estimate), rel=1e-6)


@pytest.mark.parametrize("batch", [3, 137, 5000])
def test_streaming_gives_the_same_figures(batch):
    estimate = wandering(TRUTH)
    assert compared(TRUTH, estimate, batch) == (pytest.approx(score(TRUTH, estimate)), "")


def test_a_truth_at_another_rate_is_interpolated():
    estimate = circle(np.arange(1001) / 100)
    estimate[::2, 4:] *= -1
    figures, remark = compared(TRUTH, estimate)
    assert figures["tilt_deg"] < 0.05 and figures["rpe_cm"] < 0.2 and not remark


def test_a_looping_bag_is_scored_on_its_first_pass():
    estimate = wandering(TRUTH)
    figures, _ = compared(TRUTH, np.vstack([estimate, wandering(TRUTH, seed=1)]))
    assert figures == pytest.approx(score(TRUTH, estimate))


def test_a_truth_that_reaches_elsewhere_is_remarked_on():
    assert "cover only 50%" in compared(TRUTH, TRUTH[:832])[1]
    figures, remark = compared(circle(TIME + 100), TRUTH)
    assert not figures and "one clock" in remark
    late = TRUTH[512:].copy()
    late[:300, 4:] = 0, 0, 0, 1
    assert compared(TRUTH, late)[0]["tilt_deg"] < 1e-9


def test_a_trace_stays_small_and_keeps_every_peak():
    random, trace = np.random.default_rng(0), Trace()
    values = random.normal(size=(100_000, 2))
    values[[123, 54_321, 99_999], 0] = 50, -60, 70
    values[:5000, 1] = np.nan
    for rows in np.split(np.arange(len(values)), np.unique(random.integers(1, len(values), 100))):
        trace.add(time=rows, signal=values[rows])
    line = trace.line("signal")
    assert MOST_STRETCHES <= len(line) <= 2 * MOST_STRETCHES
    assert list(line[np.abs(line[:, 0]) > 10, 0]) == [50, -60, 70]
    starts = trace.low("time")[:, 0].astype(int)
    assert set(np.diff(starts)) == {64}
    np.testing.assert_array_equal(trace.high("signal"), np.fmax.reduceat(values, starts))
    np.testing.assert_array_equal(trace.path("signal"), values[[*starts, -1]])
