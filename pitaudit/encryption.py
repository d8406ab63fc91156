"""AES-256-GCM for the site's own small secrets: authenticators' keys and the mail password.

The key is derived from the trail's, which every site already has and copies, so there is no further file to lose.
"""

import base64
import hmac
import os

from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from django.conf import settings

from pitaudit.keys import key, key_exists
from pitaudit.refusals import Refused, Unavailable

_NONCE_BYTES = 12


def encrypt_secret(secret: bytes, purpose: str) -> str:
    """The secret as text that `decrypt_secret` opens only for the same `purpose`."""
    nonce = os.urandom(_NONCE_BYTES)
    return base64.b64encode(nonce + _cipher().encrypt(nonce, secret, purpose.encode())).decode()


def decrypt_secret(ciphertext: str, purpose: str) -> bytes:
    try:
        raw = base64.b64decode(ciphertext)
        return _cipher().decrypt(raw[:_NONCE_BYTES], raw[_NONCE_BYTES:], purpose.encode())
    except (InvalidTag, ValueError):
        raise Refused(
            f"A stored secret cannot be read: it was altered, or trail.key in {settings.KEY_DIR} is not this site’s."
        ) from None


def _cipher() -> AESGCM:
    if not key_exists("trail"):  # `key` would make a new one.
        raise Unavailable(f"There is no trail.key in {settings.KEY_DIR}. Restore it there.")
    return AESGCM(hmac.digest(key("trail"), b"stored secrets", "sha256"))
