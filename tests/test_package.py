import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


@pytest.mark.slow
def test_the_wheel_has_every_file_of_the_package_and_claims_one_name(tmp_path):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        shipped = {name for name in wheel.namelist() if ".dist-info/" not in name}
    source = (path for path in (ROOT / "src").rglob("*.*") if path.suffix != ".pyc")
    assert shipped == {path.relative_to(ROOT / "src").as_posix() for path in source}
    assert "upandgo/warehouse/sql/10_study.sql" in shipped
