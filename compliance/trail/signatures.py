"""The key that signs the trail, the witnesses and the results of `verify`."""

import hmac

from pitaudit.keys import key, key_exists
from pitaudit.refusals import Unavailable


def key_id(secret: bytes) -> str:
    return hmac.digest(secret, b"key id", "sha256").hex()[:16]


def has_key(wanted_id: str) -> bool:
    """Whether the key folder holds the key with that `key_id`. No key is made by asking."""
    return key_exists("trail") and wanted_id == key_id(key("trail"))


def missing_key() -> Unavailable:
    # No path: the sign-in page shows this to anyone. `check --deploy` names the folder.
    return Unavailable("The key with which the trail is written is missing. Restore trail.key to the key folder.")


def sign(secret: bytes, *parts: object) -> str:
    """The HMAC of the parts. The first says what is signed, and only the last may hold a line break."""
    return hmac.digest(secret, "\n".join(map(str, parts)).encode(), "sha256").hex()
