"""Fetching a source over HTTP."""

import datetime as dt
import hashlib
import logging
import os
import re
import time
import zlib
from collections.abc import Iterator
from dataclasses import replace
from email.utils import parsedate_to_datetime
from pathlib import Path, PurePosixPath
from urllib.parse import unquote, urlsplit

import httpx
from socksio import SOCKSError

from connectors.inputs import limits
from connectors.inputs.proxies import is_proxied, settle_proxies
from connectors.inputs.reading import ApiKey, Source
from connectors.inputs.urls import fingerprint, location_id, public_name
from crewsched import InputError

TIMEOUT = httpx.Timeout(60, connect=15)
LONGEST_DOWNLOAD_S = 1800
PAUSES_S = (1, 4)
LONGEST_PAUSE_S = 60
MOST_REDIRECTS = 10
PASSING_STATUSES = {408, 425, 429, 500, 502, 503, 504}
_CONDITIONS = {"etag": "If-None-Match", "last-modified": "If-Modified-Since"}
_CUT_SHORT = "the download was cut short"
_PROXY_WANTS_A_PASSWORD = (
    "the proxy wants a user name and a password (407). Put them in its address, in HTTP_PROXY, "
    "HTTPS_PROXY or ALL_PROXY: http://NAME:PASSWORD@proxy:3128."
)
_GZIP_OR_ZLIB = zlib.MAX_WBITS | 32
_LARGEST_CHUNK = 1 << 20

# At INFO, httpx logs each URL, and a URL can carry the key.
logging.getLogger("httpx").setLevel(logging.WARNING)


class _PassingError(Exception):
    """A fault that may be gone at the next try."""

    def __init__(self, cause: str, wait_s: float = 0) -> None:
        super().__init__(cause)
        self.wait_s = wait_s


def download(url: str, folder: Path, api_key: ApiKey | None, last: Source | None) -> Source:
    """Save `url` in `folder`, or return `last` if the server says that it has not changed."""
    location = public_name(url)
    settle_proxies()
    for pause_s in (*PAUSES_S, None):
        try:
            return _attempt(url, folder, api_key, last)
        except _PassingError as fault:
            cause, wait_s = str(fault), fault.wait_s
        except (httpx.InvalidURL, httpx.UnsupportedProtocol, httpx.LocalProtocolError):
            raise InputError(
                f"{location} cannot be requested. Check the URL and its key."
            ) from None
        except (httpx.ProxyError, SOCKSError) as error:
            if re.search("^407|(?i:auth|password)", str(error)):
                raise InputError(f"{location}: {_PROXY_WANTS_A_PASSWORD}") from None
            cause, wait_s = "the proxy would not connect to the server", 0
        except httpx.RequestError as error:
            # The error's own text may quote the URL with its key.
            cause, wait_s = _describe(error, is_proxied(url)), 0
        if pause_s is not None:
            time.sleep(min(max(pause_s, wait_s), LONGEST_PAUSE_S))
    raise InputError(f"{location}: {cause} on each of {len(PAUSES_S) + 1} tries. Try again later.")


def _attempt(url: str, folder: Path, api_key: ApiKey | None, last: Source | None) -> Source:
    address = home = httpx.URL(url)
    with httpx.Client(timeout=TIMEOUT, headers={"Accept-Encoding": "gzip"}) as client:
        for _ in range(MOST_REDIRECTS):
            key = api_key if _same_server(address, home) else None
            request_id = fingerprint(f"{address} {key and _secret(key)}")
            known = last if last and last.validated_by == request_id else None
            request = client.build_request("GET", address, headers=_conditions(known))
            if key:
                _sign(request, key)
            response = client.send(request, stream=True)
            try:
                if response.next_request:
                    address = response.next_request.url
                    if _same_server(address, home) and not address.userinfo:
                        address = address.copy_with(userinfo=home.userinfo)
                elif response.status_code != httpx.codes.NOT_MODIFIED or not known:
                    return replace(_save(response, url, folder), validated_by=request_id)
                elif _confirms(_validators(response), known):
                    return known
                else:
                    last = None
            finally:
                response.close()
    raise InputError(f"{public_name(url)} redirects without end. Check the URL.")


def _validators(response: httpx.Response) -> dict[str, str]:
    """As Latin-1, which gives back the very bytes, whatever they are."""
    headers = httpx.Headers(response.headers.raw, encoding="latin-1")
    return {name: headers[name] for name in _CONDITIONS if name in headers}


def _conditions(known: Source | None) -> dict[bytes, bytes]:
    validators = known.validators if known else {}
    return {
        _CONDITIONS[name].encode(): value.encode("latin-1") for name, value in validators.items()
    }


def _confirms(validators: dict[str, str], known: Source) -> bool:
    """A file that was put back to an older one is also "not modified since", with its own date."""
    return all(known.validators.get(name, value) == value for name, value in validators.items())


def _same_server(address: httpx.URL, home: httpx.URL) -> bool:
    """A redirect takes a key or a password along only to the server that it was meant for."""
    upgraded = (home.scheme, address.scheme, address.port) == ("http", "https", None)
    return address.host == home.host and (
        upgraded or (address.scheme, address.port) == (home.scheme, home.port)
    )


def _secret(api_key: ApiKey) -> str:
    secret = os.environ.get(api_key.env, "").strip()
    if not secret or not secret.isascii():
        raise InputError(f"The environment variable {api_key.env} holds no API key. Set it.")
    return secret


def _sign(request: httpx.Request, api_key: ApiKey) -> None:
    if api_key.query:
        request.url = request.url.copy_set_param(api_key.query, _secret(api_key))
    else:
        request.headers[api_key.header] = _secret(api_key)


def _save(response: httpx.Response, url: str, folder: Path) -> Source:
    status, location = response.status_code, public_name(url)
    answer = f"the server answered {status} {httpx.codes.get_reason_phrase(status)}"
    if status in PASSING_STATUSES:
        raise _PassingError(answer, _asked_wait_s(response.headers.get("retry-after", "")))
    if status == httpx.codes.PROXY_AUTHENTICATION_REQUIRED:
        raise InputError(f"{location}: {_PROXY_WANTS_A_PASSWORD}")
    if status != httpx.codes.OK:
        mend = "Check the API key or the password." if status in (401, 403) else "Check the URL."
        raise InputError(f"{location}: {answer}. {mend}")

    path = folder / fingerprint(url)
    digest, deadline = hashlib.sha256(), time.monotonic() + LONGEST_DOWNLOAD_S
    with path.open("wb") as file:
        for chunk in _body(response):
            if not file.tell() and chunk.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<"):
                raise InputError(f"{location} returned a web page, not a feed. Check the URL.")
            file.write(chunk)
            digest.update(chunk)
            limits.at_most(limits.FEED_BYTES, file.tell(), f"{location} is {{}} bytes or more", "")
            if time.monotonic() > deadline:
                raise _PassingError("the download did not finish in time")
    name = PurePosixPath(unquote(urlsplit(location).path)).name or urlsplit(location).netloc
    sha256, validators = digest.hexdigest(), _validators(response)
    return Source(name, location, path, sha256, validators, location_id=location_id(url))


def _asked_wait_s(retry_after: str) -> float:
    """It is a number of seconds, or a date."""
    if retry_after.isdecimal():
        return float(retry_after)
    try:
        when = parsedate_to_datetime(retry_after)
    except (ValueError, OverflowError):
        return 0
    return (when.replace(tzinfo=when.tzinfo or dt.UTC) - dt.datetime.now(dt.UTC)).total_seconds()


def _body(response: httpx.Response) -> Iterator[bytes]:
    """httpx would take a stream that stops early for whole, and drop all members but the first."""
    if response.headers.get("content-encoding", "").lower() not in ("gzip", "x-gzip", "deflate"):
        yield from response.iter_bytes()
        return
    stream = zlib.decompressobj(_GZIP_OR_ZLIB)
    try:
        for chunk in response.iter_raw():
            while chunk:
                stream = zlib.decompressobj(_GZIP_OR_ZLIB) if stream.eof else stream
                yield stream.decompress(chunk, _LARGEST_CHUNK)
                chunk = stream.unused_data if stream.eof else stream.unconsumed_tail
        yield stream.flush()
    except zlib.error:
        raise _PassingError("the download was damaged") from None
    if not stream.eof:
        raise _PassingError(_CUT_SHORT)


def _describe(error: httpx.RequestError, has_proxy: bool) -> str:
    if isinstance(error, httpx.TimeoutException):
        return "the server did not answer in time"
    if isinstance(error, httpx.ConnectError):
        if "CERTIFICATE" in str(error):
            return "its certificate was not trusted"
        return f"the {'proxy' if has_proxy else 'server'} could not be reached"
    return _CUT_SHORT
