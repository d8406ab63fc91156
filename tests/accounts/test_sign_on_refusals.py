"""What people and IT are told when single sign-on does not let someone in."""

import pytest

from backoffice.benchmark.harness import free_port
from compliance.trail.models import Entry
from tests.accounts.test_single_sign_on import HOME, issuer, provider, sign_on, who  # noqa: F401

BACK = "/account/sign-in/?next=%2Fp%2Friverside%2F"


def test_each_refusal_has_its_own_reason_on_record(staff):
    for _ in range(2):
        staff("auditor", email="shared@example.com")
    staff("auditor", username="gone", is_active=False)
    for claims, reason in [
        ({}, "gave no usable email"),
        ({"email": "gone@example.com", "email_verified": False}, "has not verified"),
        ({"email": "shared@example.com"}, "several accounts"),
        ({"email": "gone@example.com"}, "Refused gone: the account is deactivated"),
        ({"email": "stranger@example.com"}, "no account has the email"),
    ]:
        tab = sign_on("r1", **claims)
        assert (who(tab), tab.answer.url) == (None, BACK)
        assert reason in Entry.objects.latest("pk").summary
    assert "knows you as stranger@example.com" in tab.get(BACK).text


def test_a_deactivated_account_with_the_same_address_is_passed_over(staff):
    staff("auditor", email="ann@example.com", is_active=False)
    ann = staff("auditor", username="ann")
    assert who(sign_on("r2", email="ann@example.com")) == ann


@pytest.mark.django_db
def test_a_provider_that_is_down_is_logged_with_the_cause(client, settings, caplog):
    settings.OIDC["issuer"] = f"http://127.0.0.1:{free_port()}"
    assert client.get(f"/account/sign-on/?next={HOME}").url == BACK
    assert "cannot be used: Connection refused" in caplog.text


def test_turning_it_off_shows_who_is_left_without_a_password(client, staff, settings):
    staff("auditor", username="ann", must_change_password=True)
    sign_on("r3", email="ann@example.com")
    client.force_login(staff("administrator"))
    assert "Needs a password reset" not in client.get(f"{HOME}users/").text
    settings.OIDC = {}
    assert client.get(f"{HOME}users/").text.count("Needs a password reset") == 1
