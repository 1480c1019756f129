"""Rewrites exports that are no plain table as CSV. Each line keeps its number, so that messages can cite it."""

import json
import re
from datetime import datetime, timedelta

_PLACE = ("location_id", "latitude", "longitude", "elevation", "utc_offset_seconds")
_WYOMING_WIDTH = 7


def open_meteo_json(text: str) -> str:
    """As that service writes CSV."""
    replies = json.loads(text)
    replies = replies if isinstance(replies, list) else [replies]
    block = "minutely_15" if "hourly" not in replies[0] and "minutely_15" in replies[0] else "hourly"
    names = [*replies[0][block]]
    units = replies[0][f"{block}_units"]
    rows: list = [_PLACE, *([number, *map(reply.get, _PLACE[1:])] for number, reply in enumerate(replies)), []]
    rows.append(["location_id", *(name if name == "time" else f"{name} ({units[name]})" for name in names)])
    for number, reply in enumerate(replies):
        rows += ([number, *row] for row in zip(*(reply[block][name] for name in names), strict=True))
    lines = [",".join("" if cell is None else str(cell) for cell in row) for row in rows]
    return "\n".join(lines).replace(" (undefined)", "") + "\n"


def open_meteo_csv(text: str) -> str:
    """Of its tables of current, hourly and daily values, only the longest."""
    place, *blocks = re.split(r"\n[,;\t]*\n(?=\W*(?:location_id|time)\b)", text.rstrip("\n"))
    if not blocks:
        return text
    longest = max(blocks, key=lambda block: block.count("\n"))
    others_as_comments = [each if each is longest else re.sub(".+", "#", each) for each in blocks]
    ending = "\n" if text.endswith("\n") else ""
    return "\n\n".join([place, *others_as_comments]) + ending


def wyoming(text: str) -> str:
    """Soundings from the University of Wyoming, each under its time, in fixed columns or as CSV."""
    lines = []
    time = ""
    width = 0
    for line in text.split("\n"):
        stamp = re.search(r"(?i)Observations\b.* at (\d\d) ?(?:Z|UTC) (\d\d? \w{3} \d{4})|^\W*(\d{8})_(\d\d)\W*$", line)
        is_csv = bool(re.search("[,;\t]", line))
        cells = (
            re.split("[;\t]" if re.search("[;\t]", line) else ",", line)
            if is_csv
            else re.findall(f".{{1,{_WYOMING_WIDTH}}}", line)
        )
        cells = [cell.strip(' "').replace(",", ".") for cell in cells]
        if stamp:
            time = f"{stamp[2]} {stamp[1]}:00" if stamp[1] else f"{stamp[3]}{stamp[4]}"
        if cells and re.match(r"PRES\b|hPa$", cells[0]):
            lines.append(",".join(["time" if cells[0] != "hPa" else "UTC", *cells]))
            width = len(cells)
        elif cells and not stamp and re.fullmatch(r"[\d.]+", cells[0]) and time:
            padding = ["" for _ in range(len(cells), width)]
            lines.append(",".join([time, *cells, *padding]))
        else:
            lines.append("")
    if not time:
        raise ValueError("it has no line such as 'Observations at 12Z 22 May 2011'")
    return "\n".join(lines) + "\n"


def stacked_names(text: str) -> str:
    """Davis's columns, whose names stand in two lines that end where their values do."""
    lines = text.split("\n")
    at = next(index for index, line in enumerate(lines) if re.match(r"\s*Date +Time", line))
    first = next(line for line in lines[at + 1 :] if re.match(r"\s*\d", line))
    ends = [word.end() for word in re.finditer(r"\S+(?: [ap]m?\b)?", first)]
    names = [list[str]() for _ in ends]
    for word in (word for line in lines[at - 1 : at + 1] for word in re.finditer(r"\S+", line)):
        names[min(range(len(ends)), key=lambda column: abs(ends[column] - word.end()))].append(word[0])
    rows = ["\t".join(re.findall(r"\S+(?: [ap]m?\b)?", line)) for line in lines[at + 1 :]]
    return "\n".join([*lines[: at - 1], "", "\t".join(map(" ".join, names)), *rows])


def sam_wind(text: str) -> str:
    """An .srw file: a year with no times, under rows of place, names, units and heights."""
    place, _, *rows = ([cell.strip() for cell in line.split(",")] for line in text.rstrip("\n").split("\n"))
    names = [f"{name} {height}m ({unit})" if name else "" for name, unit, height in zip(*rows[:3], strict=False)]
    is_common_year = re.fullmatch(r"(19|20)\d\d", place[4]) and int(place[4]) % 4
    start = datetime(int(place[4]) if is_common_year else 2001, 1, 1)
    step = timedelta(hours=1) / max(len(rows) // 8760, 1)
    lines = [f"latitude,{place[5]},longitude,{place[6]},elevation,{place[7]}", "", "", "", ",".join(["time", *names])]
    return "\n".join(lines + [",".join([f"{start + at * step}", *row]) for at, row in enumerate(rows[3:])]) + "\n"


def meteostat_bulk(text: str) -> str:
    """Meteostat's bulk files, which have no header."""
    return "date,hour,temp,dwpt,rhum,prcp,snow,wdir,wspd,wpgt,pres,tsun,coco\n" + text
