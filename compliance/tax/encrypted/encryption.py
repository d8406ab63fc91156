"""AES-256-GCM, under numbered key files in the key folder. A ciphertext begins with its key's number."""

import base64
import os
from pathlib import Path

from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from django.conf import settings

from compliance.tax.models import KeyGeneration
from compliance.trail.chain import key_id
from pitaudit.keys import key
from pitaudit.refusals import Refused, Unavailable

_NONCE_BYTES = 12


def encrypt(content: bytes) -> str:
    generation = KeyGeneration.objects.order_by("pk").last() or add_generation(1)
    nonce = os.urandom(_NONCE_BYTES)
    sealed = AESGCM(secret_of(generation)).encrypt(nonce, content, None)
    return f"{generation.pk}:{base64.b64encode(nonce + sealed).decode()}"


def decrypt(ciphertext: str) -> bytes:
    number, _, encoded = ciphertext.partition(":")
    try:
        cipher = AESGCM(secret_of(KeyGeneration.objects.get(pk=int(number))))
        raw = base64.b64decode(encoded)
        return cipher.decrypt(raw[:_NONCE_BYTES], raw[_NONCE_BYTES:], None)
    except (InvalidTag, ValueError, KeyGeneration.DoesNotExist):
        raise Refused("An encrypted tax record is damaged or was altered. Restore it from a backup.") from None


def add_generation(number: int) -> KeyGeneration:
    """Create and register key `number`. The file is written first, so the database never names a missing key."""
    return KeyGeneration.objects.get_or_create(pk=number, defaults={"fingerprint": key_id(key(f"tax-{number}"))})[0]


def key_file(generation: KeyGeneration) -> Path:
    return Path(settings.KEY_DIR, f"{generation}.key")


def secret_of(generation: KeyGeneration) -> bytes:
    """The key's bytes, checked against its fingerprint. Avoids `key()`, which would replace a lost file."""
    path = key_file(generation)
    try:
        secret = bytes.fromhex(path.read_text())
    except OSError as error:
        why = error.strerror
        raise Unavailable(f"The tax key {path} cannot be read ({why}). Restore it from a backup.") from None
    except ValueError:
        secret = b""
    if key_id(secret) != generation.fingerprint:
        raise Unavailable(f"{path} is not the key that this tax data was encrypted with. Restore it from a backup.")
    return secret
