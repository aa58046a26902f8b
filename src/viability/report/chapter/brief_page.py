"""A brief's blocks as one HTML file, with no scripts, that prints as the Word document does."""

import base64
from collections.abc import Iterable, Iterator

from markupsafe import Markup

from viability.report.chapter.blocks import Block, Picture, Text, writable

_TAGS = {"Title": "h1", "Heading 1": "h2", "Heading 2": "h2"}
_CLASSES = {"Subtitle": "small", "Table Note": "small", "List Bullet": "bullet"}
_PAGE = Markup("""<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="generator" content="viability">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<title>{title}</title>
<style>
body {{ margin: 0 auto; max-width: 6.6in; padding: 12px; color: #1d242b; font: 10pt/1.3 system-ui, sans-serif; }}
h1 {{ margin: 0; font-size: 15pt; }}
h2 {{ margin: 8pt 0 2pt; font-size: 11.5pt; break-after: avoid; }}
p {{ margin: 3pt 0; overflow-wrap: anywhere; }}
figure {{ margin: 3pt 0; break-inside: avoid; }}
img {{ display: block; width: 100%; max-width: 6.2in; }}
figcaption, .small {{ color: #57616b; font-size: 8pt; }}
.bullet {{ display: list-item; margin-left: 1.2em; }}
@page {{ margin: 15mm; }}
@media print {{ body {{ padding: 0; font-size: 9pt; }} }}
</style>
</head>
<body>
{body}
</body>
</html>
""")


def _elements(blocks: Iterable[Block]) -> Iterator[Markup]:
    for each in blocks:
        if isinstance(each, Picture):
            yield Markup(
                '<figure><img src="data:image/png;base64,{}" alt="{}"><figcaption>{}</figcaption></figure>'
            ).format(base64.b64encode(each.draw()).decode(), writable(each.alt_text), writable(each.caption))
        elif isinstance(each, Text):
            yield Markup('<{0} class="{1}"><b>{2}</b>{3}</{0}>').format(
                _TAGS.get(each.style, "p"), _CLASSES.get(each.style, ""), writable(each.lead), writable(each.text)
            )


def page_of(title: str, blocks: Iterable[Block]) -> str:
    return _PAGE.format(title=writable(title), body=Markup("\n").join(_elements(blocks)))
