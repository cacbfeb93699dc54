"""The system libraries that Qt needs on Linux: find those that are missing, and install them or say how."""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

# By Debian package. Qt blames libxcb-cursor0 whichever is missing, so each is looked for by name.
LIBRARIES = {
    "libasound2": "libasound.so.2", "libbrotli1": "libbrotlidec.so.1", "libdbus-1-3": "libdbus-1.so.3",
    "libegl1": "libEGL.so.1", "libexpat1": "libexpat.so.1", "libfontconfig1": "libfontconfig.so.1",
    "libfreetype6": "libfreetype.so.6", "libgbm1": "libgbm.so.1", "libgl1": "libGL.so.1",
    "libglib2.0-0": "libglib-2.0.so.0", "libgssapi-krb5-2": "libgssapi_krb5.so.2", "libnspr4": "libnspr4.so",
    "libnss3": "libnss3.so", "libudev1": "libudev.so.1", "libx11-6": "libX11.so.6", "libx11-xcb1": "libX11-xcb.so.1",
    "libxcb1": "libxcb.so.1", "libxcomposite1": "libXcomposite.so.1", "libxdamage1": "libXdamage.so.1",
    "libxext6": "libXext.so.6", "libxfixes3": "libXfixes.so.3", "libxkbcommon0": "libxkbcommon.so.0",
    "libxkbcommon-x11-0": "libxkbcommon-x11.so.0", "libxkbfile1": "libxkbfile.so.1", "libxrandr2": "libXrandr.so.2",
    "libxtst6": "libXtst.so.6", "libxcb-dri3-0": "libxcb-dri3.so.0",
    **{
        f"libxcb-{name}{number}": f"libxcb-{name}.so.{number}"
        for name, number in (
            ("cursor", 0), ("glx", 0), ("icccm", 4), ("image", 0), ("keysyms", 1), ("randr", 0), ("render", 0),
            ("render-util", 0), ("shape", 0), ("shm", 0), ("sync", 1), ("util", 1), ("xfixes", 0), ("xkb", 1),
        )
    },
}  # fmt: skip
# By Debian package, with the names that dnf and zypper use. DejaVu has no Chinese, Japanese or Korean.
FONT, EAST_ASIAN_FONT, FONT_TOOLS = "fonts-dejavu-core", "fonts-wqy-microhei", "fontconfig"
OTHER_NAMES = {
    "dnf": {FONT: "dejavu-sans-fonts", EAST_ASIAN_FONT: "google-noto-sans-cjk-fonts", FONT_TOOLS: "fontconfig"},
    "zypper": {FONT: "dejavu-fonts", EAST_ASIAN_FONT: "wqy-microhei-fonts", FONT_TOOLS: "fontconfig"},
}

Say = Callable[[str], None]


def missing_packages() -> list[str]:
    ldconfig = shutil.which("ldconfig", path=f"{os.environ.get('PATH', '')}:/sbin:/usr/sbin")
    if sys.platform != "linux" or ldconfig is None:
        return []
    known = set(subprocess.run([ldconfig, "-p"], capture_output=True, text=True).stdout.split())
    has_font = any(Path("/usr/share/fonts").rglob("*.[ot]t[fc]"))
    return [package for package, library in LIBRARIES.items() if library not in known] + [FONT] * (not has_font)


def missing_for_east_asian_names() -> list[str]:
    if sys.platform != "linux":
        return []
    if not shutil.which("fc-list"):
        return [FONT_TOOLS, EAST_ASIAN_FONT]
    has_font = subprocess.run(["fc-list", ":charset=6771"], capture_output=True).stdout  # U+6771 is 東
    return [] if has_font else [EAST_ASIAN_FONT]


def ensure(say: Say, *, for_tests: bool) -> bool:
    """Returns False if something is missing and the user has been given the command that installs it."""
    missing = missing_packages()
    # The tests print such names. The window opens without that font, so its lack alone stops no user.
    if missing or for_tests:
        missing += missing_for_east_asian_names()
    if not missing:
        return True
    if shutil.which("apt-get"):
        return install_with_apt(missing, say)
    for manager, other_names in OTHER_NAMES.items():
        if shutil.which(manager):
            names = [other_names.get(package) or f"'{LIBRARIES[package]}()(64bit)'" for package in missing]
            say(f"system packages are missing. Install them with:\n    sudo {manager} install {' '.join(names)}")
            return False
    # On other systems they may be somewhere that ldconfig does not list, so this is only advice.
    wanted = " ".join(LIBRARIES.get(package, package) for package in missing)
    say(f"if the window does not open or lacks letters, install this system's packages for: {wanted}")
    return True


def install_with_apt(packages: list[str], say: Say) -> bool:
    if os.geteuid() == 0 and shutil.which("apt-get"):
        say(f"installing {' '.join(packages)}...")
        quiet = {**os.environ, "DEBIAN_FRONTEND": "noninteractive"}
        subprocess.run(["apt-get", "update", "-qq"], stdout=sys.stderr, env=quiet)
        command = ["apt-get", "install", "-y", "-qq", "--no-install-recommends", *map(_current_name, packages)]
        if subprocess.run(command, stdout=sys.stderr, env=quiet).returncode == 0:
            return True
    names = " ".join(map(_current_name, packages))
    say(f"system packages are missing. Install them with:\n    sudo apt-get update && sudo apt-get install {names}")
    return False


def _current_name(package: str) -> str:
    """Debian 13 and Ubuntu 24.04 renamed some packages with the suffix t64."""
    if not shutil.which("apt-cache"):
        return package
    renamed = subprocess.run(["apt-cache", "show", f"{package}t64"], capture_output=True).stdout
    return f"{package}t64" if renamed else package
