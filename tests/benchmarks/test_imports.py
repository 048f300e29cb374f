"""No test runs the benchmarks, but a renamed function must not break them unseen."""

import importlib
from pathlib import Path

import pytest

SCRIPTS = sorted({path.stem for path in Path(__file__).parent.glob("[a-z]*.py")} - {"test_imports"})


@pytest.mark.parametrize("script", SCRIPTS)
def test_it_imports(script):
    importlib.import_module(f"tests.benchmarks.{script}")
