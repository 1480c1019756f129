"""A question is a value that an error or a warning carries, and each place words it in its own way."""

import pickle
from pathlib import Path

import pytest

import scenarios
import weather
from airhes_base.messages import Message, Proposal, paragraph
from scenarios.compute.pools import attempt
from scenarios.compute.runner import failures
from sim.twin.reading import LogFormat, read_telemetry
from tests.weather import gridded
from tests.weather.test_accounts import rows
from weather import WeatherError

STATIONS = tuple(f"S{number}" for number in range(40))


@pytest.fixture
def network(tmp_path):
    path = tmp_path / "network.csv"
    lines = (rows(f"{name},{number % 9},0.2", hours=range(3)) for number, name in enumerate(STATIONS))
    path.write_text("time,station,wind_m_s,lwc\n" + "".join(lines))
    return path


def refusal(read, *arguments):
    with pytest.raises(WeatherError) as caught:
        read(*arguments)
    return caught.value


def test_a_question_holds_every_choice_though_its_sentence_does_not(network):
    error = refusal(weather.read, network)
    assert (error.question.code, error.question.key) == ("station", "weather.station")
    assert error.question.choices == STATIONS
    assert "S39" not in str(error) and "10 more" in str(error)


def test_only_the_terminal_is_told_of_flags(tmp_path, airhes):
    (path,) = gridded.save(tmp_path, gridded.era5())
    error = refusal(weather.read, path)
    assert error.question.keys == ("weather.latitude_deg", "weather.longitude_deg")
    for words in (str(error), error.message.worded("page")):
        assert "weather.latitude_deg and weather.longitude_deg" in words and "--" not in words
    assert airhes("weather", "inspect", str(path)).refuses("--lat and --lon")


def test_a_question_comes_back_from_another_process(network):
    error = pickle.loads(pickle.dumps(refusal(weather.read, network)))
    assert type(error) is WeatherError and error.question.choices == STATIONS

    outcome = pickle.loads(pickle.dumps(attempt(lambda _: weather.read(network), None, ())))
    with pytest.raises(scenarios.ScenarioError) as caught:
        failures(["the only case"], [outcome])
    assert caught.value.question == error.question


def test_a_question_about_a_log_is_answered_in_its_own_table(tmp_path):
    path = tmp_path / "log.csv"
    path.write_text("Local time,water (L/h)\n" + rows("5"))
    question = refusal(read_telemetry, path, LogFormat()).question
    assert (question.code, question.key) == ("time_zone", "telemetry.time_zone")
    assert {"UTC", "-04:00", "America/Santiago"} <= set(question.choices)


def test_a_warning_keeps_its_question_in_the_record_and_in_a_prepared_site(tmp_path):
    path = tmp_path / "mast.csv"
    path.write_text("time,wind_m_s,lwc,T_mast (C)\n" + rows("5,0.2,{wind}"))
    record = weather.read(path)
    weather.save_site(record, tmp_path / "site.nc")
    for each in (record, weather.read(tmp_path / "site.nc")):
        question = weather.warnings(each)[0].question
        assert (question.key, question.choices) == ("weather.names.temperature", ("T_mast (C)",))


def test_joined_sentences_keep_what_they_propose():
    proposal = Proposal({"plant.gas": "helium"})
    message = paragraph(["It leaks.", "", "Try " + Message(proposal) + "."])
    assert message == "It leaks. Try --set plant.gas=helium."
    assert message.proposals == [proposal]


def test_no_reader_writes_a_flag_into_plain_text():
    sources = [*Path(weather.__file__).parent.rglob("*.py")]
    assert sources
    assert not [path.name for path in sources if "--set" in path.read_text("utf-8")]
