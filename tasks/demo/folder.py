"""Lay out the demo's folder, without touching anything that the demo did not write."""

from datetime import date
from importlib.resources import files
from pathlib import Path

from rcawatch.tasks.config.places import CONFIG_NAME
from rcawatch.tasks.demo.simulation import simulate_files
from rcawatch.tasks.errors import UsageError

DATABASE_NAME = "demo.db"
EMAIL_PATTERN = "reports/email-*.eml"


def prepare_demo_folder(folder: Path, last_day: date) -> Path:
    """Write the config and data, clearing an earlier demo's results. Returns the config's path."""
    config, config_path = (
        files("rcawatch.tasks.demo").joinpath("demo.toml").read_bytes(),
        folder / CONFIG_NAME,
    )
    simulated = simulate_files(last_day)
    results = [
        *(path for end in ("", "-wal", "-shm") for path in folder.glob(DATABASE_NAME + end)),
        *folder.glob(EMAIL_PATTERN),
        *folder.glob("reports/index.html"),
    ]
    # An edited config may be watching real data by now, so only the untouched one counts.
    is_earlier_demo = config_path.is_file() and config_path.read_bytes() == config
    in_the_way = [
        path for path in (config_path, *map(folder.joinpath, simulated), *results) if path.exists()
    ]
    if in_the_way and not is_earlier_demo:
        raise UsageError(f"The demo would overwrite {in_the_way[0]}. Give another --dir.")

    try:
        folder.mkdir(parents=True, exist_ok=True)
        for path in results:
            path.unlink()
        config_path.write_bytes(config)
        for name, values in simulated.items():
            values.rename("value").to_csv(folder / name, index_label="date")
    except OSError as error:
        raise UsageError(
            f"{folder} cannot be written ({error.strerror}). Give another --dir."
        ) from None
    return config_path
