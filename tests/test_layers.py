"""Imports run one way: cli, teaching, papers, the method."""

import ast
import subprocess
import sys
from pathlib import Path

import brrlib

PACKAGE = Path(brrlib.__file__).parent
LAYERS = {"papers": 1, "teaching": 2, "cli": 3}


def imported(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_no_module_imports_from_a_higher_layer():
    upward = []
    for path in set(PACKAGE.rglob("*.py")) - {PACKAGE / "__init__.py"}:
        own = LAYERS.get(path.relative_to(PACKAGE).parts[0].removesuffix(".py"), 0)
        for name in imported(path):
            if name.startswith("brrlib.") and LAYERS.get(name.split(".")[1], 0) > own:
                upward.append((path.name, name))
    assert upward == []


def test_importing_the_library_loads_no_chart_or_jupyter_package():
    script = "import sys, brrlib; print(*{name.split('.')[0] for name in sys.modules})"
    loaded = set(subprocess.check_output([sys.executable, "-c", script], encoding="utf-8").split())
    assert "pandas" in loaded
    assert not loaded & {"altair", "IPython", "ipywidgets", "jupytext", "nbformat", "sphinx"}


def test_a_paper_loads_on_first_use():
    loaded = "print('brrlib.papers.slud' in sys.modules)"
    script = f"import sys, brrlib; {loaded}; brrlib.papers.slud.limits; {loaded}"
    assert subprocess.check_output([sys.executable, "-c", script]).split() == [b"False", b"True"]
