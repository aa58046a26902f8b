"""A report as Chromium prints it."""

import io
import unicodedata

from pypdf import PdfReader


def print_by(page, button):
    page.evaluate("() => { window.printed = false; window.print = () => { window.printed = true } }")
    page.get_by_role("button", name=button).click()
    page.wait_for_function("() => window.printed")
    return sheets(page)


def sheets(page):
    """The text of each, with ligatures taken apart."""
    printed = PdfReader(io.BytesIO(page.pdf(format="A4"))).pages
    return [" ".join(unicodedata.normalize("NFKC", sheet.extract_text()).split()) for sheet in printed]
