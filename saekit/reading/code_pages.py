"""Which code page a file that is not Unicode was written in."""

import re
from itertools import pairwise
from math import log

from ..core.errors import InputError

# The commonest letters of each script, in place names above all. Under the wrong page they are few.
CYRILLIC = "оаеинрсткл"
JAPANESE = "都道府県市区町村郡東西南北中山川田島大野本井崎岡福長宮城京阪神愛知広新潟千葉のンー"
COMMON = {
    "cp1251": CYRILLIC,
    "koi8-r": CYRILLIC,
    "cp866": CYRILLIC,
    "cp1253": "αοιετνσρκάίη",
    "cp1255": "יוהלרמאתבנ",
    "cp1256": "اليمونرةبد",
    "cp874": "านรอกงมยลสบี",
    "gb18030": "省市区县州镇乡村东西南北中山江河湖海阳安城平宁新京天津上广川林庆长大庄门台苏浙福建",
    "cp950": "省市區縣州鎮鄉村里東西南北中山江河湖海陽安城平新臺台高雄桃園竹林大義化蘭花蓮投基隆",
    "cp949": "시군구도동읍면리서남북강경광대부산성수양영원인전주천청충울포제안특별역기",
    "cp932": JAPANESE,
    "euc-jp": JAPANESE,
}
CLEAR = 3  # in log likelihood: twenty to one


def from_code_page(data: bytes, name: str, remarks: list[str]) -> str:
    found = re.findall(rb"[A-Za-z\x80-\xff][@-~\x80-\xff]*", data[: 10**6])
    words = list(dict.fromkeys(word for word in found if not word.isascii()))[:500]
    long = b"".join(word for word in words if len(word.strip(b"\xa0")) > 2)
    # A few accents are too little to go on, and are most often Western European.
    is_latin = 2 * sum(byte > 127 for byte in long) <= len(long)
    for codec in ("cp1252", "cp1250") if is_latin else (_other_script(data, words, name),):
        try:
            text = data.decode(codec)
        except UnicodeDecodeError:
            continue
        shown = _shown(words, codec)
        remarks.append(f"Not Unicode, so read as {codec}: {shown}. If garbled, set `encoding`.")
        return text
    raise InputError(f"{name} is not Unicode text. Save it as UTF-8, or set `encoding`.")


def _other_script(data: bytes, words: list[bytes], name: str) -> str:
    if b"\0" in data:
        raise InputError(f"{name} is not text. Save it as CSV or xlsx.")
    scores = {
        codec: _evidence(b" ".join(words).decode(codec, "replace"), common)
        for codec, common in COMMON.items()
    }
    best, second, *_ = ranked = sorted(scores, key=scores.__getitem__, reverse=True)
    if scores[best] >= CLEAR + max(scores[second], 0):
        return best
    shown = {codec: _shown(words, codec) for codec in [*ranked, "cp1250"]}
    readings = "; ".join(f"{c} gives {text}" for c, text in shown.items() if "\ufffd" not in text)
    raise InputError(
        f"{name} is not Unicode text, and its code page is unclear: {readings}. "
        "Set `encoding`, or save it as UTF-8."
    )


def _evidence(text: str, common: str) -> float:
    """The log likelihood that this is real writing, against bytes taken at random."""
    real, random = (0.35, 0.02) if len(common) > 20 else (0.65, 0.3)  # the common letters' share
    letters = [letter for letter in text.casefold() if not letter.isascii()]
    hits = sum(letter in common for letter in letters)
    if len(set(letters) & set(common)) < 3:  # one or two can be chance
        hits = 0
    odd = text.count("\ufffd") + sum(
        before.islower() and after.isupper() for before, after in pairwise(text)
    )
    misses = len(letters) - hits
    return hits * log(real / random) + misses * log((1 - real) / (1 - random)) - CLEAR * odd


def _shown(words: list[bytes], codec: str) -> str:
    return ", ".join(word.decode(codec, "replace")[:30] for word in words[:3])
