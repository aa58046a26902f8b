"""The certificate authorities that the user names in SSL_CERT_FILE."""

import os
import ssl
from pathlib import Path

from viability._base.encodings import as_utf8
from viability._base.errors import ViabilityError

USERS_CERT_FILE = "VIABILITY_USERS_CERT_FILE"
"""The user's SSL_CERT_FILE, while a flow keeps that from Prefect."""


def authorities_file() -> str | None:
    return os.environ.get(USERS_CERT_FILE) or os.environ.get("SSL_CERT_FILE") or None


def converted_to_pem(file: str) -> str | None:
    """None if OpenSSL reads the file as it is. Windows exports a certificate as DER unless told otherwise."""
    try:
        content = Path(file).read_bytes()
    except OSError as error:
        raise ViabilityError(
            f"{file}: SSL_CERT_FILE names this file, which cannot be read ({error.strerror}). "
            "Correct the variable, or unset it."
        ) from None
    if _is_accepted(file=file):
        return None
    text = (as_utf8(content) or b"").decode("ascii", "ignore")
    for pem in (text, ssl.DER_cert_to_PEM_cert(content)):
        if pem and _is_accepted(pem=pem):
            return pem
    raise ViabilityError(
        f"{file}: SSL_CERT_FILE names this file, which is not a certificate in PEM or DER form. "
        "Export the authority's certificate as X.509, not as .p7b or .pfx, or unset the variable."
    )


def _is_accepted(file: str | None = None, pem: str | None = None) -> bool:
    try:
        ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_verify_locations(file, cadata=pem)
    except ssl.SSLError:
        return False
    return True
