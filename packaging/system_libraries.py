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
FONT = "fonts-dejavu-core"

Say = Callable[[str], None]


def missing_packages() -> list[str]:
    ldconfig = shutil.which("ldconfig", path=f"{os.environ.get('PATH', '')}:/sbin:/usr/sbin")
    if sys.platform != "linux" or ldconfig is None:
        return []
    known = set(subprocess.run([ldconfig, "-p"], capture_output=True, text=True).stdout.split())
    has_font = any(Path("/usr/share/fonts").rglob("*.[ot]t[fc]"))
    return [package for package, library in LIBRARIES.items() if library not in known] + [FONT] * (not has_font)


def ensure(say: Say) -> bool:
    """Returns False if something is missing and the user has been given the command that installs it."""
    missing = missing_packages()
    if not missing:
        return True
    if shutil.which("apt-get"):
        return install_with_apt(missing, say)
    libraries = [LIBRARIES[package] for package in missing if package != FONT]
    for manager, font in (("dnf", "dejavu-sans-fonts"), ("zypper", "dejavu-fonts")):
        if shutil.which(manager):
            names = [f"'{library}()(64bit)'" for library in libraries] + [font] * (FONT in missing)
            say(f"the window needs system libraries. Install them with:\n    sudo {manager} install {' '.join(names)}")
            return False
    # On other systems they may be somewhere that ldconfig does not list, so this is only advice.
    say(f"if the window does not open, install a font and the packages that hold: {' '.join(libraries)}")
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
