"""Whether a place lies in the region that a user wrote after its name."""

import re
import unicodedata
from enum import IntEnum

from ..cache import Reply

_REGIONS = ("country", "country_code", "admin1", "admin2", "admin3", "admin4")
#: Usual names of countries that the service knows by another.
_COUNTRIES = {"usa": "us", "united states of america": "us", "uk": "gb", "great britain": "gb", "uae": "ae"}
#: Postal abbreviations, by country. The service knows these and more, but its replies do not hold them.
_POSTAL = {
    "US": """AL Alabama, AK Alaska, AZ Arizona, AR Arkansas, CA California, CO Colorado, CT Connecticut, DE Delaware,
        DC District of Columbia, FL Florida, GA Georgia, HI Hawaii, ID Idaho, IL Illinois, IN Indiana, IA Iowa,
        KS Kansas, KY Kentucky, LA Louisiana, ME Maine, MD Maryland, MA Massachusetts, MI Michigan, MN Minnesota,
        MS Mississippi, MO Missouri, MT Montana, NE Nebraska, NV Nevada, NH New Hampshire, NJ New Jersey, NM New Mexico,
        NY New York, NC North Carolina, ND North Dakota, OH Ohio, OK Oklahoma, OR Oregon, PA Pennsylvania,
        RI Rhode Island, SC South Carolina, SD South Dakota, TN Tennessee, TX Texas, UT Utah, VT Vermont, VA Virginia,
        WA Washington, WV West Virginia, WI Wisconsin, WY Wyoming""",
    "CA": """AB Alberta, BC British Columbia, MB Manitoba, NB New Brunswick, NL Newfoundland and Labrador,
        NS Nova Scotia, NT Northwest Territories, NU Nunavut, ON Ontario, PE Prince Edward Island, QC Quebec,
        SK Saskatchewan, YT Yukon""",
    "AU": """ACT Australian Capital Territory, NSW New South Wales, NT Northern Territory, QLD Queensland,
        SA South Australia, TAS Tasmania, VIC Victoria, WA Western Australia""",
}
_STATES = {tuple(each.lower().split(maxsplit=1)) for listed in _POSTAL.values() for each in listed.split(",")}
_LONGEST_CODE = 3


class RegionMatch(IntEnum):
    """How a region names a place's own, the best first."""

    #: "CA" is California before it is Canada, as it is to the service.
    STATE_CODE = 0
    WHOLE = 1
    #: As "Virginia" in "West Virginia".
    IN_PART = 2
    NONE = 3


def plain(text: object) -> str:
    """Without accents, case and punctuation."""
    letters = "".join(each for each in unicodedata.normalize("NFKD", str(text)) if not unicodedata.combining(each))
    return " ".join(re.findall(r"\w+", letters.casefold().replace(".", "")))


def is_code(region: str) -> bool:
    code = plain(region)
    return len(code) <= _LONGEST_CODE and code.isascii() and code not in _COUNTRIES


def region_match(match: Reply, region: str, is_confirmed: bool = False) -> RegionMatch:
    """`is_confirmed` says that the service gave this match for this region."""
    wanted = _COUNTRIES.get(plain(region), plain(region))
    own = [plain(match[name]) for name in _REGIONS if match.get(name)]
    if (wanted, plain(match.get("admin1"))) in _STATES:
        return RegionMatch.STATE_CODE
    if wanted in own:
        return RegionMatch.WHOLE
    if is_confirmed and is_code(region):
        return RegionMatch.STATE_CODE
    is_word = len(wanted) > 2  # "DE" is not the "de" of Rio de Janeiro.
    return RegionMatch.IN_PART if is_word and any(f" {wanted} " in f" {each} " for each in own) else RegionMatch.NONE
