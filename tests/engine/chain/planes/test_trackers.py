import numpy as np
import pvlib
import pytest

import gridsolar as gs
from benchmarks.accuracy._by_pvlib import sun_by_pvlib, tilted_by_pvlib
from gridsolar.sun.planes import SingleAxis, TwoAxis
from tests.grids import edges, grid

HOURS = 24
PLANES = [SingleAxis(), SingleAxis(limit=55, gcr=0.35), SingleAxis(tilt=25, gcr=0.5), TwoAxis(), TwoAxis(limit=60)]


def pose_by_pvlib(plane, zenith, azimuth, lat):
    if isinstance(plane, TwoAxis):
        return np.where(zenith < 90, np.minimum(zenith, plane.limit), 0), azimuth
    axis = (plane.tilt, 180 if lat > 0 else 0, plane.limit, plane.gcr > 0, plane.gcr)
    pose = pvlib.tracking.singleaxis(zenith.ravel(), azimuth.ravel(), *axis)
    return (np.nan_to_num(pose[name]).reshape(zenith.shape) for name in ("surface_tilt", "surface_azimuth"))


@pytest.mark.parametrize(
    ("start", "lat", "lon"), [("2019-06-20", 52, 13), ("2019-12-20", 52, 5), ("2019-03-01", -25, 131)]
)
def test_hourly_input_agrees_with_pvlib_every_15_seconds(start, lat, lon):
    sun = zenith, azimuth, extra = sun_by_pvlib(start, HOURS, 240, "1h", lat, lon)
    toa = (extra * np.cos(np.radians(zenith)).clip(0)).mean(axis=1)
    kt = np.random.default_rng(7).uniform(0.3, 0.75, HOURS)
    ghi, dhi = kt * toa, (1.1 - 1.2 * kt) * kt * toa
    data = grid(edges(start, HOURS), lat, lon, ghi=ghi, dhi=dhi)
    # By the first release's defaults, rows hide no sky or ground from each other.
    settings = {"planes": PLANES, "per": "step", "variables": ["gti", "gti_beam", "dni"], "defaults": "0.1"}
    isotropic, perez = (gs.irradiation(data, transposition=sky, **settings).squeeze() for sky in ("isotropic", "perez"))
    isotropic, sunlit = isotropic.compute(), zenith < 90
    lit, whole = sunlit.any(axis=1), sunlit.all(axis=1)
    for index, plane in enumerate(PLANES):
        pose = tuple(pose_by_pvlib(plane, zenith, azimuth, lat))
        cosine = np.mean(pvlib.irradiance.aoi_projection(*pose, zenith, azimuth)[lit].clip(0), 1, where=sunlit[lit])
        assert isotropic.gti_beam.values[index, lit] / isotropic.dni.values[lit] == pytest.approx(cosine, abs=0.01)
        # Perez's sky changes bins within an hour, and a sunrise hour's dni has an error that is not the tracker's.
        expected = tilted_by_pvlib(ghi, dhi, sun, *pose, model="isotropic")
        assert isotropic.gti.values[index, whole] == pytest.approx(expected[whole], rel=0.01, abs=3)
        assert perez.gti[index].values.sum() == pytest.approx(tilted_by_pvlib(ghi, dhi, sun, *pose).sum(), rel=0.006)


@pytest.mark.parametrize("freq", ["h", "3h", "D", "MS"])
def test_a_free_tracker_gets_the_normal_beam_and_a_locked_one_is_fixed(freq):
    data = grid(edges("2019-03-01", 24, freq), [-70, 0, 45, 90], [10], kt=np.full(24, 0.6))
    planes = ["two-axis", "single-axis:limit=0,tilt=latitude", "latitude,equator", "single-axis"]
    result = gs.irradiation(data, planes=planes, per="total", variables=["dni", "gti_beam", "gti"]).compute()
    np.testing.assert_allclose(result.gti_beam[0], result.dni, rtol=1e-5)
    np.testing.assert_allclose(result.gti[1], result.gti[2], rtol=2e-3)
    assert (result.gti[3] <= result.gti[0]).all()
