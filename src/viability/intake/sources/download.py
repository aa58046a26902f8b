"""A web address to its bytes, patiently."""

import logging
import re
import time
from datetime import UTC, datetime
from email.message import Message
from email.utils import collapse_rfc2231_value, parsedate_to_datetime
from pathlib import PurePosixPath

import httpx

from viability._base.addresses import without_secrets
from viability._base.errors import ViabilityError
from viability._base.progress import say
from viability._settings.load import LoadSettings
from viability.intake.sources.network import LOOPBACK, certificate_remedy, proxy_for, trusted_authorities
from viability.intake.sources.size_limit import check_size

_MOST_REDIRECTS = 10
_LONGEST_SILENCE_SECONDS = 30
_LONGEST_PAUSE_SECONDS = 3600
_BY_HAND = "download the file and give its path."


class _PassingError(ViabilityError):
    """A failure that may not recur."""

    def __init__(self, cause: str, remedy: str, pause: float | None = None) -> None:
        super().__init__(f"{cause}. {remedy}")
        self.cause, self.pause = cause, pause


def download(address: str, settings: LoadSettings) -> tuple[str, bytes]:
    """The file's name and content."""
    logging.getLogger("httpx").setLevel(logging.WARNING)  # it logs each address in full
    for attempt in range(settings.download_retries):
        try:
            return _attempt(address, settings)
        except _PassingError as error:
            pause = min(2**attempt, 300) if error.pause is None else error.pause
            if pause > _LONGEST_PAUSE_SECONDS:
                raise ViabilityError(f"{error.cause}, and asks for a wait of {pause:,.0f} s. Try again then.") from None
            say(f"{error.cause}. Trying again in {pause:.0f} s.")
            time.sleep(pause)
    return _attempt(address, settings)


def _attempt(address: str, settings: LoadSettings) -> tuple[str, bytes]:
    shown = without_secrets(address)
    try:
        return _followed(httpx.URL(address), shown, settings)
    except (httpx.InvalidURL, UnicodeError):
        raise ViabilityError(f"{shown}: is not a valid address. Check its spelling.") from None
    except httpx.TimeoutException:
        raise _PassingError(f"{shown}: the download timed out", "Try again, or raise load.download_seconds.") from None
    except (httpx.HTTPError, OSError) as error:
        cause = f"{shown}: cannot be downloaded ({str(error).rstrip('.')})"
        if remedy := certificate_remedy(error):
            raise ViabilityError(f"{cause}. {remedy}") from None
        if isinstance(error, httpx.TransportError):
            raise _PassingError(cause, f"Check the address and the network, or {_BY_HAND}") from None
        raise ViabilityError(f"{cause}. Check the address and SSL_CERT_FILE, or {_BY_HAND}") from None


def _followed(url: httpx.URL, shown: str, settings: LoadSettings) -> tuple[str, bytes]:
    if url.scheme != "https" and not (url.scheme == "http" and url.host in LOOPBACK):
        raise ViabilityError(f"{shown}: only https addresses are read. Give one, or the path of a copy.")
    deadline = time.monotonic() + settings.download_seconds
    timeout = min(settings.download_seconds, _LONGEST_SILENCE_SECONDS)
    with httpx.Client(timeout=timeout, transport=_ByHost(shown)) as client:
        asked = client.build_request("GET", url)
        for _ in range(_MOST_REDIRECTS + 1):
            response = client.send(asked, stream=True)
            try:
                if response.next_request is None:
                    name = _offered_name(response) or PurePosixPath(httpx.URL(shown).path).name or url.host
                    return name, _body(response, shown, deadline, settings)
            finally:
                response.close()
            asked = response.next_request
            if asked.url.scheme != "https" and not (url.scheme == "http" and asked.url.host == url.host):
                raise ViabilityError(
                    f"{shown}: redirects to {without_secrets(str(asked.url))}, which is not https. "
                    f"{_BY_HAND.capitalize()}"
                )
    raise ViabilityError(f"{shown}: redirects over {_MOST_REDIRECTS} times. Give the file's own address.")


class _ByHost(httpx.BaseTransport):
    """Looks at the proxy only for a request that needs it. httpx would refuse any that it cannot speak to."""

    def __init__(self, shown: str) -> None:
        self._shown = shown
        self._opened: list[httpx.HTTPTransport] = []

    def handle_request(self, request: httpx.Request) -> httpx.Response:
        proxy, trusted = proxy_for(request.url), trusted_authorities()
        try:
            through = httpx.Proxy(proxy, ssl_context=trusted if proxy.startswith("https:") else None) if proxy else None
            self._opened.append(httpx.HTTPTransport(verify=trusted, proxy=through))
        except ValueError:
            raise ViabilityError(
                f"{self._shown}: cannot be downloaded through the proxy {without_secrets(proxy or '')}. "
                f"Set HTTPS_PROXY to an http, https or socks5 proxy, or {_BY_HAND}"
            ) from None
        return self._opened[-1].handle_request(request)

    def close(self) -> None:
        for transport in self._opened:
            transport.close()


def _offered_name(response: httpx.Response) -> str:
    """The name under which a browser would save the file. Only a name: never a path."""
    message = Message()
    message["Content-Disposition"] = response.headers.get("Content-Disposition", "")
    try:
        names = [value for key, value in message.get_params([], "Content-Disposition") if key == "filename"]
        name = collapse_rfc2231_value(max(names, key=lambda each: isinstance(each, tuple), default=""))
    except (TypeError, ValueError):  # a header that contradicts itself names nothing, so the address does
        return ""
    return re.sub(r'[\x00-\x1f\x7f-\x9f<>:"|?*]', "_", re.split(r"[/\\]", name)[-1]).strip(". ")[-200:]


def _asked_pause(response: httpx.Response) -> float | None:
    """Retry-After is a number of seconds or a date."""
    text = response.headers.get("Retry-After", "").strip()
    if text.isdecimal():
        return float(text)
    try:
        when = parsedate_to_datetime(text)
        return max((when.replace(tzinfo=when.tzinfo or UTC) - datetime.now(UTC)).total_seconds(), 0)
    except (ValueError, OverflowError):
        return None


def _body(response: httpx.Response, shown: str, deadline: float, settings: LoadSettings) -> bytes:
    cause = f"{shown}: the server answered {response.status_code} {response.reason_phrase}"
    if response.is_server_error or response.status_code == httpx.codes.TOO_MANY_REQUESTS:
        raise _PassingError(cause, "Try again later, or raise load.download_retries.", _asked_pause(response))
    if response.status_code != httpx.codes.OK:
        raise ViabilityError(f"{cause}. Check the address, or {_BY_HAND}")
    content = bytearray()
    for chunk in response.iter_bytes():
        content += chunk
        check_size(len(content), shown, settings)
        if time.monotonic() > deadline:
            raise httpx.ReadTimeout("past the deadline")
    return bytes(content)
