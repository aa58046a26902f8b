"""A path or a web address to its bytes."""

import re
import time
from dataclasses import dataclass
from email.message import Message
from email.utils import collapse_rfc2231_value
from pathlib import Path, PurePosixPath

import httpx

from viability._errors import ViabilityError
from viability._settings.load import LoadSettings

_LOOPBACK = ("localhost", "127.0.0.1", "::1")
_MOST_REDIRECTS = 10
_LONGEST_SILENCE_SECONDS = 30


@dataclass(frozen=True)
class Fetched:
    name: str
    location: str
    content: bytes


def fetch(location: str, settings: LoadSettings) -> Fetched:
    if not re.match(r"[A-Za-z][A-Za-z0-9+.-]+://", location):
        return Fetched(Path(location).name, location, _read_file(location, settings))
    shown = _without_secrets(location)
    try:
        url = httpx.URL(location)
        name, content = _download(url, shown, settings)
    except (httpx.InvalidURL, UnicodeError):
        raise ViabilityError(f"{shown}: is not a valid address. Check its spelling.") from None
    except httpx.TimeoutException:
        raise _too_slow(shown) from None
    except (httpx.HTTPError, OSError) as error:
        remedy = (
            "If your agency has its own certificate authority, set SSL_CERT_FILE to its certificate."
            if "CERTIFICATE" in str(error)
            else "Check the address, the network and SSL_CERT_FILE, or download the file and give its path."
        )
        raise ViabilityError(f"{shown}: cannot be downloaded ({error}). {remedy}") from None
    return Fetched(name or PurePosixPath(url.path).name or url.host, shown, content)


def _without_secrets(address: str) -> str:
    """Passwords and query tokens must reach neither the database nor a message."""
    return re.sub(r"://[^/]*@", "://", re.split(r"[?#]", address)[0])


def _read_file(location: str, settings: LoadSettings) -> bytes:
    path = Path(location)
    try:
        _check_size(path.stat().st_size, location, settings)
        content = bytearray()
        with path.open("rb") as file:
            # A pipe has no size until it has been read.
            while chunk := file.read(1 << 20):
                content += chunk
                _check_size(len(content), location, settings)
    except OSError as error:
        raise ViabilityError(f"{location}: cannot be read ({error.strerror}). Check the path.") from None
    return bytes(content)


def _offered_name(response: httpx.Response) -> str:
    """The name under which a browser would save the file. Only a name: never a path."""
    message = Message()
    message["Content-Disposition"] = response.headers.get("Content-Disposition", "")
    names = [value for key, value in message.get_params([], "Content-Disposition") if key == "filename"]
    name = collapse_rfc2231_value(max(names, key=lambda each: isinstance(each, tuple), default=""))
    return re.sub(r'[\x00-\x1f\x7f-\x9f<>:"|?*]', "_", re.split(r"[/\\]", name)[-1]).strip(". ")[-200:]


def _download(url: httpx.URL, shown: str, settings: LoadSettings) -> tuple[str, bytes]:
    if url.scheme != "https" and not (url.scheme == "http" and url.host in _LOOPBACK):
        raise ViabilityError(f"{shown}: only https addresses are read. Give one, or the path of a copy.")
    deadline = time.monotonic() + settings.download_seconds
    # A proxy cannot reach this machine's own servers.
    direct = {f"all://{host}": None for host in ("localhost", "127.0.0.1", "[::1]")}
    timeout = min(settings.download_seconds, _LONGEST_SILENCE_SECONDS)
    with httpx.Client(timeout=timeout, mounts=direct) as client:
        request = client.build_request("GET", url)
        for _ in range(_MOST_REDIRECTS + 1):
            response = client.send(request, stream=True)
            try:
                if response.next_request is None:
                    return _offered_name(response), _body(response, shown, deadline, settings)
            finally:
                response.close()
            request = response.next_request
            if request.url.scheme != "https" and not (url.scheme == "http" and request.url.host == url.host):
                raise ViabilityError(
                    f"{shown}: redirects to {_without_secrets(str(request.url))}, which is not https. "
                    "Download the file and give its path."
                )
    raise ViabilityError(f"{shown}: redirects over {_MOST_REDIRECTS} times. Give the file's own address.")


def _body(response: httpx.Response, shown: str, deadline: float, settings: LoadSettings) -> bytes:
    if response.status_code != httpx.codes.OK:
        raise ViabilityError(
            f"{shown}: the server answered {response.status_code} {response.reason_phrase}. "
            "Check the address, or download the file and give its path."
        )
    content = bytearray()
    for chunk in response.iter_bytes():
        content += chunk
        _check_size(len(content), shown, settings)
        if time.monotonic() > deadline:
            raise _too_slow(shown)
    return bytes(content)


def _too_slow(shown: str) -> ViabilityError:
    return ViabilityError(f"{shown}: the download timed out. Try again, or raise load.download_seconds.")


def _check_size(n_bytes: int, shown: str, settings: LoadSettings) -> None:
    if n_bytes > settings.max_file_megabytes * 1e6:
        raise ViabilityError(
            f"{shown}: is larger than {settings.max_file_megabytes:g} MB. Split it, or raise load.max_file_megabytes."
        )
