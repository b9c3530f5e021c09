"""Only proof or an argument removes a row that has a figure, or gives a column its role."""

import csv
import io
import json
import re

import numpy as np
import pandas as pd
import pytest

import saekit as sk
from saekit.own_data.analysis import table_in
from saekit.reading.formats import read_cells

from .test_published_tables import TREES, B, assert_reads, read

ROWS = [*zip(TREES, *B, strict=True)]


def table(header, row):
    lines = (
        row.format(at=at, a=a, y=y, se=se, lo=y - 1.96 * se, hi=y + 1.96 * se)
        for at, (a, y, se) in enumerate(ROWS, 1)
    )
    return "\n".join([header, *lines, ""])


@pytest.mark.parametrize("title", ["poverty_rate", "rate", "percent", "proportion", "prevalence"])
def test_the_one_column_that_is_left_is_the_estimate(title):
    assert_reads(read(table(f"area,year,{title},se,n", "{a},2023,{y},{se},30")), B)


@pytest.mark.parametrize(
    ("header", "row", "options"),
    [
        ('"area" "estimate" "se"', '"{at}" "{a}" {y} {se}', {}),
        ('"estimate"\t"se"', '"{a}"\t{y}\t{se}', {}),
        ('"","place","estimate","se"', '"{at}","{a}",{y},{se}', {}),
        ("AREA,ESTIMATE,SE", "{a},{y},{se}", {}),
        ("area,estimate,se,lower,upper", "{a},{y},{se},{lo},{hi}", {}),
        ("Area,Employed,conf,Retired,conf", "{a},{y},{m},5,1", {"estimate": "Employed"}),
        (
            "Código,Nombre comuna,Pobreza,Límite inferior,Límite superior",
            "110{at},{a},{y},{lo},{hi}",
            {"level": 95},
        ),
    ],
)
def test_a_layout_gives_the_clean_tables_result(header, row, options):
    rows = table(header, row.replace("{m}", "<{se}>"))
    direct = read(re.sub("<(.*?)>", lambda se: str(1.96 * float(se[1])), rows), **options)
    assert direct.names == TREES
    assert_reads(direct, B)


@pytest.mark.parametrize(
    ("header", "row", "words"),
    [
        ("area,estimate,se,lower,upper", "{a},{y},{lo},{lo},{hi}", "'se' and 'lower' disagree"),
        (
            "Código,Nombre comuna,Pobreza,mín,máx",
            "110{at},{a},{y},{lo},{hi}",
            "clearly the estimate",
        ),
        ("area,income,weight", "Alder,{y},{at}", "survey records.*sk.Sample.*lesson 10"),
        ("area,estimate,error", "{a},{y},{se}", "clearly a variance or a standard error"),
        ("place,estimate,se", "{a},1,5,{at}", "more cells than headers"),
    ],
)
def test_a_doubtful_role_is_refused_with_nothing_to_try(header, row, words):
    with pytest.raises(sk.InputError, match=words) as refusal:
        read(table(header, row))
    assert "Try" not in str(refusal.value)


def test_names_that_repeat_across_states_give_way_to_the_joined_codes():
    limits = "95% CI Lower,95% CI Upper"
    header = f"State FIPS Code,County FIPS Code,Name,Poor,{limits},Pay,{limits}"
    text = table(header, "09,00{at},{a},{y},{lo},{hi},5,4,6\n10,00{at},{a},{y},{lo},{hi},5,4,6")
    with pytest.raises(sk.InputError, match="Try adding: estimate='Poor'"):
        read(text)
    direct = read(text, estimate="Poor")
    assert direct.names[:3] == ("09001", "10001", "09002")
    assert_reads(direct, np.repeat(B, 2, axis=1))


def test_no_choice_is_proposed_that_would_leave_few_areas():
    text = table("area,mean,se,births", "{a},{y},{se},1{at}\n{a},1,1,2{at}")
    with pytest.raises(sk.InputError, match="'Alder' is repeated") as refusal:
        read(text)
    assert "Try" not in str(refusal.value)


def test_one_measure_with_an_error_after_it_is_not_taken_for_granted():
    with pytest.raises(sk.InputError, match="Likely: 'pay' and 'rent'"):
        read(table("area,pay,se,rent,note,income_se", "{a},{y},{se},5,ok,1"))


def test_a_table_of_nothing_but_marks_is_refused_in_plain_words():
    with pytest.raises(sk.InputError, match="has no estimates"):
        read(table("area,mean,se", "{a},[c],{se}"))


def test_blocks_are_named_by_their_titles():
    now, before = table("area,mean,se", "{a},{y},{se}"), table("area,mean,se", "{a},1,1")
    text = f"A survey\nYear,2023\n\n{now}\nA survey\nYear,2022\n\n{before}"
    with pytest.raises(sk.InputError, match="'block', which has '2023' and '2022'"):
        read(text)
    assert_reads(read(text, where={"block": 2023}), B)


def test_another_measures_denominator_is_not_the_population():
    text = table("area,pay,pay_se,population,rent,rent_se", "{a},{y},{se},900,5,1")
    assert read(text, estimate="pay").size is None
    assert read(text, estimate="pay", size="population").size[0] == 900
    last = table("area,pay,pay_se,rent,rent_se,population", "{a},{y},{se},5,1,900")
    assert read(last, estimate="pay").size[0] == 900


def test_a_school_districts_code_is_joined_to_its_states():
    rows = [["B19013_001E", "B19013_001M", "state", "school district (unified)"]]
    rows += [["50", "3", "49", "00030"], ["60", "3", "49", "00060"]]
    assert read(json.dumps(rows)).names == ("4900030", "4900060")


def test_a_suppressed_area_is_not_said_to_have_no_sample():
    assert "unsampled" not in repr(read('area,mean,se\nA,1,1\nB,[c],[c]\nC,"250,000+",***\n'))


def test_a_long_wide_table_gives_only_the_columns_in_use():
    header = ",".join([*(f"x{at}" for at in range(40)), "area", "mean", "se"])
    text = header + "".join(f"\n{'0.5,' * 40}{at:05},{at},1" for at in range(600))
    assert read_cells(io.StringIO(text), None, None).cells.shape[1] < 10
    direct = read(text)
    assert (direct.names[-1], direct.estimate[-1]) == ("00599", 599)
    with pytest.raises(sk.InputError, match="more cells than headers in row 602"):
        read(f"{text}\n{'0.5,' * 40}A, B,1,1")


ODD = ["NA", "N", "x", "Total", "All areas", "Norway", "London", "Utah", "Cache, Utah", "*Alpine"]
ODD += ["#5", "(a) Ward", "Notes Valley", "Source du Lac", "1 North", "Per Albin", "Mean", "SE"]
ODD += [
    "Doña Ana",
    "北京市",
    "Hawai`i",
    "O'Brien",
    'The "Old" Town',
    "=1+1",
    "a;b",
    "a|b",
    "-",
    "007",
]
CODES = [
    lambda at, rng: f"{rng.choice([1, 4, 5, 9]):02}{at * rng.choice([1, 10]):03}",
    lambda at, rng: f"{rng.choice(['050', '050', '050', '050', '160'])}0000US49{at:03}",
    lambda at, rng: f"E{rng.choice(['06', '06', '06', '07', '12'])}{at:06}",
    lambda at, rng: str(at + 1),
]


@pytest.mark.parametrize("seed", range(200))
def test_every_row_with_a_figure_is_an_area_or_a_proven_total_or_stops_the_read(seed):
    rng = np.random.default_rng(seed)
    names = rng.permutation([*rng.choice(ODD, 4, replace=False), *TREES]).tolist()
    values = dict(zip(names, rng.normal(50, 5, 10).round(2).tolist(), strict=True))
    rows = [
        [name, CODES[seed % 4](at, rng), values[name], rng.choice([0.5, 1, 2, 2.5, ""])]
        for at, name in enumerate(names)
    ]
    title, notes = [["Table 2: pay, by area"], []] * (seed % 3 > 0), [["Source: us"]] * (seed % 2)
    file = io.StringIO()
    writer = csv.writer(file, delimiter=rng.choice([*",;\t|"]))
    writer.writerows([*title, ["name", "fips", "mean", "se"], *rows, *notes])
    try:
        direct = table_in(io.StringIO(file.getvalue()))
    except sk.InputError as error:
        stopped = str(error)
    else:
        found = dict(zip(direct.names, direct.estimate, strict=True))
        assert found.items() <= values.items()
        stopped, said = "", direct.remarks[-1]
        for name in values.keys() - found.keys():
            assert re.search(
                rf"{re.escape(repr(name))}[^;]*, (by its name|as its code holds)", said
            )
    assert not stopped or re.search(r"may have totals among its areas: rows? \d", stopped)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("county,High blood pressure,SE,Respondents", "{a},{y},{se},20{at}"),
        ("county,pay,se,births", "{a},{y} (a),{se},20{at}"),
        (",CD,NM,estimate,se", "{at},E{at},{a},{y},{se}"),
        ("area,direct,direct_se,estimate,rmse", "{a},{y},{se},{y},1"),
    ],
)
def test_a_role_is_not_given_to_the_next_best_column(header, row):
    with pytest.raises(sk.InputError, match="No column is clearly"):
        read(table(header, row), **({"estimate": "estimate"} if "rmse" in header else {}))


@pytest.mark.parametrize(
    ("header", "row", "foot"),
    [
        ('"county" "pay" "se"', '"{a}" "{a}" {y} {se}', ""),
        ('"","county","pay","se"', '"{a}.2021","{a}",{y},{se}', '"1","Total",70,1'),
        (",pay,pay\n,mean,se\narea,,", "{a},{y},{se}", ""),
        ("area,mean,se\n1,2,3", "{a},{y},{se}", "\nOffice for National Statistics\nCrown"),
        ("area,mean,se,Size (km2)", "{a},{y},{se},0.5", "(6 rows)\n\x1a"),
    ],
)
def test_what_other_programs_add_is_no_area(header, row, foot):
    direct = read(table(header, row) + foot)
    assert (direct.names, direct.size) == (TREES, None)
    assert_reads(direct, B)


def test_areas_that_only_look_like_something_else():
    towns = read("area,mean,se\nA,1,1\nNewcastle upon Tyne,,\nWoods Cross city,,\n")
    assert len(towns.names) == 3
    places = "place_fips,mean,se\n44000,12,1\n44112,5,1\n02000,11,1\n02252,13,1\n"
    assert len(read(places).names) == 4
    both = read("state,county,mean,se\nAL,Lee,1,1\nAR,Lee,2,1\nAL,Dale,2,1\n")
    assert both.names == ("Lee, AL", "Lee, AR", "Dale, AL")
    with pytest.raises(sk.InputError, match="may have totals"):
        read("area,mean,se,n,N\nA,5,1,10,99\nB,6,1,10,99\nC,9,1,10,99\nD,2,1,30,297\n")


def test_a_stored_number_with_three_decimals_is_not_asked_about():
    frame = pd.DataFrame({"area": ["A", "B"], "mean": [12.125, "NA"], "se": [1.125, "NA"]})
    assert table_in(frame).estimate[0] == 12.125


def test_a_table_of_estimates_is_no_map():
    with pytest.raises(sk.InputError, match="holds no map"):
        sk.read_geography(io.StringIO(table("code,name,mean,se", "0{at},{a},{y},{se}")))


@pytest.mark.parametrize(
    "names",
    [
        "Madrid,A Coruña,Lugo,Ourense",
        "Ain,Ardèche,Ariège,Isère,Aube",
        ",".join(f"{name} County New Mexico" for name in ("Doña Ana", *TREES)),
    ],
)
def test_a_few_western_accents_among_many_figures(names):
    text = "area,estimate,se\n" + "".join(f"{name},63.2,1.5\n" for name in names.split(","))
    assert ",".join(table_in(io.BytesIO(text.encode("cp1252"))).names) == names
