"""Archives and workbooks, sound and altered."""

import io
import zipfile

import openpyxl

SHEET = "xl/worksheets/sheet1.xml"


def archive(files, method=zipfile.ZIP_DEFLATED, **claims):
    """`claims` replace what the archive's index says of its last file."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", method) as zipped:
        for name, inner in files.items():
            zipped.writestr(zipfile.ZipInfo(name), inner, method)
        for name, value in claims.items():
            setattr(zipped.filelist[-1], name, value)
    return content.getvalue()


def workbook(rows, formats=()):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    for cell, number_format in formats:
        book.active[cell].number_format = number_format
    book.save(content)
    return content.getvalue()


def parts_of(content):
    with zipfile.ZipFile(io.BytesIO(content)) as zipped:
        return {name: zipped.read(name).decode() for name in zipped.namelist()}
