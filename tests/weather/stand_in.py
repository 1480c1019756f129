"""A stand-in for the Climate Data Store, on loopback. It speaks as much of the protocol as cdsapi uses."""

import json
import threading
from collections import Counter
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlsplit

import numpy as np
import pandas as pd

from tests.weather import gridded

KEY = "0123-secret-4567"
MOST_NETCDF_FIELDS = 7500
#: What the results of a job that has none say.
ENDINGS = {
    "rejected": ("The job has been rejected", "Number queued requests for this dataset is temporarily limited."),
    "failed": ("The job has failed", "The archive has no such data."),
}


class Server(ThreadingHTTPServer):
    def __init__(self, handler, port=0):
        super().__init__(("127.0.0.1", port), handler)

    @contextmanager
    def serving(self):
        with self:
            threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()
            try:
                yield self
            finally:
                self.shutdown()


class Replier(BaseHTTPRequestHandler):
    def answer(self, content, status=200):
        body = content if isinstance(content, bytes) else json.dumps(content).encode()
        self.send_response(status)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


class Store(Server):
    def __init__(self):
        super().__init__(Handler)
        self.url = f"http://127.0.0.1:{self.server_port}/api"
        self.requests, self.files = [], []
        #: Given a request, gives a status and a message to refuse it with, or None.
        self.refusal = lambda request: None
        #: Given the number of a job and its file, gives what to send.
        self.sending = lambda job, content: content
        #: Given the number of a job and how often it was polled before, gives its status, or a code to fail with.
        self.queue = lambda job, polls: "successful"
        self.polls, self.statuses = Counter(), {}


def fields_in(request):
    return np.prod([len(request.get(axis, [0])) for axis in ("variable", "pressure_level", "month", "day", "time")])


def netcdf_for(request):
    days = [f"{request['year'][0]}-{request['month'][0]}-{day}" for day in request["day"]]
    time = pd.to_datetime([f"{day} {clock}" for day in days for clock in request["time"]])
    levels = np.array(request.get("pressure_level", []), int)
    data = gridded.era5(time, levels) if len(levels) else gridded.era5_ground(time)
    north, west, south, east = request["area"]
    data = data.isel(latitude=[1], longitude=[1])
    return bytes(
        data.assign_coords(latitude=[(north + south) / 2], longitude=[(west + east) / 2]).to_netcdf(engine="scipy")
    )


class Handler(Replier):
    def do_GET(self):
        store, (*_, kind, name) = self.server, urlsplit(self.path).path.split("/")
        if kind == "files":
            self.answer(store.sending(int(name), store.files[int(name)]))
        elif name == "results" and (ending := ENDINGS.get(store.statuses[int(kind)])):
            self.answer({"title": ending[0], "traceback": ending[1]}, 400)
        elif name == "results":
            size = len(store.files[int(kind)])
            self.answer(
                {
                    "asset": {
                        "value": {"href": f"{store.url}/files/{kind}", "file:size": size, "type": "application/netcdf"}
                    }
                }
            )
        elif kind == "jobs":
            self.poll(int(name))
        else:
            self.answer({"id": name, "messages": [], "links": []})

    def poll(self, job):
        store = self.server
        status = store.queue(job, store.polls[job]) if job < len(store.files) else 404
        store.polls[job] += 1
        if isinstance(status, int):
            self.answer({"title": self.responses[status][0]}, status)
        else:
            store.statuses[job] = status
            self.answer({"status": status, "links": [{"rel": "self", "href": f"{store.url}/retrieve/v1/jobs/{job}"}]})

    def do_POST(self):
        store, request = self.server, json.loads(self.rfile.read(int(self.headers["Content-Length"])))["inputs"]
        store.requests.append(request)
        token = self.headers["PRIVATE-TOKEN"]
        if refusal := (401, f"Authentication failed for {token}") if token != KEY else store.refusal(request):
            self.answer({"title": refusal[1]}, refusal[0])
        elif request["data_format"] == "netcdf" and fields_in(request) > MOST_NETCDF_FIELDS:
            self.answer({"title": "cost limits exceeded", "detail": "Your request is too large."}, 403)
        else:
            store.files.append(netcdf_for(request))
            job = f"{store.url}/retrieve/v1/jobs/{len(store.files) - 1}"
            self.answer({"links": [{"rel": "monitor", "href": job}]}, 201)

    def do_HEAD(self):
        self.send_response(200)
        self.end_headers()
