"""What each release stored opens, whole, in this one."""

import gzip
import json
import shutil
import zipfile
from pathlib import Path

import pytest

from pitaudit import __version__
from tests.test_worked_cases import answers

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/backup.zip"))
READ_THE_TINS = """
from compliance.tax.models import TaxForm
from compliance.tax.encrypted.snapshots import snapshot_of
print(*[snapshot_of(form).winner.tin for form in TaxForm.objects.all()])
"""


def tables_of(backup):
    with zipfile.ZipFile(backup) as archive:
        return json.loads(archive.read("manifest.json"))["tables"]


def test_this_release_is_among_them():
    assert __version__ in [release.name for release in RELEASES]


@pytest.mark.parametrize("kind", ["site", "postgres_site"])
@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
def test_its_data_opens(request, release, kind, tmp_path):
    site = request.getfixturevalue(kind)
    shutil.copytree(release / "keys", site.data_dir / "keys")
    site.run("restore", release / "backup.zip")
    slugs = [results.name.partition(".")[0] for results in release.glob("*.jsonl.gz")]
    exports = [("export", "hands", "--property", slug, "--format=jsonl", "--output", tmp_path / slug) for slug in slugs]
    site.run_all(["verify"], ("backup", tmp_path / "now.zip"), *exports)

    now = tables_of(tmp_path / "now.zip")
    assert [name for name, then in tables_of(release / "backup.zip").items() if now[name]["rows"] < then["rows"]] == []
    assert slugs
    for slug in slugs:
        stored = gzip.decompress((release / f"{slug}.jsonl.gz").read_bytes()).decode()
        assert answers((tmp_path / slug).read_text(encoding="utf-8")) == answers(stored)
    tins = site.run("shell", "--no-imports", "-c", READ_THE_TINS).stdout.split()
    assert tins
    assert all(len(tin.replace("-", "")) == 9 for tin in tins)
