import re
from pathlib import Path

from tests.support.mail import text_of
from tests.support.project import file_series
from tests.support.simulated import areas, price_and_rate, waves

COUNTS = waves()


def page_on(project, day):
    project.run(day, report=True)
    return project.report_path.read_text(encoding="utf-8")


def headline(page):
    return re.search("<h1>(.*)</h1>", page)[1]


def test_a_failure_is_in_the_first_sentence(project, each_database):
    names = ["ward", "zeros", "single", "lost"]
    project.configure(*(file_series(name, f"{name}.csv") for name in names))
    for name, values in zip(names, [COUNTS, COUNTS * 0, COUNTS[-1:]], strict=False):
        project.write(f"{name}.csv", values)
    page = page_on(project, COUNTS.index[-1])
    assert headline(page) == "1 of 4 series is falling, but 3 are not being judged."
    assert "watching 1 of 4 series; 1 failed, 1 training, 1 too small." in page
    assert "lost.csv: cannot be read" in page


def test_an_alarm_stays_in_the_headline_for_a_week(project):
    project.configure(file_series())
    project.write("ward.csv", COUNTS)
    headlines = [headline(page_on(project, COUNTS.index[day])) for day in (50, 70, 76, 77)]
    assert ["a new alarm" in each for each in headlines] == [False, True, True, False]
    assert [each.split()[2] for each in headlines] == ["rising,"] + ["falling,"] * 3


def test_freds_notice_appears_with_its_data(project, fred):
    price = price_and_rate()[0]
    fred.publish("HOMES", price)
    project.configure(
        '[[series]]\nname = "homes"\nkind = "price"',
        f'source = {{ type = "fred", id = "HOMES", base_url = "{fred.url}" }}',
    )
    assert "uses the FRED® API but is not endorsed" in page_on(project, price.index[-1])
    assert "uses the FRED® API" in text_of(project.saved_emails()[0])


def test_the_email_goes_even_if_the_report_cannot_be_written(project, mailbox):
    project.configure('reports = "ward.csv"', mailbox.config(), file_series())
    project.write("ward.csv", COUNTS)
    (problem,) = project.run(COUNTS.index[-1], report=True).problems
    assert "was not written" in problem
    assert len(mailbox.messages) == 1


def test_a_past_runs_report_is_rebuilt_from_the_database_alone(ask, project, each_database):
    def content(page):
        """Without what differs at each writing, or the detector, which follows revisions."""
        page = re.sub(r'"detector":.*"alarms":', "", page)
        return re.sub(r'[0-9a-f]{32}|data-folder=\S+|<p class="warning" id="old".*\n', "", page)

    project.configure(file_series())
    project.write("ward.csv", COUNTS)
    page_on(project, COUNTS.index[50])
    then = page_on(project, COUNTS.index[95])
    project.write("ward.csv", COUNTS.mask(COUNTS.index == COUNTS.index[94], COUNTS + 9))
    now = page_on(project, COUNTS.index[150])
    (project.folder / "ward.csv").unlink()

    past = ask("report", "--as-of", f"{COUNTS.index[149]:%Y-%m-%d}", "--format", "json").json
    assert content(Path(past["report"]).read_text("utf-8")) == content(then) != content(now)
    assert project.report_path.read_text("utf-8") == now
    assert ask("report", "--run", 9).code == 2
    assert ask("report", "--output", project.folder / "rcawatch.db").code == 2


def test_the_false_alarms_of_all_the_series_are_added_up(project):
    project.configure(file_series(source=', group = "area"', more="horizon = 73\nalpha = 0.1"))
    project.write("ward.csv", areas(8))
    # Eight series, five epochs a year each, and a tenth of those.
    assert "expect about 4 false alarms a year" in page_on(project, COUNTS.index[40])
