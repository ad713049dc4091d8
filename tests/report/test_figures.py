import subprocess
import sys
from dataclasses import replace
from itertools import pairwise
from xml.etree import ElementTree

import numpy as np
import pytest

import ccuc
from ccuc.report import Plot, canvas, result_page
from tests.report import examples
from tests.systems import hand_case


def texts(figure):
    nodes = ElementTree.fromstring(canvas.svg(figure)).findall(".//{*}text")
    return [node.text.strip() for node in nodes]


def facts(result):
    return result_page(result).facts


def thickness(area, hour):
    """How high a band of steps is at this time."""
    corners = area.get_paths()[0].vertices
    sides = pairwise(corners)
    return np.ptp([a[1] for a, b in sides if (a[0] - hour) * (b[0] - hour) < 0])


@pytest.mark.parametrize("example", examples.ALL)
def test_every_figure_names_its_units(example):
    sections = result_page(example()).sections
    figures = [part.figure for s in sections for part in s.parts if isinstance(part, Plot)]
    assert len(figures) >= 4
    for figure in figures:
        labels = figure.axes[0].get_xlabel() + figure.axes[0].get_ylabel()
        assert any(unit in labels for unit in ("MW", "$", "%", "(h)")), figure.get_suptitle()


@pytest.mark.parametrize("example", [e for e in examples.ALL if e is not examples.one_period])
def test_the_dispatch_stack_meets_the_load_line(example):
    axes = ccuc.plot.dispatch(example()).axes[0]
    load = axes.lines[0].get_ydata()[:-1]
    charging = -example().expected(example().storage_power).sum(axis=1).clip(upper=0)
    areas = [area for area in axes.collections if area.get_label() != "Curtailed"]
    hours = (np.arange(len(load)) + 0.5) * example().system.period_hours
    drawn = [sum(thickness(area, hour) for area in areas) for hour in hours]
    np.testing.assert_allclose(drawn - 2 * charging, load, atol=1e-4)


def test_the_fan_spans_the_hand_cases_scenarios():
    schedule = ccuc.solve_chance_constrained(*hand_case(), risk=ccuc.Robust())
    whole = ccuc.plot.forecast(schedule).axes[0].collections[0].get_paths()[0].vertices[:, 1]
    assert (whole.min(), whole.max()) == (10, 45)


@pytest.mark.parametrize("draw", ["dispatch", "commitment"])
def test_names_stay_text_in_figures(draw):
    assert set(examples.AWKWARD) <= set(texts(getattr(ccuc.plot, draw)(examples.awkward())))


def test_a_large_fleet_is_drawn_by_kind():
    schedule = examples.deterministic()
    units = [u.replace(kind=("coal", "gas")[i % 2]) for i, u in enumerate(schedule.system.units)]
    schedule = replace(schedule, system=schedule.system.replace(units=units))
    legend = ccuc.plot.dispatch(schedule).legends[0]
    assert [text.get_text() for text in legend.get_texts()] == ["Coal", "Gas", "Load"]


@pytest.mark.parametrize("draw", ["forecast", "storage", "tcl_energy", "line_loading"])
def test_what_is_not_there_is_refused(draw):
    with pytest.raises(ccuc.InputError, match="has no"):
        getattr(ccuc.plot, draw)(examples.deterministic())


def test_a_figure_shows_in_a_notebook_without_pyplot():
    code = (
        "import sys, matplotlib; from ccuc.report import canvas, charts\n"
        "before = matplotlib.rcParams['svg.fonttype']\n"
        "figure = charts.blank(title='', x='', y='')[0]; canvas.svg(figure)\n"
        "assert figure._repr_png_().startswith(b'\\x89PNG')\n"
        "assert 'matplotlib.pyplot' not in sys.modules\n"
        "assert matplotlib.rcParams['svg.fonttype'] == before"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize(("scope", "risk"), [("hour", "25% an hour"), ("day", "25% a day")])
def test_the_first_screen_answers_three_questions(scope, risk):
    schedule = ccuc.solve_chance_constrained(*hand_case(), risk=ccuc.Robust(scope=scope))
    fresh = ccuc.Scenarios.from_errors([30], [[-25], [0], [5], [10]])
    answers = facts(ccuc.Result(schedule, evaluation=ccuc.evaluate(schedule, fresh)))
    assert [fact.value for fact in answers] == ["Yes, checked", "$2,120", risk]
    assert answers[2].tone == "warn"


def test_a_broken_schedule_is_not_called_feasible():
    schedule = examples.one_period()
    page = result_page(replace(schedule, dispatch=schedule.dispatch + 1))
    assert (page.facts[0].tone, page.sections[0].title) == ("bad", "Breaches")
    assert "Off by" in page.html()


def test_shed_load_is_on_the_first_screen():
    system, _ = hand_case(loads=[ccuc.Load(name="town", mw=250)], lost_load_price=1000)
    feasible = facts(ccuc.solve_deterministic(system))[0]
    assert feasible.tone == "warn"
    assert "20 MWh of load shed" in feasible.detail
