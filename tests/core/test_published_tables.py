"""Tables laid out as statistical offices publish them. tests/files/README.md has the readings."""

import io
import json
import pickle
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import saekit as sk
from saekit.cli import main
from saekit.own_data.advice import reworded
from saekit.own_data.analysis import table_in
from saekit.own_data.offers import table_offers

FILES = Path(__file__).parents[1] / "files"
TREES = ("Alder", "Birch", "Cedar", "Damson", "Elm", "Fir")
CODES = ("09001", "09003", "09005", "09007", "09009", "09011")
A = [52000, 61000, 47500, 70200, 58300, 44100], [2000, 3000, 5000, 1000, 4000, 6000]
B = [63.0, 71.5, 68.2, 77.9, 74.4, 66.1], [2, 1.5, 3, 1, 2.5, 2]
PAY = [np.nan, 400, 420, 440, 460, 480], [np.nan, 20, 21, 22, 23, 24]
MARKED = [np.nan, np.nan, 400, 440, 500, 380], [np.nan, np.nan, 20, 22, 20, 38]
POVERTY = (
    [0.2, 0.35, 0.12, 0.85, 0.41, 0.28, 0.22, 0.5],
    np.sqrt([0.01, 0.012, 0.004, 0, 0.015, 0.008, 0, 0.02]),
)
DISTRICTS, NUMBERS = tuple(map(str, range(101, 109))), tuple("123456")
COUNTIES = tuple(f"{tree} County, Nowhere" for tree in TREES)


def read(text, **options):
    return table_in(io.StringIO(text), **options)


def assert_reads(direct, figures):
    assert_allclose([direct.estimate, direct.standard_error], figures, rtol=2e-3)


@pytest.mark.parametrize(
    ("file", "options", "names", "figures"),
    [
        ("base.csv", {}, COUNTIES, A),
        ("base_numbered.csv", {}, NUMBERS, A),
        ("codes_lost_zero.csv", {}, tuple(code[1:] for code in CODES), A),
        ("area_is_a_number.csv", {"estimate": "grapehect"}, NUMBERS, B),
        ("limits_only.csv", {"level": 95}, TREES, B),
        ("places.csv", {"where": {"Data_Value_Type": "Crude prevalence"}}, TREES, B),
        ("several_years.csv", {"where": {"year": 2023}}, TREES, B),
        ("two_row_header.xlsx", {"estimate": "2023 Pay (£)"}, TREES, PAY),
        ("old.xls", {"estimate": "Pay (£) 2023", "cv": "2023 conf %"}, TREES, PAY),
        ("uk_marks.csv", {}, TREES, MARKED),
        ("roundoff_variance.csv", {}, DISTRICTS, POVERTY),
        ("stata.dta", {}, DISTRICTS, POVERTY),
        ("table.parquet", {}, DISTRICTS, POVERTY),
        ("table.ods", {}, DISTRICTS, POVERTY),
        ("spaces.txt", {"estimate": "y", "variance": "D"}, NUMBERS, B),
        ("milk_headers.csv", {}, NUMBERS, B),
    ],
)
def test_each_file_gives_its_reading(file, options, names, figures):
    direct = sk.read_estimates(FILES / file, **options)
    assert direct.names == names
    assert_reads(direct, figures)


def test_a_census_download_needs_no_options():
    direct = sk.read_estimates(FILES / "acs_download.csv")
    assert_reads(direct, [[*column, *[np.nan] * 3] for column in A])
    assert list(sk.composite(direct).to_frame()["note"][6:]) == [
        "no sample",
        "top-coded",
        "bottom-coded",
    ]
    assert direct.names.aliases["GEO_ID"][0] == "0500000US09001"
    assert direct.names.aliases.keys() == {"NAME", "GEO_ID"}
    assert pickle.loads(pickle.dumps(direct)).names.aliases == direct.names.aliases
    assert_reads(
        table_in(pd.read_csv(FILES / "acs_download.csv")), [direct.estimate, direct.standard_error]
    )


def test_the_example_download():
    direct = sk.read_estimates(sk.datasets.example_file("tri_cities"))
    assert (len(direct.names), direct.unsampled.sum(), direct.estimate[0]) == (67, 2, 101667)
    assert direct.standard_error[0] == pytest.approx(13277 / 1.645, rel=1e-3)


@pytest.mark.parametrize("method", [sk.composite, sk.fay_herriot, sk.hierarchical_composite])
def test_a_controlled_figure_is_exact(method):
    direct = sk.read_estimates(FILES / "acs_controlled.csv")
    assert_reads(direct, [A[0], [0, 0, 0, *A[1][3:]]])
    result = method(direct)
    assert_allclose(result.estimate[:3], A[0][:3])
    assert "pooled variance" not in result.flags


def test_the_census_api_and_its_codes():
    figures = [(100, 16.45), (-666666666, -222222222), (-999999999, -999999999), (200, -555555555)]
    figures += [(-888888888, -888888888), (250001, -333333333), (2, -333333333), (None, None)]
    rows = [["B19013_001E", "B19013_001M", "state", "county"]]
    rows += [[e and str(e), m and str(m), "09", f"00{at}"] for at, (e, m) in enumerate(figures, 1)]
    numbers = pd.DataFrame(rows[1:], columns=rows[0]).apply(pd.to_numeric)
    for direct in (read(json.dumps(rows)), read(numbers.to_csv()), table_in(numbers)):
        assert direct.names.aliases["GEOID"] == tuple(f"0900{at}" for at in range(1, 9))
        none = [np.nan] * 4
        assert_reads(direct, [[100, *none[:2], 200, *none], [10, *none[:2], 0, *none]])
        noted = {note: np.flatnonzero(where).tolist() for note, where in direct.flags.items()}
        assert noted == {"suppressed": [2], "exact": [3], "top-coded": [5], "bottom-coded": [6]}
        assert "'-666666666' means not computed" in " ".join(direct.remarks)


# Each holds the estimates 50 and 60, with standard errors of 2 and 1.
LAYOUTS = {
    "Census annotations": (
        "GEO_ID,NAME,B19013_001E,B19013_001EA,B19013_001M,B19013_001MA\n"
        "Geography,Geographic Area Name,Estimate!!Aged 80,Annotation of Estimate!!Aged 80,"
        "Margin of Error!!Aged 80,Annotation of Margin of Error!!Aged 80\n"
        "1,A,50,null,3.29,null\n2,B,60,null,1.645,null",
        {},
    ),
    "Census labels alone": (
        "Geography,Geographic Area Name,Estimate!!95 and over,Margin of Error!!95 and over\n"
        "1,A,50,3.29\n2,B,60,1.645",
        {},
    ),
    "Census profile": (
        "NAME,DP03_0095E,DP03_0095M,DP03_0095PE,DP03_0095PM\nA,7,1,50,3.29\nB,8,1,60,1.645",
        {"estimate": "DP03_0095PE"},
    ),
    "Census summary file": ("GEO_ID|B19013_E001|B19013_M001\nA|50|3.29\nB|60|1.645", {}),
    "Census table view": (
        "Label (Grouping),A!!Estimate,A!!Margin of Error,B!!Estimate,B!!Margin of Error\n"
        "Total:,9,±1,9,±1\n\xa0\xa0Poor,50,±3.29,60,±1.645",
        {"where": {"Label (Grouping)": "Poor"}},
    ),
    "FactFinder": (
        "GEO.id,GEO.id2,GEO.display-label,HD01_VD01,HD02_VD01\n"
        "Id,Id2,Geography,Estimate; Income,Margin of Error; Income\n"
        "x1,1,A,50,3.29\nx2,2,B,60,1.645",
        {},
    ),
    "tidycensus, wide": ("GEOID,NAME,payE,payM\n1,A,50,3.29\n2,B,60,1.645", {}),
    "SAIPE": (
        "Table with headers in rows 2 and 3,,,,,,,,\n"
        "State FIPS Code,County FIPS Code,Name,Poor,90% CI Lower Bound,90% CI Upper Bound,Income,"
        "90% CI Lower Bound,90% CI Upper Bound\n01,000,Alabama,9,8,10,55,54,56\n"
        "01,001,A,5,4,6,50,46.71,53.29\n01,003,B,4,3,5,60,58.355,61.645",
        {"estimate": "Income"},
    ),
    "SAHIE": (
        " A line of the preamble, and a long one\n"
        * 80
        + "year,statefips,countyfips,iprcat,NUI,nui_moe,PCTUI,pctui_moe,state_name,county_name,\n"
        "2019,01,000,0, 9, 1, 55, 0.3,Alabama ,  ,\n2019,01,001,0, 4, 1, 50, 3.29,Alabama ,A ,\n"
        "2019,01,001,1, 4, 1, 70, 9,Alabama ,A ,\n2019,01,003,0, 5, 1, 60, 1.645,Alabama ,B ,",
        {"estimate": "PCTUI", "where": {"iprcat": 0}},
    ),
    "Fingertips": (
        "Parent Code,Area Code,Area Name,Value,Lower CI 95.0 limit,Upper CI 95.0 limit,"
        "Lower CI 99.8 limit,Upper CI 99.8 limit,Count,Value note\n"
        ",E92000001,England,55,54.9,55.1,54,56,9,\nE92000001,E06000001,A,50,46.08,53.92,40,60,4,\n"
        "E92000001,E10000002,B,60,58.04,61.96,55,65,5,",
        {},
    ),
    "County Health Rankings": (
        ",,,Poor health,,,Smoking,,\n"
        "FIPS,State,County,% Unwell,95% CI - Low,95% CI - High,"
        "% Smokers,95% CI - Low,95% CI - High\n"
        "01000,Alabama,,9,8,10,55,54,56\n01001,Alabama,A,5,4,6,50,46.08,53.92\n"
        "01003,Alabama,B,5,4,6,60,58.04,61.96",
        {"estimate": "% Smokers"},
    ),
    "County Health Rankings, analytic": (
        "5-digit FIPS Code,Name,Smoking raw value,Smoking numerator,"
        "Smoking CI low,Smoking CI high\n"
        "fipscode,county,v009_rawvalue,v009_numerator,v009_cilow,v009_cihigh\n"
        "01001,A,50,4,46.08,53.92\n01003,B,60,5,58.04,61.96",
        {"level": 95},
    ),
    "Nomis": (
        'annual survey of hours and earnings\n\n"sex :","Total"\n\n'
        '"local authority: district / unitary (as of April 2023)","2023",""\n"","number","conf %"\n'
        '\n"A",50,4\n"B",60,1.6667\n\n"","# These figures are suppressed as unreliable."\n'
        '"","Results for 2003 and earlier exclude supplementary surveys."',
        {"estimate": "number"},
    ),
    "Statistics Canada": (
        "GEO,Characteristics,UOM,VECTOR,VALUE,STATUS\n"
        + "".join(
            f'{area},Percent,Percent,v{y}1,{y},E\n{area},"Low 95% confidence interval, percent",'
            f'Percent,v{y}2,{y - w},\n{area},"High 95% confidence interval, percent",Percent,v{y}3,'
            f"{y + w},\n{area},Number of persons,Number,v{y}4,900,\n"
            for area, y, w in (("A", 50, 3.92), ("B", 60, 1.96))
        ),
        {},
    ),
    "one column of limits": ('area,mean,95% CI\nA,50,46.08-53.92\nB,60,"(58.04, 61.96)"', {}),
    "limits in brackets": (
        "area,mean,90% CI (lower),90% CI (upper)\nA,50,46.71,53.29\nB,60,58.355,61.645",
        {},
    ),
    "years over statistics": (
        "Area,2022,,2023,\n,Estimate,SE,Estimate,SE\nA,1,1,50,2\nB,1,1,60,1",
        {"estimate": "2023 Estimate"},
    ),
    "units": ("area,mean,se\n,%,%\nA,50,2\nB,60,1", {}),
    "thousands as units": ("area,mean,se\n,'000,'000\nA,50,2\nB,60,1", {}),
    "dashes for units": ("area,mean,se\n-,-,-\nA,50,2\nB,60,1", {}),
    "a title over row names": ("Table 1,Pay by area,\n,mean,se\nA,50,2\nB,60,1", {}),
    "a code fence": ("```\narea,mean,se\nA,50,2\nB,60,1\n```", {}),
    "labelled units": ("area,mean,cv\nUnit,£,%\nA,50,4\nB,60,1.6667", {}),
    "thousands, said once": ("area,Jobs (thousands),MOE (90%)\nA,50,3.29\nB,60,1.645", {}),
    "thousands, said twice": ("area,Jobs ('000),SE (thousand persons)\nA,50,2\nB,60,1", {}),
    "a rate per thousand": ("area,Births (per 1000),SE (number)\nA,50,2\nB,60,1", {}),
    "full-width digits": ("area,mean,se\nA,５０．０,２\nB,６０,１．０", {}),
    "flags": ("area;mean;se\nA;50,0 u;2E\nB;*60;1 [p]", {}),
    "a level that is an age": ("area,over_80,over_80_moe\nA,50,3.92\nB,60,1.96", {"level": 95}),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_layout(layout):
    direct = read(LAYOUTS[layout][0], **LAYOUTS[layout][1])
    assert direct.names == ("A", "B")
    assert_reads(direct, [[50, 60], [2, 1]])


@pytest.mark.parametrize("mark", ["[c]", "x", "F", "np", "n.p.", ": c", "!", "#", "*", "N", "(D)"])
def test_a_suppressed_cell(mark):
    direct = read(f"area,mean,se\nA,{mark},{mark}\nB,1,1\nC,[x],[z]\nD,:,(X)\n")
    assert direct.unsampled.tolist() == [True, False, True, True]
    assert direct.flags["suppressed"].tolist() == [True, False, False, False]


def test_a_last_row_that_begins_with_a_symbol_is_no_footnote():
    assert read("se,mean,area\n1,1,A\n1,2,B\n**,-,C\n* Provisional\n").names == ("A", "B", "C")


@pytest.mark.parametrize("seed", range(5))
def test_limits_give_back_the_standard_errors(seed):
    rng = np.random.default_rng(seed)
    y, se = rng.normal(0, 50, 20), rng.uniform(1, 2, 20)
    level, z = [(80, 1.281552), (90, 1.644854), (95, 1.959964), (99, 2.575829)][seed % 4]
    limits = {"mean": y, f"lower{level}": y - z * se, f"upper{level}": y + z * se}
    direct = sk.read_estimates(pd.DataFrame({"area": range(20), **limits}))
    assert_allclose(direct.standard_error, se, rtol=1e-6)
    assert "symmetric" not in repr(direct)


def test_lopsided_limits_get_a_remark():
    direct = read("area,mean,a,b\nA,5,3,7\nB,2,1,9\n", lower="a", upper="b", level=95)
    assert "far from symmetric about the estimate in row 3" in repr(direct)


@pytest.mark.parametrize(
    ("source", "options", "words"),
    [
        (
            "limits_only.csv",
            {"margin": "Confidence interval lower"},
            "limit, not a margin.*`lower`",
        ),
        ("limits_only.csv", {}, "`level=95`"),
        ("several_years.csv", {}, "'year', which has '2022' and '2023'.*`where`"),
        ("several_years.csv", {"where": {"year": 2024}}, "'2024'.*'2022' and '2023'"),
        ("several_years.csv", {"where": "year=2023"}, "must map columns to values"),
        ("uncomputed_formulas.xlsx", {}, "formula.* has no saved value. Open .* save it"),
        ("area,mean,lcl,ucl\nA,5,7,3", {"level": 95}, "wrong way round in row 2"),
        ("area,mean,lcl,ucl\nA,50,0.4,0.6", {"level": 95}, "estimate is outside"),
        ("area,mean,lower90,upper95\nA,5,4,6", {}, "differ in level"),
        ("area,Jobs (thousands),SE (persons)\nA,12.5,300", {}, "not in the units of 'Jobs"),
        ("area,mean,se\n,'000,number\nA,12.5,300\nB,9,200", {}, "not in the units of 'mean"),
        ("area,Pay,SE (£ thousands)\nA,12500,0.3", {}, "not in the units of 'Pay'"),
        ("area,Pay ($ million),SE ($000)\nA,12.5,300", {}, "not in the units of 'Pay"),
        ("area,mean,lower\nA,5,4", {}, "upper confidence limit"),
        ("area,over_80,over_80_moe\nA,50,3", {}, "gives no confidence level"),
        ("area,mean,se\nA,x,1\nB,3,1", {}, "a letter, though its precision is given, in row 2"),
        ("area,mean,se\nA,12 k,1\nB,3,1", {}, "text such as '12 k'"),
        ("area,mean,se\nA,about 3,about 1\nB,3,1", {}, "text such as 'about 3'"),
        ("area mean se n\nA 1 2 3\nB 1 3\nC 1 2 3", {}, "cell is missing in row 3"),
    ],
)
def test_a_refusal_names_the_cause(source, options, words):
    with pytest.raises(sk.InputError, match=words):
        sk.read_estimates(io.StringIO(source) if "\n" in source else FILES / source, **options)


def test_one_refusal_says_it_all():
    rows = "".join(f"{area},{year},50,3,9,1\n" for area in "ABC" for year in (1, 2))
    with pytest.raises(sk.InputError) as refusal:
        read(f"place,year,pay,pay_moe,rent,rent_moe\n{rows}")
    for words in ("with `estimate`. Likely: 'pay' and 'rent'", "`where`", "`level=95`"):
        assert words in str(refusal.value)
    assert "Try" not in str(refusal.value)  # since the level is for the user to look up
    in_a_form = reworded(refusal.value, {"estimate": "the menu", "level": "Level"}, "{1} in {0}")
    assert "Name one with the menu" in in_a_form
    assert "set 95 in Level" in in_a_form


@pytest.mark.parametrize(
    ("file", "figures"),
    [("places.csv", B[0]), ("several_years.csv", None), ("two_row_header.xlsx", None)],
)
def test_the_command_that_a_refusal_proposes_works(file, figures, capsys):
    assert main(["estimate", str(FILES / file)]) == 2
    said = capsys.readouterr().err
    assert "`" not in said
    assert main(shlex.split(said.partition("Try: saekit ")[2])) == 0
    table = pd.read_csv(io.StringIO(capsys.readouterr().out))
    assert tuple(table["area"]) == TREES
    assert figures in (None, table["direct"].tolist())


@pytest.mark.parametrize("file", ["spaces.txt", "limits_only.csv", "country_rows.csv"])
def test_a_guess_is_never_proposed_as_a_command(file, capsys):
    assert main(["estimate", str(FILES / file)]) == 2
    assert "Try" not in capsys.readouterr().err


def test_the_command_chooses_rows(capsys):
    flags = ["--where", "year=2023", "--where", "area=Alder", "--where", "area=Fir"]
    assert main(["estimate", str(FILES / "several_years.csv"), *flags]) == 0
    assert pd.read_csv(io.StringIO(capsys.readouterr().out))["direct"].tolist() == [63, 66.1]


def test_the_columns_that_tell_rows_apart():
    kinds = ["Crude prevalence", "Age-adjusted prevalence"]
    assert table_offers(FILES / "places.csv", None, None)[1] == {"Data_Value_Type": kinds}
    assert table_offers(FILES / "base.csv", None, None)[1] == {}
    rows = pd.MultiIndex.from_product([TREES, [1, 2, 3], ["F", "M"]], names=["area", "year", "sex"])
    frame = pd.DataFrame({"count": np.arange(36) % 17, "mean": 1, "se": 1}, rows).reset_index()
    assert table_offers(frame, None, None)[1] == {"year": ["1", "2", "3"], "sex": ["F", "M"]}


def test_codes_stand_in_for_names_that_two_places_share():
    direct = read("id,county,fips,mean,se\n1,Lake,06033,1,1\n2,Lake,17097,2,1\n")
    assert direct.names == ("06033", "17097")
    with pytest.raises(sk.InputError, match="repeated"):
        read("id,county,fips,mean,se\n1,Lake,06033,1,1\n2,Lake,06033,2,1\n")
