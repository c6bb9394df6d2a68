"""HTML to PDF. A job carries all it needs, so it can run in any process on any machine."""

import contextlib
import io
import logging
import os
import re
import sys
import threading
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any
from urllib.parse import unquote

from ci_explain.errors import InputError
from ci_explain.render.assets import Assets, media_type, named_in
from ci_explain.render.typeface import print_fonts

BASE = "https://templates.invalid/"
"""Relative addresses resolve here, and are served from the job. Nothing is ever fetched."""

_one_at_a_time = threading.Lock()


class NoPdfLibraries(InputError):
    pass


class NoFont(NoPdfLibraries):
    pass


@dataclass(frozen=True)
class PdfJob:
    html: str
    style: str
    assets: Assets
    """Only those that the page or the style names."""
    one_page: bool
    alphabet: str = ""
    """The letters of the page's language. Without a font for them no PDF is made."""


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


def _fetcher(assets: Assets) -> Any:
    from weasyprint.urls import URLFetcher, URLFetcherResponse

    served = dict(print_fonts() + assets)

    class Fetcher(URLFetcher):  # type: ignore[misc]
        def fetch(self, url: str, headers: Any = None) -> Any:
            if url.startswith("data:"):
                return super().fetch(url, headers)
            name = unquote(url.removeprefix(BASE))
            if not url.startswith(BASE) or name not in served:
                raise ValueError("a PDF may use only files of the template folder")
            return URLFetcherResponse(url, served[name], {"Content-Type": media_type(name)})

    return Fetcher(allowed_protocols={"data"})


class _Printer:
    """Fonts and parsed style sheets, shared by all the jobs of a process that use them."""

    def __init__(self, style: str, assets: Assets) -> None:
        self.weasyprint = import_weasyprint()
        from weasyprint.text.fonts import FontConfiguration

        self.fonts, self.assets, self.fetcher = FontConfiguration(), assets, _fetcher(assets)
        self.style = self._css(style)
        self._small_css = cache(self._css)

    def _css(self, text: str) -> Any:
        return self.weasyprint.CSS(
            string=text, font_config=self.fonts, base_url=BASE, url_fetcher=self.fetcher
        )

    def print(self, job: PdfJob) -> bytes:
        from ci_explain.render.printing.fitting import fitted
        from ci_explain.render.printing.shortcuts import shortcuts
        from ci_explain.render.printing.tags import write_tagged

        fetcher = self.fetcher if job.assets == self.assets else _fetcher(job.assets)
        html = self.weasyprint.HTML(string=job.html, base_url=BASE, url_fetcher=fetcher)

        def lay_out(*more: str) -> Any:
            return html.render(self.fonts, stylesheets=[self.style, *map(self._small_css, more)])

        with shortcuts():
            document = fitted(lay_out, job.one_page)
            for page in document.pages:
                page.links = [
                    (kind, to.removeprefix(BASE), *rest) for kind, to, *rest in page.links
                ]
            return write_tagged(document)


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


def _shared_assets(job: PdfJob) -> Assets:
    """All but the page's own pictures. A printer keeps the first font that it gets by a name."""
    for_style = dict(named_in(job.style, job.assets))
    return tuple(
        (name, content)
        for name, content in job.assets
        if name in for_style or not media_type(name).startswith("image/")
    )


def make_pdf(job: PdfJob) -> Pdf:
    with _one_at_a_time, _quiet_and_timeless() as messages:
        content = _printer(job.style, _shared_assets(job)).print(job)
    for letter in filter(None, map(_missing_letter, messages)):
        if letter in job.alphabet:
            script, mend = _font_for(letter)
            raise NoFont(
                f"PDFs were left out, because no installed font has {script} text. "
                f"{mend} and run the command again, or leave PDF out with --format html."
            )
    return Pdf(content, tuple(dict.fromkeys(map(_advice, messages))))


def _missing_letter(message: str) -> str:
    missing = re.search(r"\.notdef glyph.*U\+([0-9A-F]+)", message)
    return chr(int(missing[1], 16)) if missing else ""


def _advice(message: str) -> str:
    if not (letter := _missing_letter(message)):
        return f"PDF: {message.replace(BASE, '')}"
    script, mend = _font_for(letter)
    return (
        f"No installed font has {script} text, so PDFs show boxes in its place. "
        f"{mend} and run the command again."
    )


def _font_for(letter: str) -> tuple[str, str]:
    """The name of its script, and what to install."""
    script = unicodedata.name(letter, "UNKNOWN").split()[0].title()
    if script in ("Cjk", "Hiragana", "Katakana", "Katakana-Hiragana", "Hangul", "Ideographic"):
        script, font, package = "Chinese, Japanese or Korean", "Noto Sans CJK", "fonts-noto-cjk"
    elif unicodedata.category(letter)[0] in "LM":
        font, package = f"Noto Sans {script}", "fonts-noto-core"
    else:
        script, font, package = "some symbols in the", "Noto Sans Symbols", "fonts-noto"
    return script, f"Install {font} (on Debian or Ubuntu: {package})"
