"""HTML to PDF. A job carries all it needs, so it can run in any process on any machine."""

import contextlib
import io
import logging
import mimetypes
import os
import re
import sys
import threading
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from importlib.resources import files
from typing import Any
from urllib.parse import unquote

from ci_explain.errors import InputError

BASE = "https://templates.invalid/"
"""Relative addresses resolve here, and are served from the job. Nothing is ever fetched."""
FONT = "SourceSansPro-{}.ttf"
TIGHTER = ("9.8pt", "9pt", "8.3pt", "7.6pt")

_one_at_a_time = threading.Lock()

Assets = tuple[tuple[str, bytes], ...]


class NoPdfLibraries(InputError):
    pass


@dataclass(frozen=True)
class PdfJob:
    html: str
    style: str
    assets: Assets
    one_page: bool


@dataclass(frozen=True)
class Pdf:
    content: bytes
    warnings: tuple[str, ...]


def import_weasyprint() -> Any:
    try:
        # It prints its own advice to standard output, where results go.
        with contextlib.redirect_stdout(io.StringIO()):
            import weasyprint
    except (OSError, ImportError):
        how = {
            "darwin": "`brew install pango`",
            "win32": "Pango from MSYS2: `pacman -S mingw-w64-x86_64-pango`",
        }.get(
            sys.platform, "`apt-get install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0`"
        )
        raise NoPdfLibraries(
            f"No PDF was made, because WeasyPrint's system libraries are missing. Install them "
            f"with {how}, or leave PDF out with --format html."
        ) from None
    return weasyprint


class _Printer:
    """Fonts and parsed style sheets, shared by all the jobs of a process that use them."""

    def __init__(self, style: str, assets: Assets) -> None:
        self.weasyprint = import_weasyprint()
        from weasyprint.text.fonts import FontConfiguration
        from weasyprint.urls import URLFetcher, URLFetcherResponse

        served = dict(assets)
        for face in ("Regular", "Semibold", "It"):
            font = files("font_source_sans_pro") / "files" / FONT.format(face)
            served.setdefault(f"fonts/{font.name}", font.read_bytes())

        class Fetcher(URLFetcher):  # type: ignore[misc]
            def fetch(self, url: str, headers: Any = None) -> Any:
                if url.startswith("data:"):
                    return super().fetch(url, headers)
                name = unquote(url.removeprefix(BASE))
                if not url.startswith(BASE) or name not in served:
                    raise ValueError("a PDF may use only files of the template folder")
                kind = mimetypes.guess_type(name)[0] or "application/octet-stream"
                return URLFetcherResponse(url, served[name], {"Content-Type": kind})

        self.fonts = FontConfiguration()
        self.where = {"base_url": BASE, "url_fetcher": Fetcher(allowed_protocols={"data"})}
        self.style = self._css(style)
        self.tighter = [self._css(f"html {{ font-size: {size} !important }}") for size in TIGHTER]

    def _css(self, text: str) -> Any:
        return self.weasyprint.CSS(string=text, font_config=self.fonts, **self.where)

    def print(self, job: PdfJob) -> bytes:
        def lay_out(*extra: Any) -> Any:
            page = self.weasyprint.HTML(string=job.html, **self.where)
            return page.render(self.fonts, stylesheets=[self.style, *extra], pdf_tags=True)

        document = lay_out()
        if job.one_page and len(document.pages) > 1:
            attempts = map(lay_out, self.tighter)
            document = next((tight for tight in attempts if len(tight.pages) == 1), document)
        for page in document.pages:
            page.links = [(kind, to.removeprefix(BASE), *rest) for kind, to, *rest in page.links]
        return bytes(document.write_pdf(pdf_tags=True))


_printer = lru_cache(maxsize=2)(_Printer)


@contextlib.contextmanager
def _quiet_and_timeless() -> Iterator[list[str]]:
    """Gathers WeasyPrint's warnings, and keeps the clock out of embedded fonts."""
    messages: list[str] = []

    class Gather(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            messages.append(record.getMessage())

    logger, handler = logging.getLogger("weasyprint"), Gather(logging.WARNING)
    before = os.environ.get("SOURCE_DATE_EPOCH")
    os.environ["SOURCE_DATE_EPOCH"] = "0"
    logger.addHandler(handler)
    try:
        yield messages
    finally:
        logger.removeHandler(handler)
        os.environ.pop("SOURCE_DATE_EPOCH")
        os.environ.update({} if before is None else {"SOURCE_DATE_EPOCH": before})


def make_pdf(job: PdfJob) -> Pdf:
    with _one_at_a_time, _quiet_and_timeless() as messages:
        content = _printer(job.style, job.assets).print(job)
    return Pdf(content, tuple(dict.fromkeys(map(_advice, messages))))


def _advice(message: str) -> str:
    missing = re.search(r"\.notdef glyph.*U\+([0-9A-F]+)", message)
    if not missing:
        return f"PDF: {message.replace(BASE, '')}"
    letter = chr(int(missing[1], 16))
    script = unicodedata.name(letter, "UNKNOWN").split()[0].title()
    if script in ("Cjk", "Hiragana", "Katakana", "Katakana-Hiragana", "Hangul", "Ideographic"):
        script, font, package = "Chinese, Japanese or Korean", "Noto Sans CJK", "fonts-noto-cjk"
    elif unicodedata.category(letter)[0] in "LM":
        font, package = f"Noto Sans {script}", "fonts-noto-core"
    else:
        script, font, package = "some symbols in the", "Noto Sans Symbols", "fonts-noto"
    return (
        f"No installed font has {script} text, so PDFs show boxes in its place. "
        f"Install {font} (on Debian or Ubuntu: {package}) and run the command again."
    )
