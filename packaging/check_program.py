"""Run the main job with an installed or frozen program, from an empty folder: python check_program.py PROGRAM"""

import json
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

# Each command, and the file that it must leave.
COMMANDS = (
    ("selfcheck --screenshot window.png", "window.png"),
    ("sweep paper --vary budget=0,10 --out sweep.csv", "sweep.csv"),
    ("formulate paper --out model.mps", "model.mps"),
    ("report paper --out report.html", "report.html"),
    ("report paper --out report.pdf", "report.pdf"),
    ("report paper --out report.xlsx", "report.xlsx"),
    ("import sites.csv --out imported", "imported/links.csv"),
)
SITES = "name,lat,lon\nLeeds,53.8,-1.55\nYork,53.96,-1.08\nHull,53.74,-0.33\n"


def check(program: Path) -> None:
    with TemporaryDirectory() as folder:

        def run(words: str) -> str:
            print(f"edgeplanner {words}", flush=True)
            command = [program.absolute(), *words.split()]
            return subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, text=True, check=True).stdout

        answer = json.loads(run("solve americas --json --out plan.csv"))
        if answer["status"] != "optimal" or not answer["hardened_links"]:
            sys.exit(f"The showcase was not solved: {answer}")
        Path(folder, "sites.csv").write_text(SITES)
        for words, made in COMMANDS:
            print(run(words), end="")
            if not Path(folder, made).stat().st_size:
                sys.exit(f"{made} is empty.")


if __name__ == "__main__":
    check(Path(sys.argv[1]))
