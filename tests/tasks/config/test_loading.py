import re
from pathlib import Path

import pytest

from rcawatch.tasks.config.loading import load_config
from rcawatch.tasks.errors import UsageError
from tests.support.paths import ROOT
from tests.support.project import file_series

EMAIL = '[email]\nhost = "127.0.0.1"\nsender = "a@example.org"\n'
EXAMPLES = sorted(ROOT.glob("deployments/*.toml"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "series: is required"),
        ("series = [", "not valid TOML"),
        ('report = "out"\n' + file_series(), "unknown key 'report'. Did you mean 'reports'?"),
        (file_series(more="smoth = 3"), "series[1]: unknown key 'smoth'. Did you mean 'smooth'?"),
        (file_series(source=', vale = "n"'), "Did you mean 'value'?"),
        (file_series(kind="count"), "'counts', 'rate', 'price' or 'level'"),
        (file_series(more="alpha = 5"), "alpha must be 0.001 to 0.2"),
        (file_series() + file_series(), "'ward' could mean two series"),
        (file_series(source=', group = "area"') + file_series("ward/a"), "could mean two series"),
        ('[[series]]\nname = "a"\nkind = "price"\nsource = { id = "X" }', "needs a type"),
        (EMAIL + 'to = "b@example.org"\n' + file_series(), "email.to: must be a list"),
        (EMAIL + 'to = ["b@example.org\\nBcc: c@example.org"]\n' + file_series(), "not one email"),
        (EMAIL + "to = []\n" + file_series(), "at least one address"),
    ],
)
def test_a_mistake_is_named_in_the_files_own_terms(project, text, message):
    project.configure(text)
    with pytest.raises(UsageError, match=re.escape(message)):
        load_config(project.config_path)


@pytest.mark.parametrize(
    "text",
    [
        EMAIL + 'to = ["b@example.org"]\npassword = "hunter22"\n',
        'database = "postgresql://me:hunter22@127.0.0.1/watch"\n',
    ],
)
def test_a_secret_in_the_file_is_refused_without_being_repeated(project, text):
    project.configure(text, file_series())
    with pytest.raises(UsageError, match=r"environment|RCAWATCH_DATABASE_URL") as caught:
        project.run()
    assert "hunter22" not in str(caught.value)


def test_relative_paths_start_at_the_config(project, monkeypatch):
    project.configure(file_series())
    monkeypatch.chdir(project.folder.parent)
    config = load_config(Path(project.folder.name) / "rcawatch.toml")
    assert config.places.database_url.database == str(project.folder / "rcawatch.db")
    assert config.places.report_path == project.folder / "reports" / "index.html"


def test_the_environments_database_comes_first(project, monkeypatch):
    project.configure('database = "sqlite:///own.db"', file_series())
    monkeypatch.setenv("RCAWATCH_DATABASE_URL", "postgresql://me:secret@127.0.0.1/watch")
    assert load_config(project.config_path).places.database_url.drivername == "postgresql+psycopg"


def test_the_example_configs_load():
    assert EXAMPLES
    assert all(load_config(path).series for path in EXAMPLES)
