import ssl
from typing import Any

from django import forms

from compliance.notices.models import Office
from pitaudit.environment import is_local, is_safe_for_secrets
from pitaudit.web.forms import DollarsField, LocalDateTimeField
from reports.delivery.models import MailServer

MOST_WINS = 9


class HandDeliveryForm(forms.Form):
    office = forms.ChoiceField(label="Delivered to the", choices=Office.choices, widget=forms.RadioSelect)
    recipient = forms.CharField(label="Who took it", max_length=200)
    at = LocalDateTimeField(label="When", required=False, help_text="Empty means this moment.")
    note = forms.CharField(required=False, max_length=2000, widget=forms.Textarea)


class PreferencesForm(forms.Form):
    remind_minutes = forms.IntegerField(
        label="Remind this many minutes before the gaming day ends",
        min_value=0,
        max_value=720,
        help_text="Whoever has not acknowledged a notice gets one reminder. 0 sends none.",
    )
    summary = forms.BooleanField(label="Mail an end-of-day summary to the same two people", required=False)
    summary_wait_minutes = forms.IntegerField(
        label="Make the summary this many minutes after the gaming day ends",
        min_value=0,
        max_value=720,
        help_text="Leave time for the night’s logs to arrive.",
    )


class SiteAddressForm(forms.Form):
    url = forms.CharField(
        label="Address that people use",
        max_length=200,
        required=False,
        help_text="Such as https://audit.example.com. Links in mail lead there, and Pitaudit answers to that name.",
    )


class MailServerForm(forms.Form):
    host = forms.RegexField(
        r"^[A-Za-z0-9_.:-]+$",
        label="Server",
        max_length=253,
        required=False,
        strip=True,
        help_text="Such as smtp.office365.com. Leave it empty to send no mail.",
        error_messages={"invalid": "Give only the server’s name, such as smtp.office365.com."},
    )
    port = forms.IntegerField(min_value=1, max_value=65535)
    security = forms.ChoiceField(label="Encryption", choices=MailServer.Security.choices)
    sender = forms.EmailField(label="Send as", max_length=254, required=False)
    username = forms.CharField(
        label="User name", max_length=254, required=False, help_text="Empty for a relay, and with OAuth."
    )
    secret = forms.CharField(
        label="Password, or OAuth client secret",
        max_length=1000,
        required=False,
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
        help_text="Stored encrypted, and never shown. Empty keeps it, unless the server or certificate changes.",
    )
    token_url = forms.CharField(
        label="Token address",
        max_length=500,
        required=False,
        help_text="For Microsoft 365: https://login.microsoftonline.com/TENANT-ID/oauth2/v2.0/token",
    )
    client_id = forms.CharField(label="Client ID", max_length=200, required=False)
    scope = forms.CharField(max_length=200, required=False, help_text="Empty for Microsoft 365.")
    certificate = forms.CharField(
        label="The authority’s certificate",
        max_length=20_000,
        required=False,
        widget=forms.Textarea,
        help_text="Paste it from -----BEGIN CERTIFICATE----- to its end.",
    )

    def clean_host(self) -> str:
        if self.cleaned_data["host"].count(":") == 1:
            raise forms.ValidationError("Give the port in its own field.")
        return str(self.cleaned_data["host"])

    def clean_token_url(self) -> str:
        if (url := str(self.cleaned_data["token_url"])) and not is_safe_for_secrets(url):
            raise forms.ValidationError("Give an address that starts with https://.")
        return url

    def clean_certificate(self) -> str:
        pem = str(self.cleaned_data["certificate"]).replace("\r\n", "\n")
        if "PRIVATE KEY" in pem:
            raise forms.ValidationError("That holds a private key. Paste only the certificate.")
        try:
            if pem:
                ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_verify_locations(cadata=pem)
        except (ssl.SSLError, ValueError, TypeError):
            raise forms.ValidationError("That is not a certificate in the PEM format.") from None
        return pem

    def clean(self) -> None:
        given = self.cleaned_data
        if self.errors or not given["host"]:
            return
        if not given["sender"]:
            self.add_error("sender", "Give the address that mail comes from.")
        if bool(given["token_url"]) != bool(given["client_id"]):
            self.add_error("client_id" if given["token_url"] else "token_url", "OAuth needs this too.")
        in_the_clear = given["security"] == MailServer.Security.NONE and not is_local(given["host"])
        if in_the_clear and (given["username"] or given.get("token_url")):
            self.add_error("security", "Signing in needs encryption, or the secret could be read on the way.")


class CalculatorForm(forms.Form):
    cap = DollarsField(label="Cap")

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        for seat in range(1, MOST_WINS + 1):
            self.fields[f"seat_{seat}"] = DollarsField(required=False)

    def seats(self) -> list[forms.BoundField]:
        return [field for field in self if field.name != "cap"]

    def wins(self) -> dict[str, int]:
        """The wins entered, in cents by seat label, lowest seat first."""
        return {str(field.label): cents for field in self.seats() if (cents := self.cleaned_data.get(field.name))}

    def clean(self) -> None:
        if self.cleaned_data.get("cap") == 0:
            self.add_error("cap", "The cap must be more than nothing.")
        if not self.errors and not self.wins():
            self.add_error(None, "Enter at least one win.")
