"""Reads a PDF's tags back with pikepdf and PDFium, and names what breaks PDF/UA-1.

It knows nothing of our templates, or of the code that writes the tags.
"""

import ctypes
from collections import defaultdict
from dataclasses import dataclass, field

import pikepdf
import pypdfium2
from pypdfium2 import raw

PAINTING = {"Tj", "TJ", "'", '"', "Do", "sh", "S", "s", "f", "f*", "F", "B", "B*", "b", "b*"}
HEADINGS = {f"H{level}": level for level in range(1, 7)}
ROWS = {"THead", "TBody", "TFoot"}
KIDS = {
    "Table": {"Caption", "TR", *ROWS},
    **{role: {"TR"} for role in ROWS},
    "TR": {"TH", "TD"},
    "L": {"LI"},
    "LI": {"Lbl", "LBody"},
}
PARENTS = {kid: {role for role in KIDS if kid in KIDS[role]} for kid in set().union(*KIDS.values())}
del PARENTS["Caption"]
GROUPS = {"Document", "Part", "Sect", *KIDS}
ROLES = {*GROUPS, *PARENTS, *HEADINGS, "P", "Span", "Link", "Figure", "Caption", "BlockQuote"}


@dataclass
class Tag:
    role: str
    entries: pikepdf.Dictionary
    kids: list = field(default_factory=list)
    """Tags and runs of text."""

    @property
    def tags(self):
        return [kid for kid in self.kids if isinstance(kid, Tag)]

    @property
    def text(self):
        runs = (kid.text if isinstance(kid, Tag) else kid for kid in self.kids)
        return " ".join(" ".join(runs).split())

    def all(self, *roles):
        found = [self] if self.role in roles or not roles else []
        return found + [below for tag in self.tags for below in tag.all(*roles)]

    def attribute(self, name, default=None):
        return self.entries.get("/A", {}).get(f"/{name}", default)


class TaggedPdf:
    def __init__(self, path):
        self.pdf, self.faults = pikepdf.open(path), []
        self._numbers = {page.obj.objgen: n for n, page in enumerate(self.pdf.pages)}
        self._texts = [_texts_by_mark(page) for page in pypdfium2.PdfDocument(path.read_bytes())]
        self.artifacts = [texts.get(-1, "") for texts in self._texts]
        tree = self.pdf.Root.StructTreeRoot
        numbered = list(tree.ParentTree.Nums)
        self._owners = dict(zip(numbered[::2], numbered[1::2], strict=True))
        self._marks, self._links = defaultdict(list), set()
        self.root = self._read(tree.K[0], tree)
        self._check_document()
        for number, page in enumerate(self.pdf.pages):
            self._check_page(number, page)
        self._check_headings()
        for tag in self.root.all():
            self._check_tag(tag)

    def _expect(self, holds, fault):
        if not holds:
            self.faults.append(fault)

    def _read(self, element, parent):
        tag = Tag(str(element.S)[1:], element)
        self._expect(element.P.objgen == parent.objgen, f"{tag.role} names another parent")
        for kid in element.K:
            if isinstance(kid, int):
                tag.kids.append(self._read_mark(element, element.Pg, kid))
            elif "/MCID" in kid:
                tag.kids.append(self._read_mark(element, kid.Pg, kid.MCID))
            elif "/Obj" in kid:
                owner = self._owners[kid.Obj.StructParent]
                self._expect(owner.objgen == element.objgen, "a link names another tag")
                self._links.update([kid.Obj.objgen] if tag.role == "Link" else [])
            else:
                tag.kids.append(self._read(kid, element))
        return tag

    def _read_mark(self, element, page, mark):
        number, owner = self._numbers[page.objgen], self._owners[page.StructParents][mark]
        self._expect(owner.objgen == element.objgen, "content names another tag")
        self._marks[number].append(mark)
        return self._texts[number].get(mark, "")

    def _check_document(self):
        root, metadata = self.pdf.Root, self.pdf.open_metadata()
        self._expect(metadata.get("pdfuaid:part") == "1", "no claim to be PDF/UA-1")
        self._expect(metadata.get("dc:title"), "no title")
        self._expect(root.ViewerPreferences.DisplayDocTitle, "the title is not shown")
        self._expect(str(root.get("/Lang", "")), "no language")
        self._expect(root.MarkInfo.Marked and self.root.role == "Document", "not marked as tagged")
        self.faults += self.pdf.check_pdf_syntax()

    def _check_page(self, number, page):
        open_marks, marks, fonts = [], [], set()
        for operands, operator in pikepdf.parse_content_stream(page):
            if str(operator) == "BDC" and "/ActualText" in operands[1] and open_marks:
                open_marks.append(operands[0])
            elif str(operator) in ("BMC", "BDC"):
                self._expect(not open_marks, "marks inside marks")
                open_marks.append(operands[0])
                marks += [] if operands[0] == "/Artifact" else [operands[1].MCID]
            elif str(operator) == "EMC":
                open_marks.pop()
            elif str(operator) == "Tf":
                fonts.add(str(operands[0]))
            elif str(operator) in PAINTING:
                self._expect(open_marks, f"untagged content on page {number + 1}")
        self._expect(sorted(marks) == sorted(self._marks[number]), "marks and tags do not match")
        for font in (page.Resources.Font[name] for name in fonts):
            descriptor = font.get("/DescendantFonts", [font])[0].FontDescriptor
            self._expect({"/FontFile2", "/FontFile3"} & set(descriptor), "a font is not embedded")
            self._expect("/ToUnicode" in font or font.Encoding == "/WinAnsiEncoding", "no Unicode")
        for link in page.get("/Annots", ()):
            self._expect(link.objgen in self._links, "a link is not tagged")
            self._expect(str(link.get("/Contents", "")), "a link has no description")
            self._expect(page.Tabs == "/S", "the tab order is not that of the tags")

    def _check_headings(self):
        last = 0
        for heading in self.root.all(*HEADINGS):
            self._expect(HEADINGS[heading.role] <= last + 1, f"{heading.text}: a level is skipped")
            self._expect(heading.text, "an empty heading")
            last = HEADINGS[heading.role]
        self._expect(last, "no heading")

    def _check_tag(self, tag):
        role = tag.role
        self._expect(role in ROLES, f"unknown role {role}")
        self._expect(role not in GROUPS or tag.kids == tag.tags, f"loose text in {role}")
        for kid in tag.tags:
            fits = kid.role in KIDS.get(role, ROLES) and role in PARENTS.get(kid.role, ROLES)
            self._expect(fits, f"{kid.role} in {role}")
        if role == "Figure":
            self._expect(str(tag.entries.get("/Alt", "")).strip(), "a figure has no alternative")
        if role == "TH":
            self._expect(tag.attribute("Scope") in ("/Row", "/Column"), "a header has no scope")
        if role == "Table":
            self._expect(tag.all("TH"), f"a table has no headers: {tag.text[:40]}")
            self._expect(len(set(_widths(tag))) == 1, f"rows of unequal width: {tag.text[:40]}")


def _widths(table):
    widths = defaultdict(int)
    rows = [row for part in table.tags for row in ([part] if part.role == "TR" else part.tags)]
    for number, row in enumerate(row for row in rows if row.role == "TR"):
        for cell in row.tags:
            for below in range(cell.attribute("RowSpan", 1)):
                widths[number + below] += cell.attribute("ColSpan", 1)
    return widths.values()


def _texts_by_mark(page):
    """What is in no mark, as an artifact is not, comes under -1."""
    texts, letters = defaultdict(str), page.get_textpage()
    for piece in page.get_objects([raw.FPDF_PAGEOBJ_TEXT]):
        size = raw.FPDFTextObj_GetText(piece, letters, None, 0)
        buffer = ctypes.create_string_buffer(size)
        raw.FPDFTextObj_GetText(piece, letters, ctypes.cast(buffer, raw.FPDF_WIDESTRING), size)
        texts[raw.FPDFPageObj_GetMarkedContentID(piece)] += buffer.raw[:-2].decode("utf-16-le")
    return texts
