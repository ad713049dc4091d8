"""A change to the search must not move a released case to another schedule within its gap."""

import pytest

import ccuc


@pytest.mark.slow
def test_the_elastic_case_costs_what_it_did_in_the_first_release():
    assert ccuc.run_study("elastic").schedule.cost == pytest.approx(1_769_378.40, abs=0.5)
