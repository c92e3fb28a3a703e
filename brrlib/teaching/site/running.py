"""Run the pages side by side, before Sphinx reads them one at a time."""

import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from jupyter_cache import get_cache
from jupyter_cache.base import CacheBundleIn
from jupyter_cache.executors.utils import single_nb_execution
from myst_nb.core.read import is_myst_markdown_notebook, read_myst_markdown_notebook
from nbformat import NotebookNode
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.util.logging import getLogger

_log = getLogger(__name__)
_MOST_KERNELS = 4  # each may take half a gigabyte
# Altair imports jsonschema, which would spend a second on this optional grammar of web addresses.
_QUICK_START = "__import__('sys').modules['rfc3987_syntax'] = None"


def run_pages(app: Sphinx, env: BuildEnvironment, pages: list[str]) -> None:
    """Put each page's outputs in a new cache, and have MyST-NB take them from there.

    A page that fails is left out, so that MyST-NB runs it again and reports its error.
    """
    settings = env.mystnb_config  # type: ignore[attr-defined]
    if settings.execution_mode != "force":
        return
    folder = Path(app.doctreedir) / "outputs"
    shutil.rmtree(folder, ignore_errors=True)
    env.mystnb_config = settings.copy(  # type: ignore[attr-defined]
        execution_mode="cache", execution_cache_path=str(folder)
    )

    def run(path: Path) -> NotebookNode | None:
        text = path.read_text(encoding="utf-8-sig")
        left_out = any(map(path.match, settings.execution_excludepatterns))
        if left_out or not is_myst_markdown_notebook(text):
            return None
        notebook = read_myst_markdown_notebook(text, path=path)
        if settings.metadata_key in notebook.metadata:  # it has settings of its own
            return None
        with TemporaryDirectory() as scratch, suppress(RuntimeError):  # a kernel that died
            result = single_nb_execution(
                notebook,
                cwd=scratch if settings.execution_in_temp else str(path.parent),
                timeout=settings.execution_timeout,
                allow_errors=settings.execution_allow_errors,
                extra_arguments=[f"--IPKernelApp.exec_lines={_QUICK_START}"],
            )
            if result.err is None:
                _log.info("%s: Executed notebook in %.1f seconds", path.name, result.time)
                return notebook
        return None

    cache = get_cache(folder)
    paths = [Path(env.doc2path(page)) for page in pages]
    # A page that reruns every study is the slowest by far, so it must not start last.
    paths.sort(key=lambda path: b"reproduce(" not in path.read_bytes())
    with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_KERNELS)) as pool:
        for path, notebook in zip(paths, pool.map(run, paths), strict=True):
            if notebook is not None:
                bundle = CacheBundleIn(notebook, str(path))
                cache.cache_notebook_bundle(bundle, check_validity=False, overwrite=True)
