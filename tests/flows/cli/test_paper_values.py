"""The paper's two applications, against an independent implementation of its formulas."""

from datetime import date

import pytest


@pytest.fixture
def england(cli, real_data):
    def invoke(command, *flags):
        path = real_data / "admissions" / "england.csv"
        common = ["--kind", "counts", "--method", "paper", "--as-of", "2021-01-30"]
        return cli(command, path, *common, "--format", "json", *flags).json

    return invoke


@pytest.fixture
def los_angeles(cli, real_data):
    def invoke(first, horizon, *flags):
        path = real_data / "prices" / "los_angeles_daily.txt"
        model = ["--kind", "price", "--method", "paper", "--critical", "darling_erdos"]
        window = ["--train", first, "2009-01-14", "--horizon", horizon]
        return cli("monitor", path, *model, *window, "--format", "json", *flags).json

    return invoke


def assert_fit(result, m, beta, scale):
    assert result["m"] == m
    assert result["beta"] == pytest.approx(beta, abs=5e-8)
    assert float(f"{result['scale']:.6g}") == scale


@pytest.mark.parametrize(
    ("first", "last", "m", "beta", "scale", "alarm_date", "statistic"),
    [
        ("2020-04-11", "2020-08-15", 127, 0.9947015, 0.00481324, "2020-08-29", 3.4254),
        ("2020-08-29", "2020-10-29", 62, 1.0095177, 0.00573971, "2020-11-04", 3.0307),
        ("2020-11-05", "2020-12-31", 57, 1.0016618, 0.00285752, "2021-01-06", 3.0932),
    ],
)
def test_england_on_its_seven_day_mean(england, first, last, m, beta, scale, alarm_date, statistic):
    result = england("monitor", "--train", first, last)
    assert_fit(result, m, beta, scale)
    assert (result["horizon"], result["critical"]) == (m, "vostrikova")
    assert result["alarm_date"] == alarm_date
    assert result["direction"] == ("down" if alarm_date == "2020-11-04" else "up")
    assert result["statistic"] == pytest.approx(statistic, abs=5e-5)


@pytest.mark.parametrize(
    ("first", "last", "m", "beta", "scale", "largest"),
    [
        ("2020-04-11", "2020-08-15", 127, 0.9948399, 0.0338840, 2.9414),
        ("2020-08-29", "2020-10-29", 62, 1.0100819, 0.0247855, 2.0018),
        ("2020-11-05", "2020-12-31", 57, 1.0015646, 0.0107182, 1.8463),
    ],
)
def test_england_on_raw_counts(england, first, last, m, beta, scale, largest):
    result = england("monitor", "--train", first, last, "--smooth", 1)
    assert_fit(result, m, beta, scale)
    assert result["alarm_date"] is None
    assert result["max_statistic"] == pytest.approx(largest, abs=5e-5)


@pytest.mark.parametrize(
    ("first", "m", "beta", "scale"),
    [("2008-08-19", 100, 0.9997147, 0.000694883), ("2008-03-28", 200, 0.9997593, 0.000696782)],
)
def test_los_angeles(los_angeles, first, m, beta, scale):
    result = los_angeles(first, 200)
    assert_fit(result, m, beta, scale)
    assert result["alarm_date"] == "2009-06-23"
    assert los_angeles(first, 100)["alarm_date"] is None


def test_los_angeles_with_the_treasury_yield(los_angeles, real_data):
    result = los_angeles("2008-08-19", 200, "--log-covariate", real_data / "fred" / "DGS10.csv")
    assert_fit(result, 100, 0.9997092, 0.000694111)
    (covariate,) = result["covariates"]
    assert covariate["differenced"]
    assert covariate["lambda"] == pytest.approx(-0.0052109, abs=5e-8)
    assert result["alarm_date"] == "2009-06-19"


def test_segmenting_england_finds_the_papers_four_breaks(england):
    breaks = england("segment")["breaks"]
    found = [date.fromisoformat(each["date"]) for each in breaks]
    for printed in (date(2020, 4, 10), date(2020, 8, 26), date(2020, 10, 29), date(2021, 1, 12)):
        assert min(abs((day - printed).days) for day in found) <= 3
    assert [each["date"] for each in breaks if each["order"] == 1] == ["2020-08-26"]
    assert england("segment", "--smooth", 1)["breaks"] == []


def test_segmenting_los_angeles_finds_the_papers_two_breaks(cli, real_data):
    path = real_data / "prices" / "los_angeles_daily.txt"
    breaks = cli("segment", path, "--kind", "price", "--method", "paper", "--format", "json").json
    found = [date.fromisoformat(each["date"]) for each in breaks["breaks"]]
    for printed in (date(2006, 5, 4), date(2009, 2, 3)):
        assert min(abs((day - printed).days) for day in found) <= 7
