from importlib.resources import files

import pytest

from tests.support.project import file_series
from tests.support.simulated import waves

COUNTS = waves()
RISING = waves(1, ((220, 0.02),))


def day(number):
    return f"{COUNTS.index[number]:%Y-%m-%d}"


@pytest.fixture
def answer(project, mailbox, each_database):
    """The ward peaks, is revised and raises an alarm that cannot be sent. Another series stops."""
    names = "ward", "rising", "stopped"
    project.configure(mailbox.config(), *(file_series(name, f"{name}.csv") for name in names))
    for name, values in zip(names, (COUNTS, RISING, RISING[:51]), strict=True):
        project.write(f"{name}.csv", values)
    project.run(day(50))
    project.write("ward.csv", COUNTS.mask(COUNTS.index == day(50), COUNTS + 5))
    mailbox.stop()
    project.run(day(75))

    def query(name, **parameters):
        text = files("rcawatch.sql").joinpath(f"queries/{name}.sql").read_text("utf-8")
        return [tuple(map(str, row)) for row in project.query(text, **parameters)]

    return query


def test_new_alarms_last_a_week(answer, project):
    project.run(day(81))
    assert [(row[1], row[3]) for row in answer("new_alarms_this_week")] == [("ward", "down")]
    project.run(day(82))
    assert answer("new_alarms_this_week") == []


def test_what_is_growing_and_what_is_stale(answer):
    ((name, _, _, percent, *_),) = answer("growing_now")
    change = RISING[69:76].sum() / RISING[62:69].sum() - 1
    assert (name, float(percent)) == ("rising", round(100 * change, 1))
    assert [row[:3] for row in answer("stale")] == [("stopped", "stale", day(50))]


def test_what_was_known_on_a_date(answer):
    def newest(known_on):
        rows = answer("values_known_on", day=known_on)
        return [float(row[2]) for row in rows if row[:2] == ("ward", day(50))]

    first = COUNTS.iloc[50]
    assert [newest(day(number)) for number in (49, 74, 75)] == [[], [first], [first + 5]]
    before, after = (answer("statuses_known_on", day=day(number)) for number in (74, 75))
    assert {(row[1], row[4]) for row in before} == {("monitoring", "None")}
    assert [(row[1], row[4] != "None") for row in after[1:]] == [
        ("stale", False),
        ("training", True),
    ]


def test_what_is_undelivered(answer, project, mailbox):
    assert [(row[0], row[3]) for row in answer("undelivered")] == [("duty@example.org", "pending")]
    mailbox.start()
    project.run(day(76))
    assert answer("undelivered") == []
