"""Where the samples, basemap, icons, page scripts and manual are."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent


def resource_path(*parts: str) -> Path:
    """Resources sit inside the package once installed or frozen. A checkout has them beside it, the manual in docs/."""
    if (installed := _PACKAGE / "resources").is_dir():
        return installed.joinpath(*parts)
    if parts[:1] == ("manual",):
        return _PACKAGE.parent.joinpath("docs", *parts[1:])
    return _PACKAGE.parent.joinpath("resources", *parts)
