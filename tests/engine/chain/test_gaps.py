import numpy as np
import pytest

import gridsolar as gs
from tests.grids import edges, grid


@pytest.mark.parametrize("absent", [False, True])
def test_gaps_at_every_dawn_are_warned_of(absent):
    """The expected loss is that against the record without gaps."""
    hours = grid(edges("2021-01-01", 744, "h"), -30.0, 20.0, kt=0.7)
    data = gs.irradiation(hours, per="step", variables="ghi_clear").compute()
    data = data.assign(ghi=(data["ghi_clear"].dims, data["ghi_clear"].values, {"units": "W m-2"})).drop_vars(
        "ghi_clear"
    )

    def without(kept):
        holed = data.sel(time=kept) if absent else data.assign(ghi=data["ghi"].where(kept))
        return gs.irradiation(holed, per="month", variables="dni")

    whole = without(data["time"].dt.day != 9)
    assert "gridsolar_warnings" not in whole.attrs
    with pytest.warns(gs.InputWarning, match="low sun") as caught:
        dawnless = without(~data["time"].dt.hour.isin([3, 4, 5]))
    told = int(str(caught[0].message).split("about ")[1].split("%")[0])
    np.testing.assert_allclose(100 * (1 - dawnless["dni"] / whole["dni"]), told, atol=2)
