import shutil

from viability.methods import kernel_cache


def test_an_edit_changes_the_cache_only_of_the_kernels_that_it_touches(tmp_path, monkeypatch):
    def digests(copy, edited=None):
        folder = shutil.copytree(original, tmp_path / copy, ignore=shutil.ignore_patterns("__pycache__"))
        if edited:
            with (folder / edited).open("a") as file:
                file.write("EDITED = True\n")
        monkeypatch.setattr(kernel_cache, "_HERE", folder)
        return {name: kernel_cache._digest(folder / f"{name}.py") for name in ("kalman", "quasi_extinction", "risk")}

    original = kernel_cache._HERE
    before = digests("as it is")
    assert digests("with another", "new_method.py") == before
    after = digests("with a change", "risk.py")
    assert [name for name in before if after[name] != before[name]] == ["quasi_extinction", "risk"]
