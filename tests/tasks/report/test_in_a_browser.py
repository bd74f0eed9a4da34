import pytest
from playwright.sync_api import expect

from tests.support.editions import late_editions, write_archive
from tests.support.project import Project, file_series
from tests.support.simulated import areas, waves

DAYS = waves().index
# More than the page itself holds, so that some charts load from the folder beside it.
COUNT = 230
SERIES = areas(COUNT)


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("report"))
    project.configure(
        file_series("areas", "areas.csv", source=', group = "area", credit = "Simulated."'),
        file_series("lost", "lost.csv"),
    )
    project.write("areas.csv", SERIES)
    project.run(DAYS[55])
    project.write(
        "areas.csv", {name: own + (own.index == DAYS[55]) for name, own in SERIES.items()}
    )
    project.run(DAYS[66], report=True)
    return project


@pytest.fixture
def names(page, report):
    page.goto(report.report_path.as_uri())
    return page.locator("#series tbody th")


def test_search_and_filter_reach_rows_that_are_not_yet_shown(page, names):
    expect(names).to_have_count(100)
    page.fill("#search", "AREA 229")
    expect(names).to_have_text(["areas/area 229"])
    page.fill("#search", "nowhere")
    expect(page.locator("#count")).to_have_text("No series matches.")
    page.fill("#search", "")
    page.click("#more")
    expect(names).to_have_count(COUNT + 1)
    page.select_option("#filter", "failed")
    expect(names).to_have_text(["lost"])


def test_a_column_sorts_both_ways_by_its_numbers(page, names):
    newest = {f"areas/{name}": own.iloc[66] for name, own in SERIES.items()}
    for is_descending in (True, False):
        page.get_by_role("button", name="Newest").click()
        shown = [newest[name.strip()] for name in names.all_text_contents()]
        assert shown == sorted(newest.values(), reverse=is_descending)[:100]


def test_links_lead_to_a_series_chart_and_to_the_new_alarms(page, names, report):
    page.fill("#search", "area 229")
    names.get_by_role("link").click()
    card, values = page.locator("#series-229"), SERIES["area 229"]
    expect(card).to_be_in_viewport()
    expect(card.locator("h3")).to_contain_text("areas/area 229")
    expect(card.locator(".readout")).to_contain_text(f"{values.iloc[66]:,.0f}")
    expect(card).to_contain_text("Simulated.")
    card.get_by_text("Revised values (1)").click()
    first = values.iloc[55]
    expect(card.locator("details td")).to_contain_text([f"{first:,.0f}", f"{first + 1:,.0f}"])

    page.get_by_role("link", name="See all").click()
    alarms = report.count("alarm_log WHERE NOT backfill")
    expect(page.locator("#count")).to_contain_text(f"of {alarms} series that match")


@pytest.mark.parametrize("width", [360, 940])
def test_nothing_overflows_a_narrow_screen(page, names, width):
    page.set_viewport_size({"width": width, "height": 700})
    expect(page.locator(".chart")).to_have_count(8)
    assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_scan_gives_the_same_view_of_a_file(page, cli, project):
    path = project.folder / "scan.html"
    file = project.write("ward.csv", waves())
    alarms = cli("scan", file, "--kind", "counts", "--report", path, "--format", "json").json
    page.goto(path.as_uri())
    expect(page.locator(".chart :is(.up, .down)")).to_have_count(len(alarms["alarms"]))
    for trend in ("rising", "falling"):
        calls = sum(each["trend"] == trend for each in alarms["trends"])
        expect(page.locator(f".chart .shade.{trend}")).to_have_count(calls)
        assert calls == 2
    assert len(alarms["alarms"]) == 3


def test_a_chart_shows_the_expected_counts_apart_from_the_reported(page, project, cli):
    editions = late_editions(waves()[:80], 50)
    archive, report = (
        write_archive(project.folder / "ward.csv", editions),
        project.folder / "a.html",
    )
    newest = cli("scan", archive, "--report", report, "--format", "json").json["nowcasts"][-1]
    page.goto(report.as_uri())
    words = f"{newest['reported']:,.0f}, expected to become {newest['expected']:,.0f} ("
    expect(page.locator(".readout")).to_contain_text(words)
    band, reported = (page.locator(f".chart .{name}").bounding_box() for name in ("band", "values"))
    assert 0 < band["width"] < reported["width"] / 2
