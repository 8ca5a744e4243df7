import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.colors import to_rgba_array

from gridsolar.atlas.content.result import Result
from gridsolar.atlas.drawing.scales import Colouring
from gridsolar.atlas.drawing.sheet import INK
from tests.atlas import samples

[LAYER] = Result(samples.result()).layers(["ghi"])


def luminance(colours):
    """WCAG 2's relative luminance."""
    rgb = to_rgba_array(colours)[:, :3]
    return np.where(rgb <= 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4) @ [0.2126, 0.7152, 0.0722]


@given(st.floats(-1e3, 1e4), st.floats(1.0, 1e4), st.integers(-4, 3), st.integers(4, 20))
def test_classes_are_round_and_hold_every_value(low, span, power, most):
    values = (np.linspace(low, low + span, 50) * 10.0**power).astype("f4")
    scale = Colouring(classes=(most,)).scale(LAYER, values)
    step = scale.edges[1] - scale.edges[0]
    assert round(step / 10 ** np.floor(np.log10(step) + 1e-6), 4) in (1, 2, 2.5, 5)
    np.testing.assert_allclose(np.divide(scale.edges, step), np.rint(np.divide(scale.edges, step)), atol=1e-4)
    assert len(scale.edges) - 1 <= most
    limits = np.float32([-np.inf] * scale.under + scale.edges + [np.inf] * scale.over)
    found = scale.classes(values)
    assert ((limits[found] <= values) & (values <= limits[found + 1])).all()


def test_the_palette_darkens_steadily_and_ink_shows_on_all_of_it():
    light = luminance(Colouring().scale(LAYER, np.arange(1000.0, 1600.0)).colours)
    assert (np.diff(light) < 0).all()
    contrast = (light + 0.05) / (luminance([INK]) + 0.05)
    assert contrast.min() > 2.4 and contrast[: len(light) // 2].min() > 7


@pytest.mark.parametrize(
    ("chosen", "edges"),
    [
        ({"limits": (1000, 1400), "classes": (4,)}, [1000, 1100, 1200, 1300, 1400]),
        ({"classes": (1, 5, 1200)}, [1, 5, 1200]),
    ],
)
def test_chosen_limits_are_kept(chosen, edges):
    scale = Colouring(**chosen).scale(LAYER, np.array([1100.0, 1500.0]))
    assert (scale.edges, scale.under, scale.over) == (edges, False, True)


def test_planes_share_a_scale_unless_it_would_blank_one():
    roof, wall, north = Colouring().shared(LAYER, [np.array(each) for each in ([1100, 1400], [800, 1050], [300, 330])])
    assert roof is wall
    assert (roof.edges[0], roof.edges[-1], north.edges[-1]) == (800, 1400, 330)
