"""Every form of one small table gives the numbers that were typed into it."""

import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import saekit as sk
from saekit.reading.source import LIMITS

NAMES = ("Anoia", "Bages", "Ribagorça", "NA")
ESTIMATES, ERRORS, SIZES = [1234.5, 987.25, 1500, 0.5], [2.5, 4, 0.125, 1], [12000, 500, 1500, 90]
CLEAN = """area,estimate,se,size
Anoia,1234.5,2.5,12000
Bages,987.25,4,500
Ribagorça,1500,0.125,1500
NA,0.5,1,90
"""
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
FORMS = {
    **{
        codec: CLEAN.encode(codec)
        for codec in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "Windows lines": CLEAN.replace("\n", "\r\n"),
    "old Mac lines": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "semicolons": CLEAN.replace(",", ";"),
    "decimal commas": EUROPEAN,
    "a separator hint": "sep=;\n" + EUROPEAN,
    "thousands": CLEAN.replace("1234.5", '"1,234.5"').replace("12000", '"12,000"'),
    "European thousands": EUROPEAN.replace("1234,5", "1.234,5").replace("12000", "12.000"),
    "spaced thousands": EUROPEAN.replace("1234,5", "1\u202f234,5").replace("12000", "12 000"),
    "titles": "Table 3. Income, by area,,,\nYear:,2020\n\n" + CLEAN,
    "blank rows": CLEAN.replace("\n", "\n\n,,,\n"),
    "footnotes": CLEAN + "Source: a survey, 2020\n* Provisional,,,\n\nAsk the office for more\n",
    "stray spaces": CLEAN.replace(",", " ,\u00a0 ").replace("Bages", ' "Bages"'),
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "other headers": CLEAN.replace(
        "area,estimate,se,size", "COUNTY,Mean (€),Std. Error,Population"
    ),
    "row names": CLEAN.removeprefix("area"),
    "a repeated header": CLEAN.replace("NA,", "area,estimate,se,size\nNA,"),
    "decomposed accents": CLEAN.replace("ç", "c\u0327"),
}


def read(text, **options):
    return sk.read_estimates(
        io.BytesIO(text if isinstance(text, bytes) else text.encode()), **options
    )


def assert_is_the_table(direct):
    assert direct.names == NAMES
    assert_allclose(
        [direct.estimate, direct.standard_error, direct.size], [ESTIMATES, ERRORS, SIZES]
    )


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append([cell[0] if isinstance(cell, tuple) else cell for cell in row])
            for column, cell in enumerate(row, start=1):
                if isinstance(cell, tuple):
                    sheet.cell(sheet.max_row, column).number_format = cell[1]
    book.save(file)
    return file.getvalue()


ROWS = [["area", "estimate", "se", "size"], *zip(NAMES, ESTIMATES, ERRORS, SIZES, strict=True)]


@pytest.mark.parametrize("form", FORMS)
def test_a_form_of_file(form):
    assert_is_the_table(read(FORMS[form]))


def test_paths_open_files_workbooks_and_frames(tmp_path):
    path = tmp_path / "table.csv"
    path.write_text(CLEAN, "utf-8")
    frame = pd.DataFrame(ROWS[1:], columns=ROWS[0])
    book = workbook(Notes=[["Read me"]], Data=[["A title"], [], *ROWS, [], ["Source: us"]])
    for given in (
        path,
        str(path),
        io.StringIO(CLEAN),
        io.BytesIO(book),
        frame,
        frame.set_index("area"),
    ):
        assert_is_the_table(sk.read_estimates(given))
    assert_is_the_table(sk.read_estimates(read(CLEAN).to_frame()))


@pytest.mark.parametrize("seed", range(10))
def test_random_numbers_survive_either_convention(seed):
    rng = np.random.default_rng(seed)
    values = (rng.normal(size=20) * 10.0 ** rng.integers(-2, 8, 20)).round(2)
    text = "area\tmean\tse\n" + "".join(f"a{d}\t{x:,.2f}\t1\n" for d, x in enumerate(values))
    for form in (text, text.translate(str.maketrans(".,\t", ",.;"))):
        assert read(form).estimate.tolist() == values.tolist()


def test_other_code_pages_are_detected_or_named_and_the_guess_is_shown():
    russian = "area,mean,se\nМосковская область,1,1\nТверская область,2,1\nКалужская область,3,1\n"
    assert read(russian.encode("cp1251")).names[1] == "Тверская область"
    polish = "area,mean,se\nŁódź,1,1\nKraków,2,1\n".encode("cp1250")
    assert read(polish).names == ("Łódź", "Kraków")
    assert "If garbled, set `encoding`" in repr(read(polish))
    assert read(polish, encoding="cp1252").names == ("£ódŸ", "Kraków")


def test_codes_keep_their_zeros_and_a_workbook_is_read_as_shown():
    assert read('code,mean,se\n00501,1,1\n="007",2,1\n1.10,3,1\n').names == ("00501", "007", "1.10")
    rows = [["code", "mean", "cv (%)"], [(501, "00000"), (0.125, "0.0%"), (0.2, "0%")]]
    direct = read(workbook(Data=rows))
    assert (direct.names, direct.estimate[0], direct.standard_error[0]) == (("00501",), 12.5, 2.5)


@pytest.mark.parametrize("mark", ["NA", "-", "..", "", "n/a"])
def test_no_sample(mark):
    direct = read(f"area,mean,se,n\nA,1,1,5\nB,2,1,5\nLas Tres Marías,{mark},{mark},{mark}\n")
    assert direct.unsampled.tolist() == [False, False, True]
    assert "Taken as unsampled, with no estimate: area 'Las Tres Marías'" in repr(direct)


@pytest.mark.parametrize(
    ("header", "cell", "options", "se"),
    [
        ("Variance", "4", {}, 2),
        ("STANDARD ERROR", "4", {}, 4),
        ("cv", "0.1", {}, 5),
        ("cv", "10%", {}, 5),
        ("CV (%)", "0.5", {}, 0.25),
        ("cv", "10", {"cv_unit": "percent"}, 5),
        ("Margin of error (90%)", "3.29", {}, 2),
        ("moe95", "3.92", {}, 2),
        ("MOE", "3.29", {"level": 90}, 2),
        ("error", "4", {"variance": "Error"}, 2),
        ("variance,se", "4,2", {}, 2),
    ],
)
def test_measures_of_precision(header, cell, options, se):
    direct = read(f"area,mean,{header}\nA,-50,{cell}\n", **options)
    assert direct.standard_error[0] == pytest.approx(se, rel=1e-4)


def test_bare_names_at_the_end_are_areas_and_prose_is_not():
    names = ["Newry Mourne and Down District Council Area", "Notes Valley", "Val de la Sabina"]
    ending = "".join(f"{text},,\n" for text in [*names, "Figures are provisional", "1 Revised"])
    direct = read(f"area,mean,se\nA,1,1\n{ending}")
    assert direct.names == ("A", *names)
    assert "'Figures are provisional' and '1 Revised'" in repr(direct)


def test_percent_signs_are_points():
    direct = read("area,mean,se\nA,12.5%,1.5 %\nB,0,2%\n")
    assert (direct.estimate.tolist(), direct.standard_error.tolist()) == ([12.5, 0], [1.5, 2])


def test_it_says_how_it_read_the_columns():
    direct = read("Code,District,Direct,Var,n,N,x\n1,A,1,1,5,50,7\n2,B,2,1,5,60,8\n", auxiliary="X")
    assert direct.columns == {
        "area": "District",
        "estimate": "Direct",
        "variance": "Var",
        "n": "n",
        "size": "N",
    }
    assert "'Var' as the variance" in repr(direct)
    assert direct.auxiliary["x"].to_dict() == {"A": 7, "B": 8}


@pytest.mark.parametrize(
    "name", ["Total", "TOTAL:", "All areas", "Grand total", "State total", "Total1"]
)
def test_a_total_is_never_silently_an_area(name):
    text = f"{CLEAN}{name},1000,1,14090\n"
    with pytest.warns(sk.DegenerateDataWarning, match="Left out as totals: row 6"):
        assert_is_the_table(read(text))
    assert read(text, totals="keep").names[-1] == name


def test_a_total_under_another_name_stops_the_read():
    with pytest.raises(sk.InputError, match=r"may have totals .* row 6 \('Catalonia'\)"):
        read(f"{CLEAN}Catalonia,1000,1,14090\n")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("area,mean,error\nA,1,1\n", "clearly a variance or a standard error.*`variance`, `se`"),
        ("area,mean,var,se\nA,1,4,4\n", "'var' and 'se' disagree.*`variance` or `se`"),
        ("area,mean,direct,se\nA,1,4,4\n", "`estimate`. Likely: 'mean' and 'direct'"),
        ("area,mean,moe\nA,1,4\n", "`level=95`"),
        ("area,mean,cv\nA,1,12\n", "`cv_unit='percent'`"),
        ("area,mean,se\nA,100,5%\n", "name it as `cv`"),
        ("area,mean,se\nA,10%,5%\nB,0.2,5%\n", "percent signs, but not in row 3"),
        ("area;mean;se\nA;1.234;1\n", "'1.234' in row 2.*`decimal`"),
        ("area;mean;se\nA;1.5;1\nB;1,5;1\n", "'1.5' in row 2, but '1,5' in row 3"),
        ("Title\n\narea,mean,se\nA,1,1\nB,1,1\nA,2,1\n", "'A' is repeated, in rows 4 and 6"),
        ("area,mean,var\nA,1,1\nB,1,-1\n", "'var' is negative in row 3"),
        ("area,mean,se\nA,1,1\nB,about 3,1\n", "'about 3' in row 3"),
        ("area,mean,se\nA,1,1\nB,inf,1\n", "'inf' in row 3"),
        ("area,mean,se\nA,1,1\n,2,1\n", "no name in row 3"),
        ("area,mean,se\nA,1,5,1\n", "more cells than headers in row 2"),
        ('area,mean,se\n"A,1,1\nB,1,1\n', "quotation marks .* row "),
        ('area,mean,se\n"A,1,1\nB,1,1\n"C,2,1\nD,2,1\n', "quotation marks"),
        ("area,mean,se,n\nA,1,1,0\n", "sample size is missing or below 1 in row 2"),
        ("area,mean,se,n,size\nA,1,1,9,5\n", "smaller than the sample in row 2"),
        ("area,mean,se\nA,1,1\nWomen\narea,mean,se\nB,1,1\n", "several blocks.*'Women'"),
        ("area,mean,se,mean\nA,1,1,2\n", "several columns called 'mean'"),
        ("area,mean,var\nA,10%,0.04%\n", "variance in percent"),
        (workbook(A=[ROWS[0], ["A", (0.1, "0%"), 0.01, 9]]), "Format both alike"),
        (workbook(A=[*ROWS, ["F", "=B2*2", 1, 9]]), "formula in B6 has no saved value"),
        ("area,mean,se\n", "no rows"),
        ("", "holds no table"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "holds no table"),
        (b"PK\x03\x04 broken", "not a readable workbook"),
        (b"\xd0\xcf\x11\xe0", "not a readable workbook"),
        (workbook(A=ROWS, B=ROWS), "'A', 'B'.*`sheet`"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "bytes",
)
def test_a_refusal_names_the_cause(text, words):
    with pytest.raises(sk.InputError, match=words):
        read(text)


def test_the_options_settle_it():
    assert read("area;mean;se\nA;1.234;1\n", decimal=",").estimate[0] == 1234
    assert_is_the_table(read(workbook(A=[[1, 2], [3, 4]], B=ROWS), sheet="B"))
    assert read("area,mean,se,n\nA,1,1,0\n", n="").n is None


def test_limits(monkeypatch):
    monkeypatch.setitem(LIMITS, "areas", 3)
    with pytest.raises(sk.InputError, match="limit of 3 areas"):
        read(CLEAN)
    with pytest.raises(sk.InputError, match=r"limit of 2,000,000 rows\. Save only the part"):
        read("area,mean,se\n" + "A,1,1\n" * 2_000_001)
    with pytest.raises(sk.InputError, match="limit of 20,000 columns"):
        read("a,b\n" + "1," * 20_001)
    swollen = io.BytesIO()
    with zipfile.ZipFile(swollen, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("sheet.xml", bytes(LIMITS["bytes"] + 1))
    with pytest.raises(sk.InputError, match="over the limit of 100,000,000 bytes"):
        read(swollen.getvalue())
    with pytest.raises(sk.InputError, match="over the limit of 100,000,000 bytes"):
        read(bytes(LIMITS["bytes"] + 1))


def test_microdata_go_through_the_same_reader():
    text = "Survey\n\nplace;y;w\n01;1,5;2\n01;2,5;6\n02;1.000,0;4\n{}Source: us\n"
    areas = pd.DataFrame({"place": ["01", "02"], "size": [8, 4]})

    def sample(extra=""):
        with pytest.warns(sk.DegenerateDataWarning, match="Skipped row 1 as a title"):
            frame = sk.read_table(io.BytesIO(text.format(extra).encode("utf-16")))
        return sk.Sample(frame, area="place", y="y", weight="w", areas=areas)

    assert sk.hajek(sample()).estimate.tolist() == [(2 * 1.5 + 6 * 2.5) / 8, 1000]
    with pytest.raises(sk.InputError, match="not a number in row 7"):
        sample("02;refused;4\n")
    with pytest.warns(sk.DegenerateDataWarning, match="looks like a total, in row 3"):
        sk.read_table(io.StringIO("place,y\nA,1\nTotal,1\n"))
