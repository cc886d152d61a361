"""Naming a URL without giving its secrets away."""

import hashlib
import re

_MAY_BE_SECRET = re.compile(r"(?i)([?&][^&=]*(?:key|token|secret|sig|pass|auth)[^&=]*)=[^&]*")
_IS_SECRET = re.compile(r"(?i)(?:key|token|secret|sig|signature|pass|password|auth)$")
_HASH_ROUNDS = 50_000


def is_url(name: str) -> bool:
    return bool(re.match(r"(?i)https?://", name))


def public_name(name: str) -> str:
    """A source's name without a URL's password, or any parameter that looks like a key."""
    if not is_url(name):
        return name
    without_user = re.sub(r"//[^/]*@", "//", name.partition("#")[0], count=1)
    return _MAY_BE_SECRET.sub(r"\1=***", without_user)


def location_id(url: str) -> str | None:
    """None where the public name is the whole URL."""
    whole = url.partition("#")[0]
    return None if public_name(url) == whole else fingerprint(whole)


def hides_only_keys(location: str) -> bool:
    """Whether two URLs of this public name are likely one source, before and after a new key.
    `?token=***` is, and `?authority=***` is not."""
    return all(_IS_SECRET.search(name) for name in _MAY_BE_SECRET.findall(location))


def fingerprint(text: str) -> str:
    """Slow and short, so that it is a poor way to guess a password in the text."""
    return hashlib.pbkdf2_hmac("sha256", ascii(text).encode(), b"crewsched", _HASH_ROUNDS, 6).hex()
