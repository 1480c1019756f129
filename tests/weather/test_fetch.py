import subprocess
import sys
import threading
from collections import Counter

import pytest

from tests.helpers import QUICK, ROOT
from tests.weather.stand_in import KEY, MOST_NETCDF_FIELDS, fields_in
from weather.fetching import DownloadPlan

FETCH = ("weather", "fetch", "--lat", "28.3", "--lon", "-16.55", "--years", "2019", "--step", "6")
FIRST = "ground_2019-01-01_2019-01-31.nc"


@pytest.fixture
def waits(monkeypatch):
    waits = []
    monkeypatch.setattr("weather.fetching.cds.job_queue.sleep", waits.append)
    return waits


def days_asked(requests):
    return Counter(("pressure_level" in each, *each["month"], day) for each in requests for day in each["day"])


def test_a_dry_run_needs_no_key_and_sends_nothing(airhes, store, monkeypatch):
    monkeypatch.delenv("CDSAPI_KEY")
    requests = airhes(*FETCH, "--elevation", 100, "--dry-run", "--json").json["requests"]
    assert (set(days_asked(each["request"] for each in requests).values()), len(requests)) == ({1}, 36)
    assert requests[1]["dataset"] == "reanalysis-era5-pressure-levels"
    assert requests[1]["request"]["area"] == [28.35, -16.6, 28.15, -16.4]
    assert requests[1]["request"]["pressure_level"][-1] == "600"  # The first above 3600 m: 650 hPa is at 3591.
    assert airhes(*FETCH).refuses("no key", ".cdsapirc")
    assert store.requests == []


def test_a_killed_fetch_goes_on_and_its_output_runs(airhes, store, tmp_path):
    reached, killed = threading.Event(), threading.Event()

    def stall(job, content):
        if job == 10:
            reached.set()
            killed.wait(60)
        return content

    store.sending = stall
    with subprocess.Popen([sys.executable, "-m", "scenarios", *FETCH, "--json"], cwd=ROOT) as process:
        assert reached.wait(60)
        process.kill()
    killed.set()
    outcome = airhes(*FETCH, "--out", "era5")
    assert (outcome.code, KEY in outcome.out + outcome.err) == (0, False)
    assert set(days_asked(store.requests).values()) == {1}
    summary = airhes("run", "pilot-3", "--weather", "era5/site.nc", *QUICK).json
    assert (summary["hours"], summary["missing_hours"], summary["water_m3"] > 0) == (pytest.approx(8760), 0, True)
    asked = len(store.requests)
    assert (airhes(*FETCH, "--json").json["samples"], len(store.requests)) == (1460, asked)


def test_a_request_that_is_too_large_is_split(airhes, store):
    def refusal(request):
        if request["month"] == ["03"]:
            return 400, "Enough"
        return (403, "cost limits exceeded") if "pressure_level" in request and len(request["day"]) > 5 else None

    store.refusal = refusal
    assert airhes(*FETCH).refuses("Enough", "is kept")
    assert [len(each["day"]) for each in store.requests[:7]] == [31, 16, 8, 4, 4, 4, 4]
    left = airhes(*FETCH, "--dry-run", "--json").json["requests"]
    assert min(each["request"]["month"][0] for each in left) == "03"


def only_the_first_piece(request):
    return (400, "Enough") if "pressure_level" in request else None


def cached(tmp_path):
    return [path.name for path in tmp_path.glob("cache/*/*/*")]


def test_failures_and_broken_files_are_tried_again_after_longer_waits(airhes, store, waits, tmp_path):
    store.refusal = lambda request: (503, f"Busy for {KEY}") if len(store.requests) not in (3, 4) else None
    sendings = iter([lambda content: content[:100], lambda content: bytes(len(content)), bytes])
    store.sending = lambda job, content: next(sendings)(content)
    outcome = airhes(*FETCH)
    assert outcome.refuses("503", "run this again") and KEY not in outcome.err
    assert waits == [2, 6, 20, 60, 2, 6, 20, 60, 180]
    assert (len(store.files), cached(tmp_path)) == (2, [FIRST])  # Only the spoilt file needs a new job.


def test_failed_polls_keep_the_job_and_the_queue_is_shown(airhes, store, waits, tmp_path):
    states = [*["accepted", 502, 503] * 7, *["accepted"] * 30, "running", 500]
    store.refusal, store.queue = only_the_first_piece, lambda job, polls: [*states[polls:], "successful"][0]
    outcome = airhes(*FETCH)
    assert (len(store.files), cached(tmp_path)) == (1, [FIRST])
    assert outcome.refuses("waits in the queue (job 0)", "waits in the queue, after 10 min", "is being worked on")


def test_a_stop_keeps_the_place_in_the_queue_even_of_a_halved_request(airhes, store, waits):
    def refusal(request):
        if request["month"] != ["01"] or "pressure_level" in request:
            return 400, "Enough"
        return (403, "cost limits exceeded") if len(request["day"]) > 16 else None

    store.refusal, store.queue = refusal, lambda job, polls: 503 if polls else "accepted"
    assert airhes(*FETCH).refuses("place in the queue")
    store.queue = lambda job, polls: "successful"
    assert airhes(*FETCH).refuses("Enough")
    assert [len(each["day"]) for each in store.requests if "pressure_level" not in each] == [31, 16]
    assert store.statuses == {0: "successful"}


def test_a_job_that_has_expired_is_submitted_anew(airhes, store, waits, tmp_path):
    store.refusal, store.queue = only_the_first_piece, lambda job, polls: 503
    assert airhes(*FETCH).refuses("503")
    store.queue = lambda job, polls: "successful" if job else 404
    assert (airhes(*FETCH).refuses("Enough"), len(store.files), cached(tmp_path)) == (True, 2, [FIRST])


def test_a_full_queue_is_waited_out_but_a_failed_job_is_not(airhes, store, waits, tmp_path):
    store.queue = lambda job, polls: "rejected" if job < 7 else "successful" if job == 7 else "failed"
    assert airhes(*FETCH).refuses("meets a full queue", "no such data")
    assert (waits, cached(tmp_path)) == ([60, 120, 300, 600, 600, 600, 600], [FIRST])


def test_the_likely_time_counts_the_fields(airhes, store):
    outcome = airhes(*FETCH, "--step", 1, "--elevation", 100, "--dry-run", "--json")
    assert outcome.json["likely_hours"] == pytest.approx(8760 * (5 + 6 * 14) / 28 / 3600)
    assert "8 h in all, and up to 4 min each" in outcome.err


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_key_file_with_a_byte_order_mark(airhes, store, monkeypatch, tmp_path, encoding):
    (tmp_path / "rc").write_text(f"url: {store.url}\r\nkey: {KEY} \r\n", encoding)
    monkeypatch.setenv("CDSAPI_RC", str(tmp_path / "rc"))
    monkeypatch.delenv("CDSAPI_URL")
    monkeypatch.delenv("CDSAPI_KEY")
    store.refusal = only_the_first_piece
    assert (airhes(*FETCH).refuses("Enough"), cached(tmp_path)) == (True, [FIRST])


def test_a_wrong_key_and_an_unaccepted_licence_are_explained(airhes, store, monkeypatch):
    store.refusal = lambda request: (403, "required licences not accepted")
    assert airhes(*FETCH).refuses("licence", "reanalysis-era5-single-levels?tab=download")
    monkeypatch.setenv("CDSAPI_KEY", "another-secret")
    outcome = airhes(*FETCH)
    assert outcome.refuses("does not accept the key") and "another-secret" not in outcome.err


@pytest.mark.parametrize("years", ["10", "1900", "2020-2010", "2020-9999"])
def test_impossible_years(airhes, store, years):
    assert airhes(*FETCH, "--years", years).refuses("years")


@pytest.mark.parametrize("step_h", [1, 3, 6])
@pytest.mark.parametrize("elevation_m", [0, None, 5000])
def test_requests_fit_the_limit_for_netcdf_and_larger_pieces_in_the_cache_stay(tmp_path, elevation_m, step_h):
    plan = DownloadPlan(28.3, -16.55, [2020], elevation_m, step_h, tmp_path)
    plan.folder.mkdir()
    (plan.folder / "levels_2020-01-01_2020-01-16.nc").touch()
    requests = [plan.request(piece) for piece in plan.lacking()]
    assert MOST_NETCDF_FIELDS / 2 < max(map(fields_in, requests)) <= MOST_NETCDF_FIELDS
    days = days_asked(requests)
    assert (len(days), set(days.values()), (True, "01", "16") in days) == (2 * 366 - 16, {1}, False)


@pytest.mark.parametrize("damage", [lambda content: content[:-40], lambda content: content[:99], lambda _: b"{}"])
def test_a_damaged_piece_is_fetched_again(airhes, store, tmp_path, damage):
    store.refusal = only_the_first_piece
    airhes(*FETCH)
    (path,) = tmp_path.glob("cache/*/*/*")
    sound = path.read_bytes()
    path.write_bytes(damage(sound))
    assert airhes(*FETCH).refuses("is damaged", "Enough") and path.read_bytes() == sound
