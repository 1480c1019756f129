"""All that was entered, as the part of the page's address after `#`. A reload or a link brings it back from there.

    v=1&preset=pilot-4&source=files&files=3f9c/mast.csv&set:plant.area_m2=200&files:weather.station=A

A name with a colon is a setting. Before the colon stands what it belongs to: the plant (`set`), another plant
(`aside`), a source of weather, or a tab's own form (`form-plan`) or its log (`log-nets`).
"""

from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from urllib.parse import parse_qsl, urlencode

from ..definition.layers import preset_data
from ..errors import ScenarioError
from .dropped_files import DroppedFiles
from .inputs import Inputs, Start
from .uploads import Uploads
from .weather_choice import CLIMATES, SOURCES, WeatherChoice

_VERSION = "1"
_FORM = "form-"
_LOG = "log-"


def link_of(inputs: Inputs, uploads: Uploads) -> str:
    pairs = [("v", _VERSION), _base_pair(inputs, uploads), ("source", inputs.source)]
    groups = {"set": inputs.plant_settings, "aside": inputs.set_aside}
    for source, choice in inputs.choices.items():
        if choice.name != WeatherChoice.blank(source).name:
            pairs.append((source, choice.name))
        pairs += [("files", uploads.id_of(path)) for path in choice.files]
        pairs += [("settings-for", uploads.id_of(path)) for path in choice.settings_are_for]
        groups[source] = choice.settings
    for tab, log in inputs.logs.items():
        pairs += [(_LOG + tab, uploads.id_of(path)) for path in log.files]
        pairs += [(f"settings-for-{tab}", uploads.id_of(path)) for path in log.settings_are_for]
        groups[_LOG + tab] = log.settings
    groups |= {_FORM + tab: form for tab, form in inputs.forms.items()}
    pairs += [(f"{group}:{key}", text) for group, settings in groups.items() for key, text in settings.items()]
    return urlencode(pairs, safe=":/,")


def inputs_of(link: str, start: Start, uploads: Uploads) -> Inputs:
    """The inputs that a link holds. Like all that comes through the page, they can name no other file and no code."""
    values = defaultdict[str, list[str]](list)
    groups = defaultdict[str, dict[str, str]](dict)
    for name, text in parse_qsl(link, keep_blank_values=True):
        group, is_setting, key = name.partition(":")
        if is_setting:
            groups[group][key] = text
        else:
            values[name].append(text)
    single = {name: texts[-1] for name, texts in values.items()}
    source = single.get("source", "own")
    is_known = source in SOURCES and set(values["climate"]) <= set(CLIMATES)
    if single.get("v") != _VERSION or not is_known:
        raise ScenarioError("this link is cut short, or from a later airhes. It was not opened.")

    choices = {name: replace(WeatherChoice.blank(name), settings=groups[name]) for name in SOURCES}
    for name in single.keys() & {"climate", "place"}:
        choices[name] = replace(choices[name], name=single[name])
    choices["files"] = replace(
        choices["files"],
        files=tuple(map(uploads.path_of, values["files"])),
        settings_are_for=tuple(map(uploads.path_of, values["settings-for"])),
    )
    forms = {name.removeprefix(_FORM): form for name, form in groups.items() if name.startswith(_FORM)}
    logs = {
        tab: DroppedFiles(
            files=tuple(map(uploads.path_of, values[_LOG + tab])),
            settings=groups[_LOG + tab],
            settings_are_for=tuple(map(uploads.path_of, values[f"settings-for-{tab}"])),
        )
        for tab in (name.removeprefix(_LOG) for name in single if name.startswith(_LOG))
    }
    return Inputs(start, _base_of(single, start, uploads), source, choices, groups["set"], groups["aside"], forms, logs)


def _base_pair(inputs: Inputs, uploads: Uploads) -> tuple[str, str]:
    if isinstance(inputs.base, Path):
        return "dropped", uploads.id_of(inputs.base)
    return ("preset", inputs.base) if inputs.base else ("given", inputs.plant_name)


def _base_of(values: dict[str, str], start: Start, uploads: Uploads) -> str | Path | None:
    if "dropped" in values:
        return uploads.path_of(values["dropped"])
    if values.get("preset") in preset_data():
        return values["preset"]
    if values.get("given") == start.scenario.name:
        return Inputs.first(start).base
    name = values.get("given") or values.get("preset") or "another"
    raise ScenarioError(
        f"this link is for the scenario {name}, which this page does not have, so it was not opened. Start `airhes "
        "serve` with that scenario, and open the link there."
    )
