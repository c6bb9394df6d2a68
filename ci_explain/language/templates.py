"""The default templates, and a publisher's overrides."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from ci_explain.errors import InputError, did_you_mean
from ci_explain.files import read_file, write_file
from ci_explain.notices import Notice

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel holds them inside the package; a checkout beside it.
DEFAULTS = next(p for p in (_PACKAGE / "templates", _PACKAGE.parent / "templates") if p.is_dir())
MAX_FOLDER_BYTES = 50_000_000
_KINDS = {".html", ".md", ".css", ".js", ".toml", ".j2", ".jinja", ".txt"}
_ASSETS = {".png", ".jpg", ".jpeg", ".gif", ".webp", ".svg", ".ttf", ".otf", ".woff", ".woff2"}
_EARLIER = {
    "sheet.html": b"sheet.other_rules",
    "sheet.md": b"sheet.peers",
    "index.html": b"index.findings",
    "index.md": b"index.findings",
}
"""For each page, what the releases 1 and 2 had in it and today's default has not."""
LANGUAGE_FILE = re.compile(r"languages/([A-Za-z]{2,3}(?:-[A-Za-z0-9]+)*)\.toml")


@dataclass(frozen=True)
class Templates:
    """Holds the files of the template folders, by path. Nothing else is read while rendering."""

    defaults: dict[str, bytes]
    overrides: dict[str, bytes] = field(default_factory=dict)
    folder: Path = DEFAULTS

    @property
    def files(self) -> dict[str, bytes]:
        return self.defaults | self.overrides

    def path(self, name: str) -> str:
        return str(self.folder / name) if name in self.overrides else f"the default {name}"

    def strays(self) -> list[Notice]:
        """Returns a notice for each file that is named almost like a template, but is not used."""
        used = b"".join(self.files.values())
        return [
            Notice(f"{self.path(name)} is not used.", hint.strip(), file=self.path(name))
            for name in self.overrides
            if name not in self.defaults
            and not LANGUAGE_FILE.fullmatch(name)
            and name.encode() not in used
            and (hint := did_you_mean(name, self.defaults))
        ]

    def dated_pages(self) -> list[Notice]:
        """Returns one notice if the publisher's pages were copied from an earlier release."""
        pages = {name: self.overrides.get(name, b"") for name in _EARLIER}
        names = [n for n, page in pages.items() if _EARLIER[n] in page and b"trend" not in page]
        if not names:
            return []
        problem = (
            f"these pages have the layout of an earlier release: {', '.join(names)}. They lack "
            "the parts added since, such as maps, trends and the audit."
        )
        mend = "Delete them to get today's pages, or take those parts from the defaults."
        return [Notice(problem, mend, file=str(self.folder))]


def load_templates(folder: Path | None = None) -> Templates:
    if folder is None:
        return Templates(_read(DEFAULTS))
    if not folder.is_dir():
        raise InputError(
            Notice(
                f"{folder} is not a folder.",
                "Choose a folder of templates.",
                file=str(folder),
                command_mend="`ci-explain templates DIR` makes one to edit.",
            )
        )
    return Templates(_read(DEFAULTS), _read(folder), folder)


def _read(folder: Path) -> dict[str, bytes]:
    files, size = {}, 0
    for path in sorted([*folder.glob("*"), *folder.glob("[!.]*/*")]):
        if path.suffix.lower() in _KINDS | _ASSETS and path.is_file() and path.name[0] != ".":
            if folder != DEFAULTS and not path.resolve().is_relative_to(folder.resolve()):
                problem = f"{path} is a link that leaves its folder."
                raise InputError(Notice(problem, "Copy the file in.", file=str(path)))
            # The package's own files are read also by a caller that is confined to a folder.
            content = path.read_bytes() if folder == DEFAULTS else read_file(path)
            files[path.relative_to(folder).as_posix()] = content
            if (size := size + len(content)) > MAX_FOLDER_BYTES:
                mend = "Give templates a folder of their own."
                raise InputError(Notice(f"{folder} holds over 50 MB.", mend, file=str(folder)))
    return files


def copy_templates(folder: Path) -> tuple[list[str], list[str]]:
    """Writes the defaults that `folder` lacks. Returns the names written, and those left alone."""
    defaults = _read(DEFAULTS)
    kept = [name for name in defaults if (folder / name).exists()]
    written = [name for name in defaults if name not in kept]
    for name in written:
        write_file(folder / name, defaults[name])
    return written, kept
