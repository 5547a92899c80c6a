"""The record of where a result came from."""

import numpy as np

from processes import run
from provenance import current_provenance

GIT = ["git", "-c", "user.name=test", "-c", "user.email=test@example.invalid"]


def test_it_names_the_commit_each_changed_file_and_the_versions(tmp_path):
    (tmp_path / "config.yaml").write_text("seed: 1")
    for words in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Start"]):
        run([*GIT, *words], cwd=tmp_path)
    commit = run(["git", "rev-parse", "HEAD"], cwd=tmp_path).stdout.strip()
    clean = current_provenance(tmp_path)
    assert clean.code == f"{commit}, with no uncommitted changes"
    assert clean.versions["numpy"] == np.__version__

    (tmp_path / "config.yaml").write_text("seed: 2")
    (tmp_path / "my idée.py").touch()
    changed = current_provenance(tmp_path)
    assert changed.uncommitted == ["config.yaml", "my idée.py"]
    assert "uncommitted changes to config.yaml, my idée.py" in changed.code

    # A copy within that checkout does not claim its commit.
    (tmp_path / "copy").mkdir()
    assert current_provenance(tmp_path / "copy").commit is None
