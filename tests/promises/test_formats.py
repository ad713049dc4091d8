"""What users stored with format version 1 opens whole. Never regenerate these folders."""

import shutil
from pathlib import Path

import pytest

import ccuc


@pytest.fixture
def stored(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(Path(__file__).parent / "format_1", tmp_path / "copy"))


@pytest.fixture
def no_solving(monkeypatch):
    monkeypatch.setattr(ccuc.Runner, "_results", lambda *_: pytest.fail("a job ran again"))


def test_a_study_runs(stored):
    result = ccuc.run_study("study")
    assert (result.name, result.check.passed) == ("Two buses", True)
    assert result.schedule.risk == ccuc.Percentile(0.1)
    assert result.schedule.cost == pytest.approx(79_257, rel=0.005)  # The draws may differ.


def test_a_result_opens(stored):
    result = ccuc.read_result("result")
    assert result.check.passed
    assert result.schedule.cost == pytest.approx(1960)
    assert result.schedule.risk == ccuc.Percentile(0.4)
    assert result.evaluation.hourly_mean == 0.4


def test_a_sweep_opens_and_resumes(stored, no_solving):
    points = ccuc.read_sweep("sweep")
    assert points["status"].tolist() == ["optimal", "infeasible"] * 2
    assert points["total_cost"].dropna().tolist() == [79790.9484048227, 79256.9251436349]
    assert ccuc.sweep("study", epsilon=[0.05, 0.1], wind_share=[0.2, 1.9], out="sweep").equals(
        points
    )


def test_a_frontier_resumes(stored, no_solving):
    assert ccuc.wind_frontier("study", step=0.1, out="frontier")["max_wind_share"].item() == 0.8


def test_a_backtest_resumes(stored, no_solving):
    summary = ccuc.backtest("study", models="pooled", out="backtest").summary
    assert summary["total_cost"].item() == pytest.approx(183_418.80)
