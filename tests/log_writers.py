"""Workbooks and MDF files, as their own libraries write them."""

import pytest


def workbook(path, formats=(), **sheets):
    book = pytest.importorskip("openpyxl").Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        for cell, number_format in dict(formats).items():
            sheet[cell].number_format = number_format
    book.save(path)
    return path


def mdf(path, *groups, version="4.10"):
    asammdf = pytest.importorskip("asammdf")
    with asammdf.MDF(version=version) as file:
        for times, channels in groups:
            file.append(
                [asammdf.Signal(timestamps=times, name=name, **more) for name, more in channels.items()]
            )
        file.save(path, compression=2).rename(path)
    return path
