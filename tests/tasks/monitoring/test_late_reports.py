"""Feeds whose counts arrive late, through runs and through `scan`."""

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from tests.support.editions import late_editions, write_archive
from tests.support.mail import text_of
from tests.support.project import file_series
from tests.support.simulated import waves

FINAL = waves(phases=[(85, 0.02), (35, -0.04)])
DAYS = FINAL.index.date
EDITIONS = late_editions(FINAL, 50)
ARCHIVED = file_series(source=', edition = "as_of"')
STEADY = waves(phases=[(110, 0.0)])
LOW_TAIL = np.linspace(0.9, 0.3, 9)


def only(editions, days):
    return {day: editions[day] for day in days}


@pytest.fixture
def scan(cli, project):
    def replay(editions, *flags):
        path = write_archive(project.folder / "ward.csv", editions, changes_only=True)
        return cli("scan", path, "--kind=counts", "--edition=as_of", *flags, "--format=json").json

    return replay


def told(found):
    return (
        [(a["alarm_date"], a["told_on"], a["explanation"], a["support"]) for a in found["alarms"]],
        [
            (t["date"], t["told_on"], t["trend"], t["growth"], t["withdraws"])
            for t in found["trends"]
        ],
    )


def stored(project):
    alarms = (
        "SELECT alarm_date, as_of, explanation, support FROM alarm_log JOIN run_log USING (run_id)"
    )
    trends = "SELECT date, told_on, trend, growth, withdraws FROM trend_log ORDER BY trend_id"
    return tuple(
        [(str(row[0]), str(row[1]), *row[2:]) for row in project.query(query)]
        for query in (f"{alarms} ORDER BY alarm_id", trends)
    )


def test_late_reports_are_no_fall_and_the_real_one_is_still_told(scan):
    def falls(found):
        days = [a["told_on"] for a in found["alarms"] if a["direction"] == "down"]
        return [day for day in days if day > str(DAYS[50])], found["trends"]

    alarms, trends = falls(scan(EDITIONS))
    assert [str(DAYS[85]) < day < str(DAYS[100]) for day in alarms] == [True]
    standing = [t["trend"] for t in trends if t["told_on"] <= str(DAYS[84])][-1]
    assert (standing, trends[-1]["trend"]) == ("rising", "falling")
    uncorrected = scan(only(EDITIONS, DAYS[50:85]), "--no-nowcast")
    assert (uncorrected["series"][0]["trend"], uncorrected["nowcasts"]) == ("falling", [])


@pytest.mark.slow
@pytest.mark.parametrize("is_archived", [True, False])
def test_a_run_for_each_edition_agrees_with_scan(project, scan, each_database, is_archived):
    # With a broken edition, a false fall, a missed month, and a revision that is kept.
    editions = only(EDITIONS, [*DAYS[50:62], *DAYS[92:112]])
    editions[DAYS[56]] = editions[DAYS[56]] // 2
    editions[DAYS[61]] = editions[DAYS[61]] // np.repeat([1, 4], [50, 12])
    editions |= {day: 2 * editions[day] for day in DAYS[104:112]}
    found = scan(editions)
    project.configure(ARCHIVED if is_archived else file_series())
    for day, values in editions.items():
        if not is_archived:
            project.write("ward.csv", values)
        (row,) = project.run(day).series
    assert stored(project) == told(found)
    assert {"unsupported", "supported"} == {each["support"] for each in found["alarms"]}
    assert [each["told_on"] for each in found["notices"]] == list(map(str, DAYS[[56, 104, 106]]))
    assert (row["growth"], row["reason"]) == tuple(
        map(found["series"][0].get, ("growth", "reason"))
    )
    expected = project.query("SELECT expected FROM latest_nowcasts ORDER BY date")
    assert expected == [(each["expected"],) for each in found["nowcasts"]]


@settings(max_examples=8, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.integers(0, 10_000))
def test_no_later_edition_changes_what_was_told_before_it(scan, seed):
    rng = np.random.default_rng(seed)
    drawn = late_editions(waves(seed, [(70, 0.03), (30, -0.04)]), 50, seed=seed)
    editions = {
        day: (values * rng.choice([1, 0.5, 1.04], p=[0.8, 0.1, 0.1])).round()
        for day, values in drawn.items()
        if rng.random() < 0.6
    }
    cut = str(rng.choice(list(editions)))
    whole, part = scan(editions), scan({d: v for d, v in editions.items() if str(d) <= cut})
    for name in ("alarms", "trends", "notices"):
        then = [each for each in whole[name] if each["told_on"] <= cut]
        for each in (*then, *part[name]):
            each.pop("support", None), each.pop("unsupported_since", None)
        assert then == part[name]


def test_a_first_run_learns_the_delay_from_the_archive(each_database, project, ask):
    project.configure(ARCHIVED)
    write_archive(project.folder / "ward.csv", only(EDITIONS, DAYS[50:81]))
    late = "the last 8 days are usually under 90% complete"
    assert late.capitalize() in ask("check").out
    for _ in range(2):
        (row,) = project.run(DAYS[80], report=True).series
    assert (row["trend"], row["lateness"], row["caveat"]) == ("rising", late, None)
    assert row["height"] == "the highest on record, counting the late reports expected"
    assert late.capitalize() in project.report_path.read_text("utf-8")
    (message,) = project.saved_emails()
    assert f"Delay: {late}" in text_of(message)

    newest = EDITIONS[DAYS[80]]
    assert row["last_value"] == newest.iloc[-1]
    assert project.query("SELECT value FROM observation_log ORDER BY date") == list(zip(newest))
    band = "SELECT expected_low, expected_high FROM latest_nowcasts ORDER BY date DESC"
    low, high = project.query(band)[0]
    assert 2 * row["last_value"] < low < FINAL.iloc[80] < high
    assert project.query("SELECT COUNT(DISTINCT edition) FROM archive_log") == [(31,)]


def test_a_stored_series_that_gains_an_archive_learns_from_it_and_keeps_its_values(project):
    project.configure(file_series())
    project.write("ward.csv", EDITIONS[DAYS[80]])
    project.run(DAYS[80])
    project.configure(ARCHIVED)
    write_archive(project.folder / "ward.csv", EDITIONS)
    summary = project.run(DAYS[80])
    assert (summary.run["new_observations"], summary.series[0]["trend"]) == (0, "rising")


def test_an_archive_that_is_corrected_in_place_is_read_again(project):
    project.configure(ARCHIVED)
    for extra in (0, 1):
        write_archive(project.folder / "ward.csv", {DAYS[50]: FINAL[:51] + extra})
        assert project.run(DAYS[52]).run["new_observations"] == 51


def test_the_delay_is_learnt_from_what_an_earlier_format_stored(project, ask):
    project.configure(file_series())
    for day in DAYS[50:60]:
        project.write("ward.csv", EDITIONS[day])
        (before,) = project.run(day).series
    assert "days are usually under 90% complete" in ask("check").out
    project.query("UPDATE snapshots SET editions = NULL, replaced = NULL")
    project.query("UPDATE series SET fingerprint = NULL")
    (after,) = project.run(day).series
    assert (after["lateness"], after["growth"]) == (before["lateness"], before["growth"])


def with_low_tail(stop):
    values = STEADY[:stop].copy()
    values.iloc[-len(LOW_TAIL) :] *= LOW_TAIL
    return values.round()


def test_a_fall_on_the_newest_days_is_doubted_until_the_delay_is_known(project, cli, ask):
    path, same = project.write("ward.csv", with_low_tail(80)), "late reports would look the same"
    found = cli("scan", path, "--format=json").json
    assert (same in found["alarms"][-1]["explanation"], same in cli("scan", path).out) == (
        True,
        True,
    )
    project.configure(file_series(), file_series("off", more="nowcast = false"))
    project.run(DAYS[79], report=True)
    assert same in text_of(project.saved_emails()[0])
    assert same in project.report_path.read_text("utf-8")
    assert "Not known yet" in ask("check").out
    assert same not in cli("scan", project.write("old.csv", waves()), "--format=json").out


def test_a_fall_in_a_feed_that_is_seen_never_to_be_revised_is_not_doubted(project):
    project.configure(file_series())
    project.write("ward.csv", with_low_tail(80))
    for day in DAYS[[60, 65, 70, 79]]:
        summary = project.run(day)
    assert (summary.series[0]["trend"], summary.series[0]["caveat"]) == ("falling", None)
    assert "late reports" not in summary.alarms[0]["explanation"]


def test_what_revised_data_undoes_is_withdrawn_once_to_those_who_were_told(
    each_database, project, mailbox
):
    def publish(values, to):
        project.configure(mailbox.config(to), file_series(more="nowcast = false"))
        project.write("ward.csv", values)
        return project.run(values.index[-1], report=True).series[0]

    publish(STEADY[:70], ["old@example.org"])
    assert publish(with_low_tail(80), ["old@example.org"])["status"] == "training"
    mailbox.messages.clear()
    for stop in (81, 81, 82):
        assert publish(STEADY[:stop], ["new@example.org"])["status"] == "monitoring"

    (message,) = mailbox.messages
    assert (message["To"], "withdrawn: the down alarm of" in message["Subject"]) == (
        "old@example.org",
        True,
    )
    assert "Withdrawn: the fall called on" in text_of(message)
    assert project.query("SELECT support, delivery FROM alarm_log") == [("unsupported", "sent")]
    ends = project.query("SELECT trend, withdraws FROM trend_log ORDER BY trend_id")[-2:]
    assert ends == [("falling", False), ("unclear", True)]
    page = project.report_path.read_text("utf-8")
    assert ("Withdrawn this week" in page, "has a new alarm" in page) == (True, False)


def test_a_fall_in_a_first_summary_is_withdrawn_too(project):
    project.configure(file_series(more="nowcast = false"))
    for values in (with_low_tail(80), STEADY[:81]):
        project.write("ward.csv", values)
        project.run(values.index[-1])
    assert text_of(project.saved_emails()[1]).count("Withdrawn: ") == 2


def test_a_true_fall_that_ends_is_not_withdrawn_for_a_slight_revision(project):
    counts = waves(phases=[(50, 0.0), (30, -0.04), (20, 0.04)])
    project.configure(file_series())
    for extra, stop in enumerate((50, 75, 100)):
        project.write("ward.csv", counts[:stop] + extra)
        project.run(counts.index[stop - 1])
    assert project.trends()[-1][1] == "rising"
    assert (project.count("trend_log WHERE withdraws"), project.count("alarm_reviews")) == (0, 0)


def test_a_rate_is_corrected_as_its_counts_are_in_any_unit(scan):
    editions = only(EDITIONS, DAYS[50:100])
    counts = scan(editions)
    small, large = (
        scan({day: unit * each for day, each in editions.items()}, "--kind=rate")
        for unit in (1e-4, 37.5)
    )
    assert [each["trend"] for each in small["trends"]] == [t["trend"] for t in counts["trends"]]
    assert [each["told_on"] for each in small["trends"]] == [t["told_on"] for t in large["trends"]]
    assert min(each["told_on"] for each in small["alarms"]) > str(DAYS[85])
    expected = counts["nowcasts"][-1]["expected"]
    assert small["nowcasts"][-1]["expected"] == pytest.approx(1e-4 * expected, rel=0.05)


def test_a_rise_that_slows_in_its_newest_values_is_not_said_to_fall(cli, project):
    counts = waves(phases=[(50, 0.08), (20, 0.01)])
    path = project.write("ward.csv", counts)
    (alarm,) = cli("scan", path, "--kind=counts", "--format=json").json["alarms"]
    found = cli("scan", path, "--kind=counts", f"--as-of={alarm['alarm_date']}", "--format=json")
    assert found.json["series"][0]["caveat"].startswith("This slowing rests on the newest values")
