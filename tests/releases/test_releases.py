"""What each release stored opens, whole, in this one."""

import ast
import gzip
import json
import shutil
import zipfile
from pathlib import Path

import pytest

from pitaudit import __version__
from tests.releases.secrets import AUTHENTICATOR_KEY, MAIL_PASSWORD, SCAN
from tests.test_worked_cases import answers

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/backup.zip"))
DECRYPT = """
from compliance.tax.desk.scans import content_of
from compliance.tax.encrypted.snapshots import snapshot_of
from compliance.tax.models import Scan, TaxForm
from pitaudit.accounts.models import Authenticator
from reports.delivery.models import MailServer
print({
    "tins": [snapshot_of(form).winner.tin for form in TaxForm.objects.all()],
    "tax.scan": [content_of(scan) for scan in Scan.objects.all()],
    "otp_totp.totpdevice": [each.bin_key for each in Authenticator.objects.all()],
    "delivery.mailserver": [server.secret for server in MailServer.objects.all()],
})
"""
SECRETS = {"tax.scan": SCAN, "otp_totp.totpdevice": AUTHENTICATOR_KEY, "delivery.mailserver": MAIL_PASSWORD}


def rows_in(backup):
    with zipfile.ZipFile(backup) as archive:
        return {name: table["rows"] for name, table in json.loads(archive.read("manifest.json"))["tables"].items()}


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

    then, now = rows_in(release / "backup.zip"), rows_in(tmp_path / "now.zip")
    assert [name for name in then if now[name] < then[name]] == []
    assert slugs
    for slug in slugs:
        stored = gzip.decompress((release / f"{slug}.jsonl.gz").read_bytes()).decode()
        assert answers((tmp_path / slug).read_text(encoding="utf-8")) == answers(stored)
    decrypted = ast.literal_eval(site.run("shell", "--no-imports", "-c", DECRYPT).stdout)
    assert {len(tin.replace("-", "")) for tin in decrypted.pop("tins")} == {9}
    assert decrypted == {table: [secret] * then.get(table, 0) for table, secret in SECRETS.items()}
