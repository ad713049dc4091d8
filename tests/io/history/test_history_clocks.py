"""Time zones, and days of 23 and 25 hours."""

import numpy as np
import pandas as pd
import pytest

CHANGES = [
    ("Europe/Copenhagen", "2024-03-30", "+01:00"),
    ("Europe/Copenhagen", "2024-10-26", "+01:00"),
    ("Europe/London", "2024-10-26", "+00:00"),
    ("America/Chicago", "2024-03-09", "-06:00"),
    ("America/Chicago", "2024-11-02", "-06:00"),
    ("Australia/Sydney", "2024-04-06", "+10:00"),
]


def three_days(zone, start, step=60):
    end = pd.Timestamp(start) + pd.Timedelta(days=3)
    return pd.date_range(start, end, freq=f"{step}min", tz=zone, inclusive="left")


def by_the_clock(times):
    return {"time": times.tz_localize(None)}


def numbered_through(times):
    days = pd.Series(times.date)
    return {"date": days, "period": days.groupby(days).cumcount() + 1}


def by_their_ends(times):
    return {"interval end": (times + times.freq).tz_localize(None)}


def by_their_ends_on_the_old_clock(times):
    return {"interval end": times.tz_localize(None) + times.freq}


def table(columns):
    frame = pd.DataFrame(columns)
    return frame.assign(a=np.arange(len(frame)))


def assert_in_order(history, times):
    assert history.values["a"].tolist() == list(range(len(times)))
    assert not any(history.counts.values())


@pytest.mark.parametrize(("zone", "start", "offset"), CHANGES)
@pytest.mark.parametrize("step", [15, 60])
@pytest.mark.parametrize(
    "form", [by_the_clock, numbered_through, by_their_ends, by_their_ends_on_the_old_clock]
)
def test_local_times_with_and_without_their_zone(read, zone, start, offset, step, form):
    times = three_days(zone, start, step)
    told, untold = read(table(form(times)), time_zone=zone), read(table(form(times)))
    assert_in_order(told, times)
    assert list(told.values.index) == list(times)
    assert told.values.index[0].isoformat().endswith(offset)
    assert_in_order(untold, times)
    assert list(untold.values.index) == list(told.values.index.tz_localize(None))
    assert "the clocks change" in untold.notes[-1]


@pytest.mark.parametrize(("zone", "start", "offset"), CHANGES)
@pytest.mark.parametrize("spelling", ["%Y-%m-%dT%H:%M%z", "%Y-%m-%d %H:%M %Z"])
def test_offsets_in_the_stamps(read, zone, start, offset, spelling):
    times = three_days(zone, start)
    history = read(table({"time": times.strftime(spelling)}).sample(frac=1, random_state=0))
    assert_in_order(history, times)
    assert history.values.index[0] == times[0]
    assert history.values.index[0].isoformat().endswith(offset)


def test_hours_numbered_by_the_clock(read):
    for start in "2024-03-09", "2024-11-02":
        times = three_days("America/Chicago", start)
        assert_in_order(read(table({"date": times.date, "HE": times.hour + 1})), times)


def test_the_repeated_hour_in_any_order_of_rows(read):
    times = three_days("Europe/Berlin", "2024-10-26")
    wide = table(by_the_clock(times))
    assert_in_order(read(wide[::-1]), times)
    assert_in_order(read(wide.assign(b=0).melt("time", var_name="site")), times)
    assert "may be swapped" in read(wide.sample(frac=1, random_state=0)).notes[0]


def test_an_empty_row_for_the_hour_that_does_not_exist(read):
    times = three_days("Europe/Berlin", "2024-03-30")
    text = table(by_the_clock(times)).to_csv(index=False) + "2024-03-31 02:00:00,\n"
    assert_in_order(read(text), times)


def test_a_change_in_one_file_moves_the_summer_of_another(read):
    times = three_days("Europe/Berlin", "2024-03-30")
    whole = table(by_the_clock(times))
    assert_in_order(read(whole[:40], whole[40:]), times)


def test_standard_time_all_year_is_left_alone(read, refusal):
    steady = table({"time": pd.date_range("2024-03-30", periods=72, freq="h")})
    outage = read(steady.drop(range(20, 30)))
    assert outage.values["a"].iloc[-1] == len(outage.values) - 1 == 71
    assert "row 28: 2024-03-31 02:00 does not exist" in refusal(steady, time_zone="Europe/Berlin")
    assert read(steady.drop(26), time_zone="+01:00").counts["filled"] == 1


def test_time_zone_moves_stamps_that_have_an_offset(read, refusal):
    utc = "time,a\n2024-07-01T00:00Z,1\n2024-07-01T01:00Z,2\n"
    local = "time,a\n2024-07-01 05:00,3\n2024-07-01 06:00,4\n"
    assert "set `time_zone`" in refusal(utc, local)
    values = read(utc, local, time_zone="Europe/Helsinki").values
    assert values["a"].tolist() == [1, 2, 3, 4]
    assert values.index[0].isoformat() == "2024-07-01T02:00:00+02:00"
