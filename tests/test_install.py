"""The main job from a real install, away from the checkout."""

import os
import shutil
import subprocess
import sys

import pytest

from tests.support import ROOT


def pip(*arguments):
    subprocess.run([sys.executable, "-m", "pip", *arguments, "--quiet", "--no-deps"], check=True)


@pytest.mark.slow
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_copy_runs_the_main_job_and_never_writes_to_itself(source, tmp_path):
    site = tmp_path / "site"
    if source == "wheel":
        pip("wheel", ROOT, "--wheel-dir", tmp_path)
        pip("install", *tmp_path.glob("*.whl"), "--target", site)
    elif shutil.which("git") and (ROOT / ".git").exists():
        pip("install", f"git+{ROOT.as_uri()}", "--target", site)
    else:
        pytest.skip("not a git checkout")
    # Root may write to a read-only folder, so the files are compared as well.
    before = sorted(site.rglob("*"))
    subprocess.run(["chmod", "-R", "a-w", site], check=True)
    env = os.environ | {"PYTHONPATH": str(site), "PYTHONDONTWRITEBYTECODE": "1"}
    try:
        where = [sys.executable, "-c", "import abm; print(abm.__file__)"]
        assert subprocess.check_output(where, env=env, cwd=tmp_path, text=True).startswith(str(site))
        subprocess.run([site / "bin" / "dengue-abm", "run", "thesis"], env=env, cwd=tmp_path, check=True)
    finally:
        subprocess.run(["chmod", "-R", "u+w", site], check=True)
    assert (tmp_path / "results" / "thesis" / "map.png").exists()
    assert sorted(site.rglob("*")) == before
