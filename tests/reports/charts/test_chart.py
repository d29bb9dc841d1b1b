from xml.etree import ElementTree

import numpy as np

from upandgo.reports.charts.chart import Look, Point
from upandgo.reports.charts.scatter import Scatter

LOOK = Look("#0072b2", "o")


def svg(points, label="x"):
    return Scatter(title=label, x_label=label, y_label="s", points=points).svg()


def test_names_stay_text_and_a_point_links_to_its_recording():
    name = '<i>&"\' $\\x$ 0.12345 <g id="a"> 東京'
    drawn = svg([Point(1, 2, LOOK), Point(2, 3, LOOK, "recordings/a.html", name)], name)
    root = ElementTree.fromstring(drawn.replace("xlink:", ""))
    (link,) = root.iter("a")
    assert (link.get("href"), link.findtext("title")) == ("recordings/a.html", name)
    assert name in [text.text for text in root.iter("text")]


def test_a_chart_comes_out_the_same_each_time_whatever_the_users_style():
    import matplotlib

    points = [Point(1, 2, LOOK), Point(2, 3, LOOK)]
    plain = svg(points)
    with matplotlib.rc_context({"axes.facecolor": "black"}):
        assert svg(points) == plain


def test_thousands_of_points_make_a_small_chart():
    points = [Point(x, y, LOOK) for x, y in np.random.default_rng(0).normal(size=(20_000, 2))]
    assert len(svg(points)) < 120_000


def test_values_that_span_orders_of_magnitude_get_a_labelled_log_scale():
    assert "log scale" in svg([Point(0, 1, LOOK), Point(1, 1e5, LOOK)])
    assert "log scale" not in svg([Point(0, -1, LOOK), Point(1, 1e5, LOOK)])
