from functools import cached_property
from typing import Any

from django.conf import settings
from django.contrib.auth.models import AbstractUser
from django.core.exceptions import PermissionDenied
from django.db import models
from django.utils import timezone
from django_otp.plugins.otp_totp.models import TOTPDevice

from pitaudit.accounts.roles import DUTIES, Duty, Role, roles_with
from pitaudit.encryption import decrypt_secret, encrypt_secret
from rounds.models import Property

_PLAIN_KEY_LENGTH = 40


class User(AbstractUser):
    employee_id = models.CharField("employee ID", max_length=100, blank=True, help_text="As round logs write it.")
    # Set while the password is a one-time password that someone else has seen.
    must_change_password = models.BooleanField(default=False)
    second_factor_required = models.BooleanField(default=False)
    adds_properties = models.BooleanField(default=False)  # May add properties. Set for the first administrator.
    sso_subject = models.CharField(max_length=64, blank=True)  # A hash of who they are at the single sign-on provider.

    def __str__(self) -> str:
        return self.get_full_name() or self.username

    def roles_at(self, casino: Property) -> set[str]:
        return {role for casino_id, role in self._roles if casino_id == casino.pk}

    def may(self, duty: Duty, casino: Property) -> bool:
        return any(duty in DUTIES[role] for role in self.roles_at(casino))

    def require(self, duty: Duty, casino: Property) -> None:
        if not self.may(duty, casino):
            raise PermissionDenied(f"This is for: {', '.join(Role(role).label.lower() for role in roles_with(duty))}.")

    def properties(self, duty: Duty = Duty.SEE_HOME) -> models.QuerySet[Property]:
        return Property.objects.filter(pk__in=[casino_id for casino_id, role in self._roles if duty in DUTIES[role]])

    def property_named(self, slug: str) -> Property | None:
        """The property with this slug, if they have a role there. It is read with their roles, in one query."""
        return next((grant.casino for grant in self._grants if grant.casino.slug == slug), None)

    def only_sends(self) -> bool:
        """Whether this is a table system's account, which can send logs and do nothing else."""
        return {role for _, role in self._roles} == {Role.SENDER}

    def administers(self) -> bool:
        return self.adds_properties or any(role == Role.ADMINISTRATOR for _, role in self._roles)

    def must_use_sign_on(self) -> bool:
        """Whether their password no longer signs them in. An administrator's always does."""
        return bool(settings.OIDC and self.sso_subject) and not self.administers()

    def needs_password_reset(self) -> bool:
        """Whether they cannot sign in at all: they have only ever used single sign-on, which is now turned off."""
        return bool(self.sso_subject) and not settings.OIDC and not self.has_usable_password()

    def has_second_factor(self) -> bool:
        return bool(TOTPDevice.objects.filter(user=self).exists())

    def refresh_from_db(self, *args: Any, **kwargs: Any) -> None:
        vars(self).pop("_grants", None)
        super().refresh_from_db(*args, **kwargs)

    @cached_property
    def _grants(self) -> list["Grant"]:
        return list(self.grants.select_related("casino")) if self.is_active else []

    @property
    def _roles(self) -> list[tuple[int, str]]:
        return [(grant.casino_id, grant.role) for grant in self._grants]


class Grant(models.Model):
    """One role, for one person, at one property."""

    class Office(models.TextChoices):
        GENERAL_MANAGER = "general_manager", "General Manager"
        DIRECTOR = "director", "Director of Table Games"

    user = models.ForeignKey(User, models.PROTECT, related_name="grants")
    casino = models.ForeignKey(Property, models.PROTECT, related_name="grants", verbose_name="property")
    role = models.CharField(max_length=20, choices=Role)
    office = models.CharField(
        max_length=20, choices=Office, blank=True, help_text="Notices go to these two executives."
    )

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["user", "casino", "role"], name="role_granted_once"),
            models.CheckConstraint(
                condition=models.Q(office="") | models.Q(role=Role.EXECUTIVE), name="offices_are_executives"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.user}: {self.title} at {self.casino}"

    @property
    def title(self) -> str:
        return self.get_office_display() or self.get_role_display()


class Authenticator(TOTPDevice):
    """An authenticator app. Its `key` is stored encrypted, and opens only for the user that it was made for."""

    class Meta:
        proxy = True

    @property
    def bin_key(self) -> bytes:
        if len(self.key) == _PLAIN_KEY_LENGTH:  # As django-otp itself writes it.
            return bytes.fromhex(self.key)
        return decrypt_secret(self.key, f"authenticator {self.user_id}")

    @bin_key.setter
    def bin_key(self, secret: bytes) -> None:
        self.key = encrypt_secret(secret, f"authenticator {self.user_id}")


class Token(models.Model):
    """Lets a program use the API as its user. The secret is shown once, and only its hash is kept."""

    user = models.ForeignKey(User, models.PROTECT, related_name="tokens")
    name = models.CharField(max_length=100)
    prefix = models.CharField(max_length=12)  # Enough to tell which token a program holds.
    sha256 = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField(default=timezone.now)
    expires_at = models.DateTimeField(null=True)
    revoked_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return self.name

    @property
    def expired(self) -> bool:
        return self.expires_at is not None and self.expires_at <= timezone.now()
