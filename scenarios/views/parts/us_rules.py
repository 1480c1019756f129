"""A plant beside the US rules for moored balloons and kites: 14 CFR part 101, subpart B."""

from typing import Literal, NamedTuple

from ...jobs.parts.airspace import FOOT_M, US_CEILING_M, US_NOTICE_M
from ...jobs.parts.sheet import Sheet
from ..wording import count, number

NOT_LEGAL_ADVICE = "This is no legal advice."
SCOPE = (
    "In the US, these rules hold for a moored balloon of more than 6 ft across or 115 cubic feet (3.3 m3), and for a "
    "kite of more than 5 lb (14 CFR 101.1). In a restricted area, only 101.19 and the controlling agency's own limits "
    "hold (101.11). A flight below the top of a structure and within 250 ft of it is exempt from 101.13(a). Other "
    f"countries have their own rules. {NOT_LEGAL_ADVICE} Read the current text, and ask the aviation authority before "
    "you order."
)
_PENNANT_SPACING_M = 50 * FOOT_M


class UsRule(NamedTuple):
    """A limit, and how the plant stands to it."""

    section: str
    limit: str
    plant: str
    verdict: Literal["met", "not met", "check the site", "to provide", "not needed"]


def us_rules(sheet: Sheet) -> list[UsRule]:
    airspace = sheet.airspace
    near_cloud_h = airspace.hours_near_cloud_per_year
    height = f"{number(airspace.highest_m)} m ({number(airspace.highest_m / FOOT_M)} ft)"
    is_high = airspace.highest_m > US_NOTICE_M
    pennants = max(sheet.plant.plant.tether_length_m - US_NOTICE_M, 0) // _PENNANT_SPACING_M + 1
    rules = [
        UsRule(
            "101.13(a)(1)",
            "At least 500 ft (152 m) from the base of any cloud",
            f"In, above or nearer to cloud for {count(near_cloud_h)} h a year",
            "not met" if near_cloud_h else "met",
        ),
        UsRule(
            "101.13(a)(2)",
            "At most 500 ft (152 m) above the ground",
            f"Reaches {height}",
            "not met" if airspace.highest_m > US_CEILING_M else "met",
        ),
        UsRule("101.13(a)(3)", "Ground visibility of 3 miles (4.8 km) or more", "Not simulated", "check the site"),
        UsRule("101.13(a)(4)", "Not within 5 miles (8 km) of an airport's boundary", "Not known", "check the site"),
        UsRule(
            "101.15",
            "Above 150 ft (46 m), notice to the nearest air traffic control facility, 24 h ahead",
            f"Aloft for {count(airspace.hours_aloft_per_year)} h a year",
            "to provide" if is_high else "not needed",
        ),
        UsRule(
            "101.17(a)",
            "From sunset to sunrise, obstruction lights on the balloon or kite and on its lines",
            f"Aloft at night for {count(airspace.hours_at_night_per_year)} h a year; the hose is simulated unlit",
            "to provide" if airspace.hours_at_night_per_year else "not needed",
        ),
        UsRule(
            "101.17(b)",
            "By day, coloured pennants at most 50 ft (15 m) apart from 150 ft up, visible for a mile",
            f"{pennants:,.0f} on the whole tether, which is simulated without them" if is_high else "Stays lower",
            "to provide" if is_high else "not needed",
        ),
    ]
    if sheet.gas:
        limit = "A device that deflates an escaped balloon, automatically and rapidly"
        rules.append(UsRule("101.19", limit, f"Taken to act within {sheet.plant.parts.deflation_s:g} s", "to provide"))
    return rules
