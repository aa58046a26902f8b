"""Whom a download trusts, and which proxy it goes through."""

import os
import re
import ssl
from pathlib import Path
from urllib import request

import certifi
import httpx
import truststore

from viability._base.addresses import USERS_NO_PROXY
from viability._base.authorities import authorities_file, converted_to_pem

LOOPBACK = ("localhost", "127.0.0.1", "::1")
# Each exists only on its own system: Windows, then macOS.
_SYSTEM_PROXIES = (
    ("getproxies_registry", "proxy_bypass_registry"),
    ("getproxies_macosx_sysconf", "proxy_bypass_macosx_sysconf"),
)


def trusted_authorities() -> ssl.SSLContext:
    """The system's store, the public roots, and any that the user names.

    Python 3.13's default context would refuse the older certificates of inspecting proxies, which browsers accept.
    """
    context = truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.verify_flags |= ssl.VERIFY_X509_PARTIAL_CHAIN
    context.load_verify_locations(certifi.where())
    if Path(usual := ssl.get_default_verify_paths().openssl_cafile).is_file():  # which SSL_CERT_FILE would displace
        context.load_verify_locations(usual)
    if own := authorities_file():
        pem = converted_to_pem(own)
        context.load_verify_locations(None if pem else own, cadata=pem)
    if folder := os.environ.get("SSL_CERT_DIR"):
        context.load_verify_locations(capath=folder)
    return context


def certificate_remedy(error: BaseException | None) -> str | None:
    """None unless a certificate was refused. The system's own words for that may be in any language."""
    while error and not isinstance(error, ssl.SSLCertVerificationError):
        error = error.__cause__ or error.__context__
    if not error:
        return None
    if own := authorities_file():
        return (
            f"The system's authorities were tried, and those in SSL_CERT_FILE ({own}). "
            "If your agency has its own certificate authority, check that this is its present certificate."
        )
    return "If your agency has its own certificate authority, set SSL_CERT_FILE to its certificate."


def _system_exempts(host: str, proxy: str) -> bool:
    """The system's exceptions go with the system's proxy, even once a flow has restated it in the environment."""
    return any(
        proxy in getattr(request, proxies)().values() and getattr(request, exempts)(host)
        for proxies, exempts in _SYSTEM_PROXIES
        if hasattr(request, exempts)
    )


def proxy_for(url: httpx.URL) -> str | None:
    proxies, host = request.getproxies(), url.netloc.decode()
    exempt = os.environ.get(USERS_NO_PROXY, proxies.get("no", ""))
    # A proxy cannot reach this machine's own servers.
    if url.host in LOOPBACK or request.proxy_bypass_environment(host, {"no": exempt}):  # type: ignore[attr-defined,unused-ignore]
        return None
    proxy = proxies.get(url.scheme) or proxies.get("all")
    if not proxy or _system_exempts(host, proxy):
        return None
    return re.sub("^socks://", "socks5://", proxy if "://" in proxy else f"http://{proxy}")
