import pytest

from rcawatch.tasks.config.loading import load_config
from rcawatch.tasks.errors import UsageError
from tests.support.sources import SECRET, series


@pytest.mark.parametrize(
    ("source", "advice"),
    [
        (f'type = "url", url = "https://example.org/a.csv?api_key={SECRET}"', "give url_env"),
        (f'type = "url", url = "https://me:{SECRET}@example.org/a.csv"', "give url_env"),
        ('type = "url", url = "file:///a.csv"', "must start with https://"),
        (
            f'type = "sql", query = "SELECT 1", url = "postgresql://me:{SECRET}@db/x"',
            "give url_env",
        ),
        ('type = "sql", query = "SELECT 1"', "either url, or url_env"),
        ('type = "NHSN"', "Did you mean 'nhsn'"),
        ('type = "file", path = "a.csv", encoding = "klingon"', "source.encoding: is not an enc"),
    ],
)
def test_a_bad_source_is_refused_with_the_config(project, source, advice):
    project.configure(series("a", source))
    with pytest.raises(UsageError, match=advice) as caught:
        load_config(project.config_path)
    assert SECRET not in str(caught.value)
