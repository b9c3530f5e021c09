import pytest

import saekit as sk


def test_california_matches_the_survey_packages_apipop():
    schools = sk.datasets.california_schools()
    assert (len(schools), schools.area.nunique()) == (6194, 57)
    assert schools.api_2000.mean() == pytest.approx(664.7126, abs=1e-4)
    assert "California Department of Education" in schools.attrs["credit"]


def test_salt_lake_codes_keep_their_zeros():
    rows = sk.datasets.salt_lake_pumas(table=6, year=2010)
    assert rows.area.tolist() == [f"0050{d}" for d in range(1, 8)]
    assert rows.n.sum() == rows.national_n[0] == 137
    assert "not to be cited without their permission" in rows.attrs["credit"]


def test_each_call_gives_a_fresh_frame():
    spoiled = sk.datasets.five_districts("similar_large")
    spoiled.loc[0, "n"] = 0
    assert sk.datasets.five_districts("similar_large").n.tolist() == [45, 30, 15, 10, 8]


def test_an_unknown_choice_lists_the_real_ones():
    with pytest.raises(sk.InputError, match="2008, 2009, 2010, 2011, not 2012"):
        sk.datasets.salt_lake_pumas(year=2012)
