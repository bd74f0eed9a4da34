import io
import re

import pandas as pd
import pytest

from tests.support.paths import ROOT
from tests.support.simulated import price_and_rate, waves

PAGE = (ROOT / "docs" / "replication.md").read_text("utf-8")
TABLES, APPLICATIONS = re.findall(r"```sh\nrcawatch (.*?)```", PAGE, re.DOTALL)
# The output that the page sums up.
RECORDED = ROOT / "tests" / "flows" / "cli" / "replicated"
KEYS = ["case", "covariate", "m", "horizon", "detector", "psi", "critical"]
JSON = ("--format", "json")


def cells(cli, *flags):
    return pd.read_csv(io.StringIO(cli("replicate", *flags, "--format", "csv").out))


@pytest.mark.slow
def test_the_pages_command_prints_the_recorded_tables(cli):
    outcome = cli(*TABLES.split())
    assert outcome.out.split() == (RECORDED / "simulations.txt").read_text("utf-8").split()
    assert "100%" in outcome.err


def test_the_pages_command_prints_the_recorded_applications_and_its_dates(cli, real_data):
    paths = {path.name: path for path in real_data.glob("*/*")}
    outcome = cli(*(paths.get(word, word) for word in APPLICATIONS.split()))
    assert outcome.out.split() == (RECORDED / "applications.txt").read_text("utf-8").split()
    alarms = set(re.findall(r"(\S+) +(?:up|down) ", outcome.out))
    assert len(alarms) == 5
    assert all(day in PAGE for day in alarms)


@pytest.mark.slow
def test_a_subset_is_within_sampling_error_of_the_independent_recomputation(cli, real_data):
    ours = cells(cli, "--case", "I", "--paths", 600, "--seed", 1).astype({"covariate": int})
    for table, count in (("size", 192), ("power", 64)):
        reference = pd.read_csv(real_data.parent / "reference" / f"{table}.csv")
        both = ours[ours["table"] == table].merge(reference, on=KEYS, suffixes=("", "_there"))
        assert len(both) == count
        assert (both["rate"] - both["recomputed_rate"]).abs().mean() <= 0.01
        assert list(both["printed_rate"]) == list(both["printed_rate_there"])
    assert list(both["printed_delay"]) == list(both["printed_delay_there"])
    assert list(both["delay"]) == pytest.approx(list(both["recomputed_delay"]), rel=0.2)


def test_the_explosive_power_table_has_the_printed_delays(cli):
    ours = cells(cli, "--only", "power", "--case", "II", "--paths", 200)
    plain = ours[~ours["covariate"] & (ours["psi"] < 0.5)]
    assert (len(ours), set(ours["rate"])) == (64, {1.0})
    assert list(plain["delay"]) == pytest.approx(list(plain["printed_delay"]), abs=3)


def test_a_seed_gives_a_design_the_same_paths_whichever_others_run(cli):
    whole = cells(cli, "--only", "power", "--paths", 10)
    part, reseeded = (
        cells(cli, "--only", "power", "--paths", 10, "--case", "III", "--seed", seed)
        for seed in (0, 1)
    )
    assert list(whole[whole["case"] == "III"]["delay"]) == list(part["delay"])
    assert list(reseeded["delay"]) != list(part["delay"])


@pytest.fixture
def files(project):
    """Simulated stand-ins for the paper's data, with a turn where it has one."""
    counts = waves(phases=((160, 0.02), (170, -0.02)), start="2020-03-19")
    days = pd.bdate_range("2008-03-03", periods=450)
    price, rate = (each.set_axis(days) for each in price_and_rate(days=450))
    written = {
        "england": {"England": counts, "Wales": counts[::-1].set_axis(counts.index)},
        "regions": {"North": counts, "South": counts},
        "short": counts[:300],
        "weekly": counts[::7],
        "index": price,
        "rate": rate.shift(1),
        "other": price_and_rate(1, days=450)[1].set_axis(days),
    }
    return {name: project.write(f"{name}.csv", values) for name, values in written.items()}


def test_the_applications_run_on_the_files_given(cli, files):
    data = ("--england", files["england"], "--los-angeles", files["index"])
    covariates = ("--aaa", files["other"], "--treasury", files["rate"])
    result = cli("replicate", "--only", "applications", *data, *covariates, *JSON).json
    england, los_angeles = result["windows"][:6], result["windows"][6:]
    assert [each["m"] for each in england] == [127, 62, 57] * 2
    assert england[0]["direction"] == "down"
    assert "2020-08-25" < england[0]["alarm_date"] < "2020-09-08"
    assert [(each["covariates"], each["in_paper"]) for each in los_angeles[::4]] == [
        ([], True),
        (["treasury"], False),
        (["treasury", "aaa"], True),
    ]
    assert [each["printed_alarm_date"][5:] for each in los_angeles[8:]] == [
        "06-02",
        "06-02",
        "06-03",
        "06-10",
    ]
    assert los_angeles[4]["scale"] < 0.9 * los_angeles[0]["scale"]


@pytest.mark.parametrize(
    ("flags", "advice"),
    [
        ("--only applications", "need their data"),
        ("--treasury rate", "Give --los-angeles too"),
        ("--england england --only size", "leaves the data out"),
        ("--england england --format csv", "leaves the data out"),
        ("--england regions", "name one 'England'"),
        ("--england short", "to cover 2020-03-19 to 2021-01-30"),
        ("--england weekly", "Give daily values"),
    ],
)
def test_unusable_data_is_refused_before_any_simulation(cli, files, flags, advice):
    outcome = cli("replicate", *(files.get(word, word) for word in flags.split()))
    assert (outcome.code, outcome.out, "Simulating" in outcome.err) == (2, "", False)
    assert advice in outcome.err
