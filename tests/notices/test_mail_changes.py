"""Changing people and settings while mail is waiting, and what a wrong setting is called."""

import socket
import ssl
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from django.core.mail import EmailMessage

from compliance.notices.models import Delivery
from compliance.properties import add_property
from pitaudit.accounts.models import User
from reports.delivery.models import MailServer, SiteAddress
from reports.delivery.sending import NotSent, send_message
from reports.delivery.server.trials import failing_mail, run_drill, send_test_mail, why_mail_does_not_work
from reports.delivery.tasks import deliver_notices
from rounds.rulesets import read_document
from tests.notices.rounds import SPLIT
from tests.notices.test_mail_server import PAGE, administrator, authority  # noqa: F401
from tests.play import load_round

pytestmark = pytest.mark.usefixtures("clock")


@pytest.fixture
def refused(casino, executives, smtp):
    """A notice that the server has refused for the General Manager."""
    smtp.refuses["gm@example.com"] = "550 No such user"
    load_round(casino, *SPLIT)
    deliver_notices()
    assert why_mail_does_not_work(casino).startswith("Notice for gm: ")


def why_not_sent(**server):
    MailServer(pk=1, host="127.0.0.1", sender="pit@example.com", **server).save()
    with pytest.raises(NotSent) as failure:
        send_message(EmailMessage(to=["a@example.com"]))
    return str(failure.value)


def test_a_notice_is_not_delivered_by_removing_the_address(refused, smtp):
    gm = User.objects.filter(username="gm")
    gm.update(email="")
    deliver_notices()
    assert [each.office for each in Delivery.objects.all()] == ["director"]
    with pytest.raises(NotSent, match="no mail address"):
        send_message(EmailMessage(to=[""]))

    gm.update(email="new@example.com")
    deliver_notices()
    assert smtp.recipients() == ["director@example.com", "new@example.com"]


def test_a_refusal_stops_being_an_alarm_when_its_recipient_leaves(refused, casino):
    deliver_notices()
    assert failing_mail(casino).count() == 1
    User.objects.filter(username="gm").update(is_active=False)
    deliver_notices()
    assert not failing_mail(casino)


def test_a_failed_drill_is_shown_only_at_its_own_property(casino, executives, smtp, staff):
    root, harbor = staff("administrator"), add_property("harbor", read_document("iowa"))
    send_test_mail(casino, by=root)
    smtp.refuses["gm@example.com"] = "550 No such user"
    run_drill(casino, by=root)
    assert ("550" in why_mail_does_not_work(casino), why_mail_does_not_work(harbor)) == (True, "")


@pytest.mark.usefixtures("administrator")
def test_turning_mail_off_keeps_the_other_settings_on_the_form(client):
    values = {"host": "127.0.0.1", "port": 2525, "security": "none", "sender": "pit@example.com"}
    client.post(PAGE, values)
    assert "Mail is turned off" in client.post(PAGE, values | {"host": "", "test": ""}, follow=True).text
    form = client.get(PAGE).context["form"]
    assert {name: form[name].value() for name in values} == values | {"host": ""}


@pytest.mark.usefixtures("administrator")
def test_the_address_in_use_cannot_be_changed_from_under_everyone(client):
    client.post(PAGE, {"url": "http://audit.example.com"})
    remote = {"Host": "audit.example.com"}
    for url in ("http://adit.example.com", "https://audit.example.com", ""):
        assert "would stop working" in client.post(PAGE, {"url": url}, headers=remote).text
    client.post(PAGE, {"url": "http://audit.example.com:8000"}, headers=remote)
    assert SiteAddress.objects.get().url == "http://audit.example.com:8000"
    client.post(PAGE, {"url": ""}, headers={"Host": "localhost"})
    assert SiteAddress.objects.get().url == ""


def test_the_wrong_kind_of_encryption_is_named(db, smtp, settings):
    settings.EMAIL_HOST = ""
    assert "Try STARTTLS" in why_not_sent(port=smtp.port, security="tls")
    settings.EMAIL_TIMEOUT = 0.05
    with socket.create_server(("127.0.0.1", 0)) as silent:
        assert "may need TLS from the start" in why_not_sent(port=silent.getsockname()[1])


def test_the_private_authority_serves_the_token_address_too(db, request, monkeypatch):
    folder, tls = request.getfixturevalue("authority"), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(folder / "ca.pem", folder / "key")
    monkeypatch.setenv("no_proxy", "*")

    class Unavailable(BaseHTTPRequestHandler):
        def do_POST(self):
            self.rfile.read(int(self.headers["Content-Length"]))
            self.send_error(503)

    with HTTPServer(("127.0.0.1", 0), Unavailable) as server:
        server.socket = tls.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        oauth = {"token_url": f"https://127.0.0.1:{server.server_port}/token", "client_id": "app"}
        untrusted, trusted = why_not_sent(**oauth), why_not_sent(**oauth, certificate=(folder / "ca.pem").read_text())
        server.shutdown()
    assert "certificate is not trusted" in untrusted
    assert "answered HTTP 503" in trusted
    assert "Connection refused" in why_not_sent(**oauth)
