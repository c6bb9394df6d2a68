import pytest

from tests.draft.drafted import Drafted, index

COUNTRIES = ["Chile", "Kenya", "Namibia", "Bahrain", "Korea", "Peru", "Fiji", "Nepal"]
ISO = ["CHL", "KEN", "NAM", "BHR", "KOR", "PER", "FJI", "NPL"]


def countries(names=COUNTRIES, **columns):
    return index()[:8].assign(Town=names, **columns).rename(columns={"Town": "Country"})


@pytest.mark.parametrize(
    "codes",
    [
        ISO,
        ["CL", "KE", "NA", "BH", "KR", "PE", "FJ", "NP"],
        [152, 404, 516, 48, 410, 604, 242, 524],
    ],
)
def test_iso_codes_place_a_country_whose_name_does_not(tmp_path, codes):
    drafted = Drafted(tmp_path, countries(ISO=codes))
    assert (drafted.spec.unit.code, list(drafted.criteria)) == ("ISO", ["Schools", "Parks"])
    assert [country.alpha_3 for country in drafted.study.countries] == ISO


def test_a_long_table_has_its_codes_too(tmp_path):
    long = countries(Code=ISO).melt(["Country", "Code"], var_name="Indicator", value_name="Value")
    assert [country.alpha_3 for country in Drafted(tmp_path, long).study.countries] == ISO


def test_codes_that_contradict_a_name_are_not_taken(tmp_path):
    olympic = [code.replace("BHR", "BRN") for code in ISO]  # To ISO, that is Brunei.
    assert not Drafted(tmp_path, countries(Code=olympic)).spec.unit.code


def test_the_codes_beside_capitals_are_only_offered(tmp_path):
    capitals = ["Santiago", "Nairobi", "Windhoek", "Manama", "Seoul", "Lima", "Suva", "Kathmandu"]
    drafted = Drafted(tmp_path, countries(capitals, ISO=ISO))
    assert not drafted.study.countries and '# code = "ISO"' in drafted.text
