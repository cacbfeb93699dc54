"""Set edgeplanner up in an environment of its own, then use it. This needs nothing but Python 3.11 or later.

python3 packaging/bootstrap.py run [ARGUMENTS]     open the window, or run any edgeplanner command
python3 packaging/bootstrap.py test [ARGUMENTS]    run all tests on two cores, or pytest with these arguments
python3 packaging/bootstrap.py dev                 only install, with the development tools
python3 packaging/bootstrap.py freeze              build the standalone folder in dist/, and check it
"""

# No annotations that an old Python cannot read, so that it gets as far as the message below.
import hashlib
import os
import subprocess
import sys
from pathlib import Path

import system_libraries

PACKAGING = Path(__file__).resolve().parent
ROOT = PACKAGING.parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
PINS = {
    "run": "requirements.txt",
    "test": "requirements-dev.txt",
    "dev": "requirements-dev.txt",
    "freeze": "requirements-frozen.txt",
}
IN_PARALLEL = ("--numprocesses", "2", "--dist", "worksteal")


def say(text: str) -> None:
    print(f"edgeplanner set-up: {text}", file=sys.stderr, flush=True)


def step(purpose: str, *command: object) -> None:
    """Output goes to standard error, which keeps that of `run solve --json` clean."""
    say(f"{purpose}...")
    if subprocess.run([str(word) for word in command], stdout=sys.stderr).returncode:
        sys.exit(f"edgeplanner set-up: {purpose} failed, as shown above. Mend that and run the same command again.")


def make_environment() -> None:
    if PYTHON.exists() and subprocess.run([str(PYTHON), "-c", "import pip"], capture_output=True).returncode == 0:
        return
    if subprocess.run([sys.executable, "-c", "import ensurepip"], capture_output=True).returncode:
        system_libraries.install_with_apt([f"python{sys.version_info[0]}.{sys.version_info[1]}-venv"], say)
    step("making the environment", sys.executable, "-m", "venv", "--clear", ENVIRONMENT)


def install(pins: Path) -> None:
    """A stamp skips this until the pins change or the checkout moves."""
    wanted = hashlib.sha256(pins.read_bytes() + (ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    stamp = ENVIRONMENT / f"{pins.stem}.stamp"
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == wanted:
        return
    make_environment()
    pip = (PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check")
    step("installing the pinned dependencies, which takes a minute or two", *pip, "--requirement", pins)
    step("installing edgeplanner", *pip, "--no-deps", "--editable", ROOT)
    step("compiling the solver, once", PYTHON, "-c", "import edgeplanner.optimize as o; o.warm_up()")
    stamp.write_text(wanted)


def become(*command: object) -> None:
    words = [str(word) for word in command]
    if os.name == "nt":
        sys.exit(subprocess.run(words).returncode)
    os.execv(words[0], words)


def main() -> None:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"edgeplanner needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    action, arguments = (sys.argv[1], sys.argv[2:]) if len(sys.argv) > 1 else ("", [])
    if action not in PINS:
        sys.exit(__doc__)
    install(PACKAGING / PINS[action])
    # The command line works without Qt, so missing libraries stop only what certainly needs them.
    ready = system_libraries.ensure(say, for_tests=action in ("test", "dev"))
    if not ready and not (action == "run" and arguments):
        sys.exit(1)
    if action == "run":
        become(PYTHON, "-m", "edgeplanner", *arguments)
    if action == "test":
        os.chdir(ROOT)
        become(PYTHON, "-m", "pytest", *(arguments or IN_PARALLEL))
    if action == "freeze":
        become(PYTHON, PACKAGING / "freeze.py", *arguments)


if __name__ == "__main__":
    main()
