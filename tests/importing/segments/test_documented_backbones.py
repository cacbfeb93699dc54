"""Every example in docs/segments.md is saved under its name, and every command there is run, in order."""

import re
import shlex
from pathlib import Path

from edgeplanner import load_case
from edgeplanner.cli import main

PAGE = (Path(__file__).parents[3] / "docs" / "segments.md").read_text(encoding="utf-8")


def test_the_examples_work(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = dict(re.findall(r"^`([\w.]+)`\n```\w+\n(.*?)^```", PAGE, re.MULTILINE | re.DOTALL))
    for name, text in examples.items():
        Path(name).write_text(text, encoding="utf-8")
    commands = [shlex.split(line) for line in re.findall(r"^edgeplanner (.*)", PAGE, re.MULTILINE)]
    assert examples.keys() <= {word for words in commands for word in words}
    for words in commands:
        assert main(words) == 0
        if words[0] == "import":
            assert any(link.path for link in load_case(words[words.index("--out") + 1]).links)
