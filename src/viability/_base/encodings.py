"""Files of keys and certificates as Windows' tools save them, which OpenSSH and OpenSSL cannot read."""

import codecs


def as_utf8(content: bytes) -> bytes | None:
    """With no byte-order mark or carriage returns. None if it is not text in one encoding."""
    try:
        if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            content = content.decode("utf-16").encode()
        elif 0 in content[:2]:
            content = content.decode("utf-16-le" if content[0] else "utf-16-be").encode()
    except UnicodeError:
        return None
    # Files that were joined have a mark at each join.
    return None if 0 in content else content.replace(codecs.BOM_UTF8, b"").replace(b"\r\n", b"\n")
