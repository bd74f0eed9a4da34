import re

from tests.support.mail import text_of
from tests.support.project import file_series
from tests.support.simulated import price_and_rate, waves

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
    assert headline(page) == "No new alarm, but the data of 1 series needs checking."
    assert "Watching 1 of 4 series; 1 failed, 1 training, 1 too small." in page
    assert "lost.csv: cannot be read" in page


def test_an_alarm_stays_in_the_headline_for_a_week(project):
    project.configure(file_series())
    project.write("ward.csv", COUNTS)
    openings = [headline(page_on(project, COUNTS.index[day]))[:8] for day in (50, 70, 76, 77)]
    assert openings == ["No new a", "ward has", "ward has", "No new a"]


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
