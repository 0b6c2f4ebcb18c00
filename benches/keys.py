"""The names under which results are kept from one run to the next."""

import hashlib


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]
