import importlib
import sys

import pytest
from numba.core import caching

from edgeplanner.optimize import compiling

HEADER = "from edgeplanner.optimize.compiling import helper, kernel\n"


@pytest.fixture
def launch(tmp_path, monkeypatch):
    """Imports and runs a kernel afresh, as a new process would. Returns its answer and the notices given."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(caching.config, "CACHE_DIR", "")
    (tmp_path / "outer.py").write_text(f"{HEADER}from inner import step\n@kernel\ndef run(x):\n    return step(x)\n")

    def launch(step=1):
        (tmp_path / "inner.py").write_text(f"{HEADER}@helper\ndef step(x):\n    return x + {step}\n")
        importlib.invalidate_caches()
        compiling._source_digest.cache_clear()
        monkeypatch.setattr(compiling, "_notices", [])
        notices = []
        compiling.before_first_compile(notices.append)
        try:
            return importlib.import_module("outer").run(1), notices
        finally:
            del sys.modules["outer"], sys.modules["inner"]

    return launch


def test_a_kernel_is_compiled_again_only_when_a_helper_changes_or_its_cache_is_damaged(launch, tmp_path):
    assert launch() == (2, [True])
    assert launch() == (2, [])
    assert launch(step=10) == (11, [True])
    next(tmp_path.rglob("*.nbi")).write_bytes(b"")
    assert launch(step=10) == (11, [True])
    assert launch(step=10) == (11, [])


@pytest.mark.skipif(sys.platform == "win32", reason="its cache folder is not set by the environment")
def test_a_kernel_runs_where_nothing_can_be_written(launch, tmp_path, monkeypatch):
    # A file in a folder's place stops even root, which permissions do not.
    (tmp_path / "__pycache__").touch()
    for name in ("HOME", "XDG_CACHE_HOME"):
        monkeypatch.setenv(name, str(tmp_path / "__pycache__"))
    assert launch() == (2, [False])
