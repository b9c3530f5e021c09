"""What the usual headers mean."""

import re
from functools import lru_cache
from typing import NamedTuple
from unicodedata import normalize

# Where a file has several columns that name the areas, the earliest word here wins.
WORDS = {
    "area": "area, area name, district, district name, county, county name, region, domain, "
    "municipality, name, code, area code, district code, county code, geoid, fips, id, index",
    "estimate": "estimate, direct, direct estimate, mean, est",
    "variance": "variance, var, sampling variance, vardir",
    "se": "se, s e, standard error, std error, std err, stderr, direct se",
    "cv": "cv, coefficient of variation, rse, relative standard error",
    "margin": "margin of error, moe, margin",
    "n": "n, sample size, sample",
    "size": "size, population, population size, pop",
    "clusters": "clusters, n clusters, number of clusters, psus, n psu, n psus",
    "freedom": "freedom, degrees of freedom, df, dof, degf",
}
# These count only where the table has none of the words above for the same role.
FURTHER_WORDS = {
    "area": "small area, geographic area name, geography name, geo display label, location name, "
    "areanm, local authority, local authority name, geography, geo, location, borough, ward, "
    "tract, geo id, geo id2, location id, areacd, geography code, mnemonic, dguid, fips code, "
    "county fips, 5 digit fips code, province, state name, state, country",
    "estimate": "direct est, value, data value, obs value, point estimate",
    "cv": "coef var, coeff var",
    "margin": "conf, margin error",
    "n": "samp size",
}
# Too unsure to act on, but worth a remark if a header has one of them among its words.
COUNT_HINTS = {
    "n": {"n", "sample", "respondents", "responses", "interviews", "unweighted", "nobs"},
    "size": {"pop", "population", "residents", "inhabitants"},
}
MEANINGS = {
    word: role
    for vocabulary in (WORDS, FURTHER_WORDS)
    for role, words in vocabulary.items()
    for word in words.split(", ")
}
_UNSPACED = {word.replace(" ", ""): word for word in MEANINGS} | {word: word for word in MEANINGS}
SPREADS = {
    "variance": "variance",
    "se": "standard error",
    "cv": "coefficient of variation",
    "margin": "margin of error",
}
LIMITS = {"lower": "lower confidence limit", "upper": "upper confidence limit"}
PRECISION = SPREADS | LIMITS
ROLES = {
    "area": "area",
    "estimate": "estimate",
    **PRECISION,
    "n": "sample size",
    "size": "population",
    "clusters": "number of clusters",
    "freedom": "degrees of freedom",
}
# What an estimate's header may say of its kind. The first that fits counts.
KIND_WORDS = {
    "percent": r"%|percent|per cent\b|\bpct\b|\d{3,4}pe$",
    "average": r"\b(mean|median|average|avg|per|ratio|index)\b",
    "rate": r"\b(rate|share|proportion|prevalence)\b",
    "total": r"\b(count|counts|cases|total|number)\b",
}

# A longer header begins or ends with one of these, and the rest says what is measured: income_se.
AFFIXES = {
    "lower": "lower|low|lo|lcl|lci|lb|lwr|ll|l(?= ?9)",
    "upper": "upper|high|hi|up|ucl|uci|ub|upr|ul|u(?= ?9)",
    "cv": "cv|rse|coefficient of variation|relative standard error|coeff? var",
    "margin": "margin of error|moe|conf$",
    "se": "standard error|std error|std err|stderr|se",
    "variance": "variance|var",
    "estimate": "estimate|est|raw ?value|value|mean|pt",
}
_LEVELS = "68|80|90|95|99"
_FILLER = "ci|cl|c i|conf|confidence|credible|interval|limit|bound|level|of|for"
_BEFORE = rf"(?:(?:(?:{_LEVELS}) ?)?(?:{_FILLER}) ?)*"
_AFTER = rf"(?: ?(?:{_FILLER}|(?:{_LEVELS})(?: [08])?))*"
_FORMS = [
    (role, re.compile(form.format(f"{_BEFORE}(?:{affix}){_AFTER}")))
    for form in (rf"(?:(?:{_LEVELS}) )?{{}}()", "(.+?) {}", "{} (.+)")
    for role, affix in AFFIXES.items()
]
# The Census Bureau's B19013_001E, DP03_0119PM and B19013_M001.
CENSUS_VARIABLE = re.compile(r"([A-Z]{1,2}\d{2,6}[A-Z]{0,3}(?:_C\d\d)?)_([EM]?)(\d{3,4}P?)([EM]?)")


class Meaning(NamedTuple):
    role: str | None
    subject: str = ""  # what the header says besides, such as "income"


def plain(title: str) -> str:
    """A header without its letter case, punctuation or units in brackets."""
    return words_in(re.sub(r"\(.*?\)|\[.*?\]", " ", title))


def words_in(title: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z]|CI|ID)", " ", normalize("NFKC", title))
    return " ".join(re.findall(r"[^\W_]+", spaced.casefold()))


@lru_cache(maxsize=4096)
def meaning_of(title: str) -> Meaning:
    if len(title) > 400 or title.startswith("Annotation of"):
        return Meaning(None)
    if title.endswith(" (code)") and role_of(title.removesuffix(" (code)")) != "area":
        return Meaning(None)  # the numbers behind Stata's labels
    if (code := CENSUS_VARIABLE.fullmatch(title)) and (kind := code[2] or code[4]):
        return Meaning("estimate" if kind == "E" else "margin", f"{code[1]} {code[3]}".lower())
    if re.search(r"\bconf ?%$", title, re.I):  # Nomis: the standard error, in percent of the figure
        return Meaning("cv", plain(title).removesuffix("conf").strip())
    if MEANINGS.get(plain(title.partition(":")[0])) == "area":  # "local authority: district"
        return Meaning("area")
    title = re.sub(rf"(?<![\d.])({_LEVELS})(\.\d)? ?(%|percent\b|per cent\b)", r" \1 ci ", title)
    bracketed = _by_affix(words_in(title))
    if bracketed.role in LIMITS and not bracketed.subject.startswith(("size", "pop")):
        return bracketed  # "95% CI (lower)"
    role = MEANINGS.get(_usual(title))
    meaning = Meaning(role) if role else _by_affix(plain(title))
    relative = meaning.role in ("se", "margin") and re.search(r"\brel(ative)?\b", words_in(title))
    return Meaning(None) if relative else meaning


def _usual(title: str) -> str:
    """The usual header that this one is, even with its spaces left out."""
    return _UNSPACED.get(words := plain(title), words)


def _by_affix(words: str) -> Meaning:
    for role, form in _FORMS:
        if found := form.fullmatch(words):
            return Meaning(role, found[1])
    return Meaning(None)


def role_of(title: str) -> str | None:
    """The role of a header that leaves no doubt, as "se" does and "SE London" does not."""
    role, subject = meaning_of(title)
    return role if not subject or "!!" in title or CENSUS_VARIABLE.fullmatch(title) else None


def rank_of(title: str) -> int:
    words = _usual(title.partition(":")[0])
    return list(MEANINGS).index(words) if words in MEANINGS else len(MEANINGS)


def is_common(title: str, role: str) -> bool:
    return plain(title) in WORDS.get(role, "").split(", ")


def kind_in(title: str) -> str | None:
    """What the estimate's header says that its values are, if anything."""
    title = re.sub(rf"\b({_LEVELS}) ?%", "", title)
    words = words_in(title) + " %" * ("%" in title)
    return next((kind for kind, form in KIND_WORDS.items() if re.search(form, words)), None)


def level_in(title: str, estimate: str = "") -> float | None:
    """The confidence level in a header. A number in the estimate's header, too, is not one."""
    if "!!" in title or CENSUS_VARIABLE.fullmatch(title):
        return None
    for found in re.finditer(rf"(?<!\d)(?<!\d\.)((?:{_LEVELS})(?:\.\d)?)(?!\d)", title):
        if len(re.findall(pattern := rf"(?<!\d){found[1]}(?!\d)", title)) > len(
            re.findall(pattern, estimate)
        ):
            return float(found[1]) / 100
    return None
