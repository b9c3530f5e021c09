"""Formats and code pages: each is read, or refused with the way round it."""

import gzip
import io
import sys
import zipfile
from functools import partial

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from xlsxwriter import Workbook

import saekit as sk

from .test_published_tables import FILES


def opened(data, name="upload"):
    file = io.BytesIO(data)
    file.name = name
    return file


def saved(write, **options):
    write(file := io.BytesIO(), **options)
    return opened(file.getvalue())


def ods_with(old, new):
    file, original = io.BytesIO(), zipfile.ZipFile(FILES / "table.ods")
    with zipfile.ZipFile(file, "w") as archive:
        for part in original.namelist():
            archive.writestr(part, original.read(part).replace(old, new))
    return opened(file.getvalue())


@pytest.mark.parametrize(
    "data",
    [
        gzip.compress(b"RDX3\nX\n", mtime=0),
        b"$FL2@(#) IBM SPSS\0\0\0\2",
        b"%PDF-1.7\n",
        b"<!DOCTYPE html><table>",
        *((FILES / name).read_bytes() for name in ("shapefile.zip", "map.gpkg", "plain.geojson")),
    ],
    ids=lambda data: data[:4].hex(),
)
def test_a_format_that_is_not_read_is_refused_with_the_cure(data):
    with pytest.raises(sk.InputError, match=r"(?i)save .*CSV"):
        sk.read_estimates(opened(data))


@pytest.mark.parametrize("file", ["stata.dta", "table.parquet", "table.ods", "old.xls"])
def test_a_damaged_file_is_refused(file):
    data = (FILES / file).read_bytes()
    with pytest.raises(sk.InputError, match="not a readable"):
        sk.read_estimates(opened(data[: len(data) // 3]))


@pytest.mark.parametrize(
    ("file", "module"), [("table.parquet", "pyarrow.parquet"), ("old.xls", "python_calamine")]
)
def test_without_the_extra(file, module, monkeypatch):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(sk.InputError, match="needs the extra called formats"):
        sk.read_estimates(FILES / file)


def test_codes_stored_as_floats_and_statas_labels():
    frame = pd.DataFrame({"district": [101.0, 102.0], "mean": [1.5, 2.5], "se": 0.5})
    for write in (frame.to_parquet, frame.to_csv):
        assert sk.read_estimates(saved(write, index=False)).names == ("101", "102")
    labels = {"district": {101: "Alder", 102: "Birch"}}
    file = saved(frame.to_stata, write_index=False, value_labels=labels, version=118)
    assert sk.read_estimates(file).names.aliases == {
        "district": ("Alder", "Birch"),
        "district (code)": ("101", "102"),
    }


def test_small_files_that_unpack_beyond_the_limits():
    long = pa.DictionaryArray.from_arrays(np.zeros(20_000, np.int32), ["x" * 100_000])
    file = saved(lambda file: pq.write_table(pa.table({"a": long}), file, store_schema=False))
    with pytest.raises(sk.InputError, match="over the limit of 100,000,000 bytes"):
        sk.read_estimates(file)
    long = pa.DictionaryArray.from_arrays(np.zeros(20_000, np.int32), ["x" * 30_000])
    table = pa.table({"area": long, "mean": np.ones(20_000), "se": np.ones(20_000)})
    book = Workbook(workbook := io.BytesIO())  # which stores a repeated text once
    sheet = book.add_worksheet()
    for at, row in enumerate([table.column_names, *[["x" * 30_000, 1, 1]] * 4000]):
        sheet.write_row(at, 0, row)
    book.close()
    for file in (saved(partial(pq.write_table, table), store_schema=False), workbook):
        with pytest.raises(sk.InputError, match="over the limit of 100,000,000 bytes"):
            sk.read_estimates(opened(file.getvalue()))
    endless = ods_with(b"<table:table-row", b'<table:table-row table:number-rows-repeated="999999"')
    with pytest.raises(sk.InputError, match="limit of 20,000,000 cells"):
        sk.read_estimates(endless)


def test_a_percent_format_that_cannot_be_seen_is_asked_about():
    with pytest.raises(sk.InputError, match="`cv_unit="):
        sk.read_estimates(ods_with(b"dir_fgt0_var", b"cv %"), estimate="dir_fgt0")


@pytest.mark.parametrize(
    ("codec", "names"),
    [
        ("cp1251", "Москва Тверь Калуга Рязань Смоленск Кострома Ярославль Воронеж"),
        ("cp1251", "Київська Львівська Одеська Харківська Полтавська Черкаська"),
        ("koi8-r", "Москва Тверь Калуга Рязань Смоленск Кострома Ярославль Воронеж"),
        ("gbk", "北京市 天津市 河北省 山西省 辽宁省 吉林省"),
        ("gbk", "海淀区 朝阳区 丰台区 通州区 昌平区"),
        ("big5", "臺北市 新北市 桃園市 宜蘭縣 彰化縣"),
        ("cp949", "서울특별시 부산광역시 경기도 강원도 충청북도"),
        ("cp932", "北海道 青森県 岩手県 宮城県 東京都"),
        ("cp1250", "Łódź Kraków Gdańsk Poznań Wrocław Białystok Rzeszów Częstochowa"),
        ("cp1250", "Plzeň Děčín Třebíč Přerov Havířov Břeclav Kroměříž"),
        ("cp1252", "Ñuñoa Maipú Valparaíso Concepción Peñalolén"),
        ("cp1253", "Αττική Θεσσαλονίκη Κρήτη Ήπειρος Θεσσαλία Πελοπόννησος Μακεδονία"),
    ],
)
def test_a_code_page_is_found(codec, names):
    text = "area,mean,se\n" + "".join(f"{name},1,1\n" for name in names.split())
    assert sk.read_estimates(opened(text.encode(codec))).names == tuple(names.split())


@pytest.mark.parametrize(
    ("row", "cell", "text"),
    [
        (' table:number-rows-repeated="9999"', "", "x" * 30_000),
        ("", ' table:number-columns-repeated="9999"', "x" * 30_000),
        ("", "", '<text:s text:c="200000000"/>'),
    ],
    ids=["rows", "columns", "spaces"],
)
def test_repeated_text_is_measured_before_a_sheet_is_opened(monkeypatch, row, cell, text):
    monkeypatch.delattr("python_calamine.CalamineWorkbook")
    cell = f'<table:table-cell{cell} office:value-type="string"><text:p>{text}</text:p>'
    last = f"<table:table-row{row}>{cell}</table:table-cell></table:table-row></table:table>"
    with pytest.raises(sk.InputError, match="over the limit of 100,000,000 bytes"):
        sk.read_estimates(ods_with(b"</table:table>", last.encode()))


def test_one_long_text_across_the_top_rows_is_refused():
    book = Workbook(workbook := io.BytesIO())
    sheet = book.add_worksheet()
    for at in range(100):
        sheet.write_row(at, 0, ["a note " * 4000] * 50)
    book.close()
    with pytest.raises(sk.InputError, match="over the limit of 100,000,000 bytes"):
        sk.read_estimates(opened(workbook.getvalue()))
