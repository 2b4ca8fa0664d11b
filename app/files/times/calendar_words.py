"""The words that dates are written with, in lower case and without accents."""

# ruff: noqa: RUF001 (Turkish and Russian letters are meant)

import re

# English, German, French, Spanish, Italian, Portuguese, Dutch, Swedish, Indonesian, Polish,
# Turkish and Russian. Any first three or more letters serve, if they fit only one month.
_MONTH_NAMES = (
    "january januari janner janvier enero gennaio janeiro styczen stycznia ocak январь января",
    "february februari fevrier febrero febbraio fevereiro luty lutego subat февраль февраля",
    "march marz maerz mrz mars marzo marco maart mrt maret marzec marca mart март марта",
    "april avril abril aprile kwiecien kwietnia nisan апрель апреля",
    "may mai mayo maggio maio mei maj maja mayıs маи мая",
    "june juni juin junio giugno junho czerwiec czerwca haziran июнь июня",
    "july juli juillet julio luglio julho lipiec lipca temmuz июль июля",
    "august augustus augusti aout agosto agustus sierpien sierpnia agustos август августа",
    "september septembre septiembre settembre setembro wrzesien wrzesnia eylul сентябрь сентября",
    "october oktober octobre octubre ottobre outubro pazdziernik pazdziernika ekim октябрь октября",
    "november novembre noviembre novembro listopad listopada kasım ноябрь ноября",
    "december dezember decembre diciembre dicembre dezembro desember grudzien grudnia aralık "
    "декабрь декабря",
)


def _months() -> dict[str, int]:
    fits: dict[str, set[int]] = {}
    for month, names in enumerate(_MONTH_NAMES, 1):
        for name in names.split():
            for length in range(3, len(name) + 1):
                fits.setdefault(name[:length], set()).add(month)
    return {start: months.pop() for start, months in fits.items() if len(months) == 1}


MONTHS = _months()

# Abbreviations with one meaning. IST, CST and the like have several, and count as no zone.
ZONE_HOURS = {
    **{"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "cet": 1, "mez": 1, "cest": 2, "mesz": 2},
    **{"eet": 2, "eest": 3, "msk": 3, "jst": 9, "kst": 9, "aest": 10, "aedt": 11, "bst": 1},
    **{"est": -5, "edt": -4, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7},
}

_FILLER = re.compile(
    r"(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?"
    r"|mo|di|mi|do|fr|sa|so|ma|wo|vr|za|zo|\w+(?:tag|dag)|mittwoch"
    r"|(?:lun|mer|jeu|ven|sam|dim|mie|jue|vie|sab|dom|gio|seg|ter|qua|qui|sex)\w{0,6}|mardi|marte\w+"
    r"|feira|пн|вт|ср|чт|пт|сб|вс|г|[年月日년월일]"
    r"|t|st|nd|rd|th|er|of|at|a|as|las|de|del|um|uhr|kl|h|hrs|[a-z]{1,3}[sd]t"
    r"|utc|gmt|[a-z]{2}t|wib|wita?"
)


def is_filler(word: str) -> bool:
    """Whether a word can stand in a date and add nothing to it: a weekday, a zone, an "of"."""
    return _FILLER.fullmatch(word) is not None
