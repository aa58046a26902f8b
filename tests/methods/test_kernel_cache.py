import shutil
import subprocess
import sys

import pytest

from viability.methods import kernel_cache


def test_an_edit_changes_the_cache_only_of_the_kernels_that_it_touches(tmp_path, monkeypatch):
    def digests(copy, edited=None):
        folder = shutil.copytree(original, tmp_path / copy, ignore=shutil.ignore_patterns("__pycache__"))
        if edited:
            with (folder / edited).open("a") as file:
                file.write("EDITED = True\n")
        monkeypatch.setattr(kernel_cache, "_HERE", folder)
        return {name: kernel_cache.digest_of(folder / f"{name}.py") for name in ("kalman", "quasi_extinction", "risk")}

    original = kernel_cache._HERE
    before = digests("as it is")
    assert digests("with another", "new_method.py") == before
    after = digests("with a change", "risk.py")
    assert [name for name in before if after[name] != before[name]] == ["quasi_extinction", "risk"]


@pytest.mark.parametrize("move", ["del caching.CompileResultCacheImpl", "del caching.Cache._load_overload"])
def test_kernels_are_compiled_without_the_cache_if_numbas_internals_move(tmp_path, move):
    (tmp_path / "sums.py").write_text("def twice(x):\n    return 2 * x\n")
    script = (
        f"import numba; from numba.core import caching; {move}; import sums; from viability.methods.jit import kernel\n"
        "print(kernel(sums.twice)(2), kernel(sums.twice)(3))"
    )
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout.split() == ["4", "6"], done.stderr
    assert done.stderr.count("compiled kernels cannot be kept") == 1


def test_numba_can_name_a_kernel_that_it_cannot_keep():
    from viability.methods.kalman import __file__ as source
    from viability.methods.numba_cache import _Locator

    assert _Locator(lambda: 0, source)._py_file == source
