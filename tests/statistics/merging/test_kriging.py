"""Expected values come from the kriging equations, solved plainly, and from fields drawn with a known covariance."""

import numpy as np
import pytest

from gridsolar.statistics.merging.covariance import Covariance, Sites
from gridsolar.statistics.merging.kriging import Kriging
from gridsolar.statistics.merging.screening import stuck

MODEL = Covariance(level=9e-4, by_kt=0.03, by_height=4e-4, local=6e-4, nugget=3e-4, span=120.0, climb=40.0, reach=700.0)


def network(rng, count):
    return Sites.at(rng.uniform(45, 47, count), rng.uniform(179, 182, count), rng.uniform(-1, 1, count))


def covariance(sites, kt):
    distance = np.linalg.norm(sites.position[:, None] - sites.position, axis=-1)
    far, height = np.minimum(distance / MODEL.reach, 1), sites.height
    close = np.minimum(np.hypot(distance, MODEL.climb * np.subtract.outer(height, height)) / MODEL.span, 1)
    drift = MODEL.level + MODEL.by_kt * np.outer(kt, kt) + MODEL.by_height * np.outer(height, height)
    return (1 - far) ** 4 * (1 + 4 * far) * drift + MODEL.local * (1 - close) ** 4 + MODEL.nugget * np.eye(len(kt))


@pytest.mark.parametrize("seed", range(3))
def test_leaving_out_and_predicting_solve_the_kriging_equations(seed):
    rng = np.random.default_rng(seed)
    sites, (values, kt) = network(rng, 7), 0.05 * rng.normal(size=(2, 9, 7))
    values[rng.random(values.shape) < 0.3], values[4] = np.nan, np.nan
    kriging, present = Kriging(sites, MODEL), np.isfinite(values)
    solution, links = kriging.solve(values, kt, 0 * kt), kriging.links(sites)
    mapped = kriging.level(links, solution.weights) + kt * kriging.slope(links, solution.weights, kt)
    variance = kriging.variance(links, kriging.among(np.zeros(7)), present, left_out=True)
    for step, station in np.ndindex(values.shape):
        rest = np.flatnonzero(present[step] & (np.arange(7) != station))
        full, flat = covariance(sites, kt[step]), covariance(sites, 0 * kt[step])
        expected = full[station, rest] @ np.linalg.solve(full[np.ix_(rest, rest)], values[step, rest])
        assert solution.left_out[step, station] == pytest.approx(expected, abs=1e-7)
        assert present[step, station] or mapped[step, station] == pytest.approx(expected, abs=1e-6)
        explained = flat[station, rest] @ np.linalg.solve(flat[np.ix_(rest, rest)], flat[station, rest])
        assert variance[step, station] == pytest.approx(flat[station, station] - explained, rel=1e-3)


def test_the_fit_finds_the_covariance_that_made_the_maps():
    rng = np.random.default_rng(0)
    sites, kt = network(rng, 60), 0.1 * rng.normal(size=(100, 60))
    values = np.array([np.linalg.cholesky(covariance(sites, each)) @ rng.normal(size=60) for each in kt])
    values[rng.random(values.shape) < 0.1] = np.nan
    found = Covariance.fit(sites, values, kt, 0 * kt, MODEL.reach)
    np.testing.assert_allclose(found, MODEL, rtol=0.4)


def test_rounding_is_not_taken_for_a_stuck_sensor():
    values = np.random.default_rng(0).normal(7, 0.15, (2000, 2)).round(1)
    values[:, 1] = np.random.default_rng(1).uniform(20, 300, 2000).round(1)
    values[100:108, 1], values[500:600, 1] = 55.5, 0.0
    assert [*np.argwhere(stuck(values)).tolist()] == [[row, 1] for row in range(100, 108)]
