"""What a column's name says that it holds, in the languages of the places that have dengue."""

import re
from enum import Enum
from functools import lru_cache
from unicodedata import combining, normalize


class Meaning(Enum):
    """What a name can say. The values are for messages."""

    PATIENT = "the number of a patient"
    ID = "a code"
    POSITION = "a position"
    DEATHS = "deaths"
    OTHER_DISEASE = "another disease"
    RUNNING_TOTAL = "a running total"
    RATE = "a rate"
    POPULATION = "a population"
    RAIN = "rain"
    OTHER_WEATHER = "other weather than the air's temperature"
    TEMPERATURE = "a temperature"
    MULTIPLIER = "a multiplier"
    PERSON = "something about a person"
    CASES = "cases"
    OTHER_COUNT = "a count of something else"
    CALENDAR = "a time"
    AMOUNT = "an amount"  # Of anything.


def _words(whole: str, anywhere: str = "") -> re.Pattern[str]:
    """Return a pattern for whole words, with _ for a space, and for parts in scripts that write no spaces."""
    patterns = [rf"\b(?:{'|'.join(whole.split())})(?![a-z])".replace("_", " "), *map(simple, anywhere.split())]
    return re.compile("|".join(patterns))


@lru_cache(2**14)
def simple(name: str) -> str:
    """Return a name in lower case, without accents, with single spaces between its words."""
    bare = "".join(char for char in normalize("NFKD", name) if not combining(char))
    return " ".join(re.findall(r"[^\W_]+|%", normalize("NFC", bare).lower().replace("đ", "d")))


def words_of(name: str) -> str:
    """Return a simple name, in which wordsThatRunTogether are parted."""
    return simple(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))


CALENDAR = {
    "year": _words(r"(?:iso|epi|mmwr)?years? yyyy yr anos? anio annee tahun nam", "年 년 연도 ปี"),
    "month": _words("months? mm mo mes mois bulan thang", "月 월 เดือน"),
    "day": _words("days? dd dy dia jour hari ^[日일]$"),
    "week": _words(
        r"(?:iso|epi|e|mmwr|cdc)?(?:weeks?|wk) weeknum\w* weekofyear semanas? semaine sem se ew minggu tuan",
        "周 週 สัปดาห์",
    ),
    "ordinal": _words("doy yday dayofyear day_of_(?:the_)?year"),
    "hour": _words("hours? horas? hr hh heure jam minutes? minutos? time", "时间 時間 時刻 小时"),
    "date": _words("dates? datetime timestamp data dt fecha datum tanggal ngay time", "日期 日付 날짜 일자 วันที่"),
}
SEROTYPE = re.compile(r"\b(?:denv?|dengue(?: virus)?|dv|s[eo]rot[iy]p[eo]|type|tipo) ?([1-4])\b")
TOTAL = _words(
    r"(?:sub)?tota(?:l|ls|les|is) sum soma suma all overall todos todas annual anual yearly jumlah tong",
    "合计 总计 合計 總計 합계 รวม",
)

_CASE = "(?:cases?|casos?|patients?|pacientes?|notific\\w*|records?|persons?|subjects?|ficha)"
_NUMBER_OF = "(?:id|no|nr|nro|num|number|numero|code|codigo)"
# In order: the first that fits holds, so "dengue deaths" are deaths and "cases per 100,000" a rate.
_MEANINGS = {
    Meaning.PATIENT: re.compile(
        rf"^(?:{_CASE} ?id|id {_CASE}|(?:case|patient|record) {_NUMBER_OF}|patient|paciente|nu notific|mrn)$"
    ),
    Meaning.ID: _words(r"id ids fid objectid cod\w* geocod\w* index unnamed ibge fips zip ubigeo ^(?:no|nr|row)$"),
    Meaning.POSITION: _words(r"lat latitude? lon lng long longitude? coord\w* altitude? elevation"),
    Meaning.DEATHS: _words(
        r"deaths? dead died killed muertos deceased fatal\w* mortal\w* obitos? mortes? muertes? defunc\w* "
        r"fallecid\w* deces meninggal kematian tu_vong cfr",
        "死亡 사망 เสียชีวิต ตาย",
    ),
    Meaning.OTHER_DISEASE: _words(r"zika\w* zikv chik\w* malaria covid\w* influenza measles cholera oropouche"),
    Meaning.RUNNING_TOTAL: _words(r"cum cumul\w* ac+um\w* ytd to_date kumulatif", "累计 累計 累積 누적 สะสม"),
    Meaning.OTHER_WEATHER: _words(
        r"h?umid\w* humedad rh rh2m dew\w* t2mdew orvalho rocio wind\w* vento viento press\w* presion radia\w* ndvi "
        r"evap\w* t?dtr range amplitude? anomal\w* soil solo suelo sea sst water wet_?bulb t2mwet svpd kelembaban "
        r"hum snow\w* sunshine cloud\w* uv visibility hpa",
        "湿度 濕度 습도 风速 風速 气压 気圧 ความชื้น",
    ),
    Meaning.RAIN: _words(
        r"rain\w* precip\w* prcp prec prectot\w* ppt chuvas? lluvias? pluv\w* pluie hujan luong_mua",
        "雨量 降水 降雨 강수 ฝน",
    ),
    Meaning.RATE: re.compile(
        r"%|率|อัตรา|\b(?:rates?|ratio|taxa|tasa|taux|percent\w*|pct|porcent\w*|proportion|share|prevalenc\w*|rt)\b"
        r"|(?:per|por|x) ?(?:10+k?\b|million|mil\b|capita)|100 ?(?:k\b|000|mil)"
    ),
    Meaning.POPULATION: _words(
        r"pop popul\w* pobla\w* poptotal inhabitants habitantes residents residentes penduduk dan_so",
        "人口 인구 ประชากร",
    ),
    Meaning.TEMPERATURE: _words(
        r"(?:air|mean|avg|min|max)?temp(?!o\b|orada|oral)\w* t(?:avg|ave|mean|med|min|max|m|as|2m) "
        "celsius fahrenheit suhu nhiet_do",
        "气温 氣溫 気温 温度 溫度 기온 อุณหภูมิ",
    ),
    Meaning.MULTIPLIER: _words(r"mult\w* factor fator"),
    Meaning.PERSON: _words(
        r"age aged idade edad umur sex sexo gender genero birth nasc\w* nacim\w* outcome", "年龄 年齡 性别 性別"
    ),
    Meaning.CASES: _words(
        r"(?:new|total|n|num)?cases? casos? cas kasus so_ca falle denv\d? den\d dbd infections "
        r"notifi(?:cations|cacoes|caciones|cados|ed) incid\w* "
        r"confirm(?:ed|ados) probable provaveis suspected patients pacientes affected infected",
        "病例 发病数 發病數 患者 症例 報告数 报告数 환자 ผู้ป่วย",
    ),
    Meaning.OTHER_COUNT: _words(
        r"traps? mosquito\w* eggs? ovitrap\w* larvae? ovos beds births tests tested doses vaccin\w* area cost "
        r"price weights? "
        r"peso trips passengers commuters flows? distance duration searches tweets? visitors "
        r"gdp income households dwellings tourists"
    ),
    Meaning.AMOUNT: _words(r"values? valor counts? total n number num freq frequency quantidade cantidad jumlah"),
}
_ANNOTATION = re.compile(
    r"#[a-z][\w +]*|[(\[<].*[)\]>]|[ymda]{1,4}([-/. ][ymdaw]{1,4}){1,2}|[°º] ?[cf]|deg.{0,10}|%|-|mm|m/s|hpa|km|kg"
    r"|units?|persons|people|pessoas|personas|text|string|integer|float|numeric|celsius|fahrenheit|kelvin",
    re.IGNORECASE,
)


@lru_cache(2**14)
def meaning_of(name: str) -> Meaning | None:
    """Return what a name says, or None if it says nothing that we know."""
    words = words_of(name)
    found = [meaning for meaning, pattern in _MEANINGS.items() if pattern.search(words)]
    if Meaning.CASES in found and Meaning.PERSON in found:
        found.remove(Meaning.PERSON)  # Cases of some age.
    if found and found[0] is not Meaning.AMOUNT:
        return found[0]
    if re.search("[°º] ?[CF]\\b|[℃℉]", name):
        return Meaning.TEMPERATURE
    if re.search(r"[(\[]mm[)\]]|_mm$", name):
        return Meaning.RAIN
    if SEROTYPE.search(words) or re.fullmatch(r"(total )?dengue( fever| total)?", words):
        return Meaning.CASES
    is_calendar = any(pattern.search(words) for pattern in CALENDAR.values())
    if is_calendar and not re.search(r"\b(total|counts?)\b|\bvalues?$", words):
        return Meaning.CALENDAR
    return found[0] if found else None


def is_annotation(cells: list[str]) -> bool:
    """Say whether a row gives the units, types or HXL tags of the columns, and neither their names nor data."""
    filled = [cell for cell in cells if cell]
    return sum(_ANNOTATION.fullmatch(cell) is not None for cell in filled) > len(filled) / 2
