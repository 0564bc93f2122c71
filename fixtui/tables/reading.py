"""Reads a document of any kind. Each reader's library is loaded on first use."""

import re
from collections.abc import Callable
from pathlib import Path
from zipfile import BadZipFile, ZipFile

from fixtui.errors import InputError
from fixtui.tables.archives import OLD_OR_LOCKED, ZIP
from fixtui.tables.document import Document
from fixtui.venues.textfile import read_start

Progress = Callable[[int, int], None]  # pages done, and pages in all

_TEXT_KINDS = {
    **dict.fromkeys((".md", ".mdx", ".markdown"), "markdown"),
    **dict.fromkeys((".html", ".htm", ".xhtml"), "html"),
    **dict.fromkeys((".mht", ".mhtml"), "saved page"),
    **dict.fromkeys((".rst", ".rest", ".rstinc"), "rest"),
    **dict.fromkeys((".csv", ".tsv"), "delimited"),
}
_BINARY_ENDINGS = (".pdf", ".docx", ".docm", ".xlsx", ".xlsm")

_PICTURE = re.compile(rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|RIFF....WEBP|....ftyp(?:heic|avif)", re.S)
_COMPRESSED = re.compile(rb"\x1f\x8b|7z\xbc\xaf|Rar!\x1a")
_PAGE = re.compile(rb"(?:\xef\xbb\xbf)?\s*(?:<\?xml[^>]*>\s*)?(?:<!--.*?-->\s*)?<(?:!doctype html|html)", re.I | re.S)
_SAVED_PAGE = re.compile(rb"(?im)^content-type: *multipart/related")
_UNPACK_IT = "this is an archive. Unpack it, and import the documents that it contains."


def read_document(path: Path, progress: Progress | None = None) -> Document:
    match _kind_of(path):
        case "pdf":
            from fixtui.tables.pdf import read_pdf

            return read_pdf(path, progress)
        case "word":
            from fixtui.tables.word import read_word as read
        case "workbook":
            from fixtui.tables.workbook import read_workbook as read
        case "markdown":
            from fixtui.tables.markdown import read_markdown as read
        case "html":
            from fixtui.tables.html import read_html as read
        case "saved page":
            from fixtui.tables.html import read_saved_page as read
        case "rest":
            from fixtui.tables.rest import read_rest as read
        case "delimited":
            from fixtui.tables.delimited import read_delimited as read
        case _:
            from fixtui.tables.text import read_plain_text as read
    return read(path)


def _kind_of(path: Path) -> str:
    """The content decides before the name: Confluence calls a saved page .doc, and downloads lose their endings."""
    start, ending = read_start(path, 1024), path.suffix.lower()
    if not start.strip():
        raise InputError(f"{path}: this file is empty.")
    if start.startswith(ZIP):
        return _kind_of_archive(path)
    if start.startswith(b"%PDF-") or (ending == ".pdf" and b"%PDF-" in start):
        return "pdf"
    if problem := _why_unreadable(start, ending):
        raise InputError(f"{path}: {problem}")
    if _SAVED_PAGE.search(start):
        return "saved page"
    if ending in _BINARY_ENDINGS:
        what = "a web page" if _PAGE.match(start) else "something else"
        raise InputError(f"{path}: its name ends in {ending}, but it contains {what}. Download it again.")
    if _PAGE.match(start):
        return "html"
    return "rest" if path.name.lower().endswith(".rst.txt") else _TEXT_KINDS.get(ending, "text")


def _why_unreadable(start: bytes, ending: str) -> str:
    if start.startswith(OLD_OR_LOCKED):
        if ending in _BINARY_ENDINGS:
            return "this file has a password, or is in an old format. Open it, and save a copy without a password."
        newer = ".xlsx" if ending == ".xls" else ".docx" if ending == ".doc" else ".docx or .xlsx"
        return f"this is an old Microsoft Office format. Open it, and save it as {newer}."
    if start.startswith(rb"{\rtf"):
        return "this is an RTF file. Open it, and save it as .docx."
    if _PICTURE.match(start):
        return "this is a picture, and fixtui reads only text. Ask for the original document, or run OCR on it."
    return _UNPACK_IT if _COMPRESSED.match(start) else ""


def _kind_of_archive(path: Path) -> str:
    try:
        with ZipFile(path) as archive:
            names = archive.namelist()
    except (BadZipFile, ValueError, NotImplementedError):
        raise InputError(f"{path}: this file is damaged or incomplete. Download it again.") from None
    if any(name.startswith("word/document") for name in names):
        return "word"
    if "xl/workbook.xml" in names:
        return "workbook"
    if "mimetype" in names or "[Content_Types].xml" in names:
        raise InputError(f"{path}: fixtui cannot read this format. Open it, and save it as .docx, .xlsx or PDF.")
    raise InputError(f"{path}: {_UNPACK_IT}")
