import base64
import re
from xml.etree import ElementTree

from tests.support.project import file_series
from tests.support.simulated import price_and_rate, waves

COUNTS = waves()


def page_on(project, day):
    return project.run(day, report=True).report.read_text(encoding="utf-8")


def headline(page):
    return re.search("<h1>(.*)</h1>", page)[1]


def test_each_series_with_values_has_a_chart_and_a_failure_is_on_top(project, each_database):
    names = ["ward", "zeros", "single", "lost"]
    project.configure(*(file_series(name, f"{name}.csv") for name in names))
    for name, values in zip(names, [COUNTS, COUNTS * 0, COUNTS[-1:]], strict=False):
        project.write(f"{name}.csv", values)
    page = page_on(project, COUNTS.index[-1])
    charts = re.findall(r'base64,([^"]+)"', page)
    assert [ElementTree.fromstring(base64.b64decode(c)).tag[-3:] for c in charts] == ["svg"] * 3
    assert "Watching 1 of 4 series; 1 failed, 1 training, 1 too small." in headline(page)
    assert "lost.csv: cannot be read" in page
    assert all(alarm_date in page for alarm_date, _, _ in project.alarms())


def test_an_alarm_stays_in_the_headline_for_a_week(project):
    project.configure(file_series())
    project.write("ward.csv", COUNTS)
    openings = [headline(page_on(project, COUNTS.index[day]))[:5] for day in (50, 70, 76, 77)]
    assert openings == ["No ne", "1 new", "1 new", "No ne"]


def test_a_name_is_never_markup(project):
    project.configure(file_series('"><script>alert(1)</script>'))
    project.write("ward.csv", COUNTS)
    page = page_on(project, COUNTS.index[-1])
    assert "<script" not in page
    assert "&lt;script&gt;alert(1)" in page


def test_freds_notice_appears_with_its_data(project, fred):
    price = price_and_rate()[0]
    fred.publish("HOMES", price)
    project.configure(
        '[[series]]\nname = "homes"\nkind = "price"',
        f'source = {{ type = "fred", id = "HOMES", base_url = "{fred.url}" }}',
    )
    assert "uses the FRED® API but is not endorsed" in page_on(project, price.index[-1])
    assert "uses the FRED® API" in project.saved_emails()[0].get_content()


def test_the_email_goes_even_if_the_report_cannot_be_written(project, mailbox):
    project.configure('reports = "ward.csv"', mailbox.config(), file_series())
    project.write("ward.csv", COUNTS)
    (problem,) = project.run(COUNTS.index[-1], report=True).problems
    assert "was not written" in problem
    assert len(mailbox.messages) == 1
