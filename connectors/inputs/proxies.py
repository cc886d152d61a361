"""The proxies that the environment names, which every HTTP client in the process goes by."""

import os
import re
from urllib.parse import urlsplit
from urllib.request import getproxies, proxy_bypass

from crewsched import InputError

VARIABLES = ("http_proxy", "https_proxy", "all_proxy")
LOOPBACK = ("127.0.0.1", "localhost")


def settle_proxies() -> None:
    """httpx knows only SOCKS 5, where desktops write `socks://`, and fails on any other kind."""
    for name, address in os.environ.items():
        scheme, is_url, _ = address.lower().partition("://")
        if name.lower() not in VARIABLES or not is_url or scheme in ("http", "https", "socks5h"):
            continue
        if not scheme.startswith("socks"):
            raise InputError(f"{name} names a proxy of the kind {scheme}. Give http or socks5.")
        os.environ[name] = re.sub(r"^\w+", "socks5", address)


def reach_directly(url: str) -> None:
    """A proxy cannot reach a server on this machine. Processes that we start inherit this."""
    server, proxies = urlsplit(url), getproxies()
    if server.hostname in LOOPBACK and proxies and not proxy_bypass(server.netloc):
        passed = filter(None, (proxies.get("no"), f"{server.hostname}:{server.port or 80}"))
        os.environ["no_proxy"] = os.environ["NO_PROXY"] = ",".join(passed)


def is_proxied(url: str) -> bool:
    server = urlsplit(url)
    has_proxy = getproxies().keys() & {server.scheme.lower(), "all"}
    return bool(has_proxy) and not proxy_bypass(server.netloc.rpartition("@")[2])
