"""What the usual headers mean."""

import re
from functools import lru_cache
from typing import NamedTuple
from unicodedata import normalize

# Where several columns could name the areas, the earliest word here wins.
WORDS = {
    "area": "area, area name, district, district name, county, county name, region, domain, "
    "municipality, name, geo display label, code, area code, district code, county code, geoid, "
    "fips, id, index, small area, geographic area name, geography name, location name, areanm, "
    "local authority, local authority name, geography, geo, location, borough, ward, tract, "
    "geo id2, location id, areacd, geography code, mnemonic, dguid, fips code, puma, "
    "county fips, 5 digit fips code, zip code tabulation area, nombre, nombre comuna, comuna, "
    "municipio, código, province, state name, state, country",
    "estimate": "estimate, direct, direct estimate, mean, est, direct est, value, data value, "
    "obs value, point estimate",
    "n": "n, sample size, sample, samp size",
    "size": "size, population, population size, pop",
    "clusters": "clusters, n clusters, number of clusters, psus, n psu, n psus",
    "freedom": "freedom, degrees of freedom, df, dof, degf",
}
MEANINGS = {w.replace(" ", ""): role for role, words in WORDS.items() for w in words.split(", ")}
SPREADS = {"variance": "variance", "se": "standard error"}
SPREADS |= {"cv": "coefficient of variation", "margin": "margin of error"}
LIMITS = {"lower": "lower confidence limit", "upper": "upper confidence limit"}
PRECISION = SPREADS | LIMITS
ROLES = {"area": "area", "estimate": "estimate", **PRECISION, "n": "sample size"}
ROLES |= {"size": "population", "clusters": "number of clusters", "freedom": "degrees of freedom"}
# A longer header begins or ends with one of these, and the rest says what is measured: income_se.
AFFIXES = {
    "lower": "l[íi]mite inferior|lower|low|lo|lcl|lci|lb|lwr|ll|l(?= ?9)",
    "upper": "l[íi]mite superior|upper|high|hi|up|ucl|uci|ub|upr|ul|u(?= ?9)",
    "cv": "cv|rse|coefficient ?of ?variation|relative ?standard ?error|coeff? ?var",
    "margin": "margin ?of ?error|moe|conf$|^margin(?: ?error)?$",
    "se": "standard ?error|std ?err(?:or)?|se|^s e$",
    "variance": "variance|var|^sampling ?variance$|^vardir$",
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
CENSUS_VARIABLE = re.compile(r"([A-Z]{1,2}\d{2,6}[A-Z]*(?:_C\d+)?)_([EM]?)(\d{3,4}P?)([EM]?)", re.I)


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
    if len(title) > 400 or title.lower().startswith("annotation of"):
        return Meaning(None)
    if (code := CENSUS_VARIABLE.fullmatch(title)) and (kind := code[2] or code[4]):
        return Meaning("estimate" if kind in "Ee" else "margin", f"{code[1]} {code[3]}".lower())
    if re.search(r"\bconf ?%$", title, re.I):  # Nomis: the standard error, in percent of the figure
        return Meaning("cv", plain(title).removesuffix("conf").strip())
    role = MEANINGS.get(_unspaced(title))
    if role == "area" or title.endswith(" (code)"):  # the numbers behind Stata's labels
        return Meaning(role if role == "area" else None)
    if role in ("n", "size") and re.search(r"[(\[].*(%|km|\bha\b|thousand|000|million)", title):
        return Meaning(None)  # no count of people
    title = re.sub(rf"(?<![\d.])({_LEVELS})(\.\d)? ?(%|percent\b|per cent\b)", r" \1 ci ", title)
    bracketed = _by_affix(words_in(title))
    if bracketed.role in LIMITS and not bracketed.subject.startswith(("size", "pop")):
        return bracketed  # "95% CI (lower)"
    meaning = Meaning(role) if role and ":" not in title else _by_affix(plain(title))
    relative = meaning.role in ("se", "margin") and re.search(r"\brel(ative)?\b", words_in(title))
    return Meaning(None) if relative else meaning


def meanings_of(header: list[str], labels: list[str]) -> list[Meaning]:
    """By a title, or else its label. R's tidycensus pairs an estimate payE with a margin payM."""
    pairs = {t[:-1] for t in header if t[-1:] == "E"} & {t[:-1] for t in header if t[-1:] == "M"}
    ends = {"E": "estimate", "M": "margin"}
    paired = {stem + end: Meaning(ends[end], stem.lower()) for stem in pairs for end in ends}
    own = [paired.get(title) or meaning_of(title) for title in header]
    own = [m if m.role else meaning_of(label) for m, label in zip(own, labels, strict=True)]
    # "High blood pressure" is a limit only beside "Low blood pressure".
    lone = {m for m in own if m.subject and not all(Meaning(r, m.subject) in own for r in LIMITS)}
    return [Meaning(None) if m.role in LIMITS and m in lone else m for m in own]


def _unspaced(title: str) -> str:
    return plain(title.partition(":")[0]).replace(" ", "")  # as in "local authority: district"


def _by_affix(words: str) -> Meaning:
    fitting = (Meaning(role, found[1]) for role, form in _FORMS if (found := form.fullmatch(words)))
    return next(fitting, Meaning(None))


def role_of(title: str) -> str | None:
    """The role of a header that leaves no doubt, as "se" does and "SE London" does not."""
    role, subject = meaning_of(title)
    return role if not subject or "!!" in title or CENSUS_VARIABLE.fullmatch(title) else None


def rank(title: str) -> int:
    return [*MEANINGS, _unspaced(title)].index(_unspaced(title))


def is_code(title: str) -> bool:
    """Whether a header is that of a name or a code."""
    words = r"\b(name|code|c[oó]digo|fips|geoid|id)\b|\w(fips|cd|nr)$"
    return role_of(title) == "area" or re.search(words, words_in(title)) is not None


def level_in(title: str, estimate: str = "") -> float | None:
    """The confidence level in a header. A number in the estimate's header, too, is not one."""
    found = re.findall(rf"(?<!\d)(?<!\d\.)((?:{_LEVELS})(?:\.\d)?)(?!\d)", title)
    own = [float(level) / 100 for level in found if found.count(level) > estimate.count(level)]
    return own[0] if own and "!!" not in title and not CENSUS_VARIABLE.fullmatch(title) else None
