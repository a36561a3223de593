"""What a heading says of age and of sex."""

import re
from enum import Enum

from abm.inputs.ages.labels import UNITS, Shape, label_of, labels_behind_date
from abm.inputs.cells import words_of


class Role(Enum):
    """What a column says of a row's ages."""

    LABEL = "band"
    LOW = "first age"
    HIGH = "last age"
    SPAN = "span"
    MIDDLE = "mid-age"


class Sex(Enum):
    """Whom a column or a row counts."""

    MALE = "males?|m[ae]n|boys|hombres?|varones|homens|homem|masculin[oa]s?|masc|laki laki|laki|pria|m|h|l"
    FEMALE = "females?|wom[ae]n|girls|mujer(?:es)?|mulher(?:es)?|fem[ei]nin[oa]s?|fem|perempuan|wanita|f|p"


_AGE = re.compile(r"(?:ages?|edad(?:es)?|idades?|umur|usia|etari[oa]s?|etare[oa]s?)(?P<rest>[a-z]*)")
_ROLES = {
    Role.LOW: "low|lower|lo|l|min|minimum|minim[ao]|from|start|begin|first|desde|inicial|inicio|inferior|awal|dari",
    Role.HIGH: "high|higher|hi|upper|up|u|max|maximum|maxim[ao]|to|end|last|hasta|ate|final|fin|fim|superior|akhir"
    "|sampai",
    Role.SPAN: "span|width|length",
    Role.MIDDLE: "mid|middle|midpoint|midpt|centre|center|central|mean|median|medi[ao]|tengah",
}
_FILLERS = (
    r"groups?|grp|gp|bands?|class|category|cat|range|bracket|interval|bound|limit|point|in|of|the|at|single|five"
    r"|completed?|last birthday|grupos?|gr|faixas?|fx|rangos?|tramos?|de|en|em|por|del?|quinquena\w+|simples?|cumplidos"
    r"|kelompok|golongan|kel|nu|n|x|s|\d+|onset|diagnosis|test|sampling|patient|paciente|participant|and|y|e|sexo?"
)
_UNIT_WORDS = "|".join(UNITS.values())
_SEXES = "|".join(sex.value for sex in Sex)


def role_of(heading: str) -> Role | None:
    """Return what a column says of age, if its heading has no word that is of something else."""
    words = words_of(heading[:100]).replace("last birthday", "").split()
    words = [re.sub(r"^(min|max|mid|mean)(age)$", r"\1 \2", word) for word in words]
    words = " ".join(words).split()
    found = next(filter(None, map(_AGE.fullmatch, words)), None)
    if found is None:
        return None
    rest = [word for word in [*words, found["rest"]] if word and word != found[0]]
    rest = [word for word in rest if not re.fullmatch(f"{_FILLERS}|{_UNIT_WORDS}", word)]
    if not rest:
        return Role.LABEL
    return next((role for role, words in _ROLES.items() if all(re.fullmatch(words, word) for word in rest)), None)


def mentions_age(heading: str) -> bool:
    """Say whether a heading has a word for age or for birth, whatever else it says."""
    return bool(re.search(r"\b(ages?|edad|idade|umur|usia|birth\w*|dob|nasc\w*|nacim\w*|lahir)\b", words_of(heading)))


def unit_of(heading: str) -> float:
    """Return the unit that the heading of a column of ages names, in years."""
    words = [word for word in words_of(heading[:100]).split() if len(word) > 1 or word == "m"]
    named = [years for years, pattern in UNITS.items() if any(re.fullmatch(pattern, word) for word in words)]
    return named[0] if named else 1.0


def sex_in(text: str) -> Sex | None:
    """Return the sex that a text names, unless it names both."""
    words = words_of(text[:100])
    named = [sex for sex in Sex if re.search(rf"\b(?:pop)?(?:{sex.value})\b", words)]
    return named[0] if len(named) == 1 else None


def without_sexes(text: str) -> str:
    """Return the words of a text, but none for a sex."""
    return " ".join(re.sub(rf"\b(?:pop)?(?:{_SEXES})\b", " ", words_of(text[:100])).split())


def band_in(heading: str) -> tuple[str, str] | None:
    """Return the band in a heading and the words beside it, as in "Males 0-4" or "pop_80_plus"."""
    heading = re.sub(r"^X(\d+)\.(\d*)$", r"\1 \2", heading).strip()  # R writes 0-4 as X0.4, and 80+ as X80.
    heading = re.sub(r"^(\d\d?) (\d\d?)$", r"\1-\2", heading)
    if label_of(heading) or (labels_behind_date(heading) and len(heading) < 20):
        return heading, ""
    words = re.split(r"(?<=[ _:])|(?<=^[A-Za-z])(?=\d)|(?<=^pop)(?=\d)", heading[:80])
    for cut in range(1, len(words)):
        first, last = "".join(words[:cut]).strip(" _:"), "".join(words[cut:]).strip(" _:")
        for band, beside in ((last, first), (first, last)):
            label = label_of(band)
            is_bare = label is not None and label.shape is Shape.SINGLE
            if label and not re.search(r"\d", beside) and (not is_bare or not without_sexes(beside) or role_of(beside)):
                return band, beside.strip("()")
    return None
