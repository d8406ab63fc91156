"""Faults that must not pass for health, and must not bury the log."""

import errno
import signal
from datetime import timedelta
from unittest.mock import Mock

import pytest
from django.core.management import CommandError, call_command
from django.db import OperationalError
from django.utils import timezone

from backoffice.account.credentials import add_token
from backoffice.operations.key_copies import keys_not_copied
from backoffice.operations.models import Pulse
from backoffice.operations.to_do import to_do
from pitaudit.log_format import DiscreetFormatter
from pitaudit.web.to_do_list import ToDo, gather_to_dos
from reports.delivery.models import MailServer
from tests.play import log


def test_a_backup_of_the_wrong_folder_is_refused_and_makes_no_site(site, tmp_path):
    assert "nothing to back up" in site.run("backup", tmp_path, status=2).stderr
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]


def test_a_backup_that_is_stopped_or_cannot_write_leaves_no_draft(casino, tmp_path, monkeypatch):
    handler = signal.getsignal(signal.SIGTERM)

    def stop(*arguments):
        assert signal.getsignal(signal.SIGTERM) != handler  # Or the signal would end the test run.
        signal.raise_signal(signal.SIGTERM)

    monkeypatch.setattr("backoffice.operations.backups._dump", stop)
    with pytest.raises(SystemExit, match="143"):
        call_command("backup", tmp_path)
    monkeypatch.setattr("backoffice.operations.backups._dump", Mock(side_effect=OSError(errno.EIO, "I/O error")))
    with pytest.raises(CommandError, match=r"No backup was made in .*: I/O error"):
        call_command("backup", tmp_path)
    assert (list(tmp_path.iterdir()), signal.getsignal(signal.SIGTERM)) == ([], handler)


def test_the_home_page_says_when_background_work_has_stopped(casino, staff, settings):
    root = staff("administrator")

    def told():
        return " ".join(item.detail for item in to_do(root, casino))

    Pulse.beat(Pulse.Part.WORKERS)
    assert not told()
    settings.CELERY_BROKER_URL = "memory://"
    assert "the beat command" in told()
    Pulse.beat(Pulse.Part.SCHEDULE)
    assert not told()
    Pulse.objects.update(at=timezone.now() - timedelta(minutes=4))
    assert "the worker command" in told()
    settings.CELERY_BROKER_URL = ""
    assert "the serve command" in told()


def test_a_key_folder_that_has_gone_is_urgent_and_does_not_count_as_copied(casino, staff, settings, tmp_path):
    root = staff("administrator")
    settings.KEY_DIR = tmp_path / "gone"
    assert [item.title for item in to_do(root, casino) if item.urgent] == ["The key is missing"]
    assert keys_not_copied() == ["trail.key"]


def test_without_the_key_a_table_system_is_told_to_send_its_round_again(client, casino, staff, settings, tmp_path):
    def post():
        url = "/api/v1/properties/riverside/imports/?name=round.csv"
        return client.post(url, log({}), "text/csv", headers={"Authorization": f"Bearer {secret}"})

    secret, keys = add_token(staff("sender"), "Pit 1", by=None), settings.KEY_DIR
    settings.KEY_DIR = tmp_path / "gone"
    refused = post()
    assert (refused.status_code, refused["Retry-After"], casino.imports.count()) == (503, "30", 0)
    assert str(tmp_path) not in refused.text
    settings.KEY_DIR = keys
    assert (post().status_code // 100, casino.rounds.count()) == (2, 1)


def test_urgent_work_with_no_deadline_comes_before_a_distant_one(monkeypatch):
    now = timezone.now()
    items = [
        ToDo("Whenever", ""),
        ToDo("Next week", "", due_by=now + timedelta(days=7)),
        ToDo("Urgent", "", urgent=True),
        ToDo("Tonight", "", due_by=now + timedelta(hours=8)),
    ]
    monkeypatch.setattr("pitaudit.web.to_do_list.app_modules", lambda _: [Mock(to_do=Mock(return_value=items))])
    assert [item.title for item in gather_to_dos(None, None)] == ["Tonight", "Urgent", "Next week", "Whenever"]


def test_an_outage_is_logged_without_tracebacks():
    def logged(message):
        error = OperationalError(message)
        return DiscreetFormatter().formatException((type(error), error, None))

    assert logged("connection failed\nIs it running?") == "The database is not answering: connection failed"
    assert logged("deadlock detected").startswith("Traceback")


def test_a_restore_can_clean_up_when_stopped_and_warns_that_the_copy_would_send_mail(db, monkeypatch, capsys):
    handler = signal.getsignal(signal.SIGTERM)

    def restore(path):
        assert signal.getsignal(signal.SIGTERM) != handler
        MailServer.objects.create(host="mail.invalid")
        return Mock(made_at=timezone.now())

    monkeypatch.setattr("backoffice.operations.management.commands.restore.restore", restore)
    call_command("restore", "backup.zip")
    assert "would send mail by mail.invalid" in capsys.readouterr().out
