"""Write the commented config that `rcawatch init` gives a new user."""

from importlib.resources import files
from pathlib import Path

from rcawatch.tasks.config.places import CONFIG_NAME
from rcawatch.tasks.errors import UsageError


def write_starter_config(folder: Path) -> Path:
    path = folder / CONFIG_NAME
    if path.exists():
        raise UsageError(f"{path} exists already. Edit it, or name another folder.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        path.write_bytes(files(__package__).joinpath("starter.toml").read_bytes())
    except OSError as error:
        raise UsageError(
            f"{path} cannot be written ({error.strerror}). Name another folder."
        ) from None
    return path
