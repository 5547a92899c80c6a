"""A stand-in for GWOSC on loopback, with the addresses and keys that the gwosc client's source (0.8.3) uses.

It imports nothing of that client, which must not be imported before GWOSC_SERVER_URL is set.
"""

import collections
import io
import json
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlencode, urlsplit

import h5py
import numpy as np

PAGE_SIZE = 2
# For every Python that is started: any socket but the stand-in's ends the process.
ONLY_THE_STAND_IN = """
import os, sys
def guard(event, arguments):
    allowed = ("127.0.0.1", int(os.environ["GWOSC_SERVER_URL"].rpartition(":")[2]))
    if (
        (event == "socket.getaddrinfo" and arguments[:2] != allowed)
        or event == "socket.gethostbyname"
        or (event == "socket.connect" and arguments[0].family != 1 and arguments[1] != allowed)
    ):
        print("network use:", event, arguments, file=sys.__stderr__, flush=True)
        os._exit(99)
sys.addaudithook(guard)
"""


def strain_file(samples, start_gps, rate_hz, detector, flagged=slice(0)):
    """The bytes of a compressed file in GWOSC's layout. The seconds in ``flagged`` fail CBC_CAT1."""
    mask = np.full(len(samples) // rate_hz, 3, dtype=np.uint32)
    mask[flagged] = 1
    with h5py.File(buffer := io.BytesIO(), "w") as file:
        series = file.create_dataset(
            "strain/Strain", data=samples, compression="gzip", compression_opts=1
        )
        series.attrs.update(Xstart=start_gps, Xspacing=1 / rate_hz)
        file["meta/Detector"] = detector
        file["quality/simple/DQShortnames"], file["quality/simple/DQmask"] = (
            np.array([b"DATA", b"CBC_CAT1"]),
            mask,
        )
    return buffer.getvalue()


def moved_to(content, start_gps):
    """The same file at another time, without compressing it again."""
    with h5py.File(buffer := io.BytesIO(content), "r+") as file:
        file["strain/Strain"].attrs["Xstart"] = start_gps
    return buffer.getvalue()


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"

    def log_message(self, *_):
        pass

    def setup(self):
        super().setup()
        with self.server.lock:
            self.server.open_now += 1
            self.server.most_open = max(self.server.most_open, self.server.open_now)

    def finish(self):
        with self.server.lock:
            self.server.open_now -= 1
        super().finish()

    def reply(self, status, body=b"", sent=None, **headers):
        self.send_response(status)
        for name, value in {"Content-Length": len(body), **headers}.items():
            self.send_header(name.replace("_", "-"), str(value))
        self.end_headers()
        if self.command == "GET":
            self.wfile.write(body[:sent])

    def page(self, path, query, entries):
        number, count = int(query.get("page", 1)), max(1, -(-len(entries) // PAGE_SIZE))
        following = (
            f"{self.server.url}{path}?{urlencode(query | {'page': number + 1})}"
            if number < count
            else None
        )
        results = entries[(number - 1) * PAGE_SIZE : number * PAGE_SIZE]
        return json.dumps(
            {"num_pages": count, "next": following, "results": results}
        ).encode()

    def content(self, path, query):
        server = self.server
        if path == "/api/v2/runs":
            return self.page(path, query, server.runs)
        if path == "/api/v2/runs/O1/strain-files":
            entries = [
                {
                    "hdf5_url": server.url + file.path,
                    "gps_start": file.start_gps,
                    "detector": file.detector,
                }
                for file in server.files.values()
                if (file.detector, str(file.rate_khz))
                == (query["detector"], query["sample-rate"])
                and int(query["start"]) <= file.start_gps < int(query["stop"])
            ]
            return self.page(path, query, entries)
        return server.files[path].content if path in server.files else None

    def do_GET(self):
        server, address = self.server, urlsplit(self.path)
        body = self.content(address.path, dict(parse_qsl(address.query)))
        waiting = server.faults[address.path] if self.command == "GET" else []
        fault = "drop" if server.down else waiting.pop(0) if waiting else None
        server.requests.append((self.command, address.path, time.monotonic()))
        if callable(fault):
            fault = fault()
        if body is None or fault in (404, 503):
            self.reply(fault or 404)
        elif fault == 429:
            self.reply(429, Retry_After=1)
        elif fault == "drop":
            self.close_connection = True
        elif fault == "cut":  # the connection breaks half-way
            self.reply(200, body, len(body) // 2)
            self.close_connection = True
        elif fault == "truncated":  # the server's own copy is short
            self.reply(200, body[: len(body) // 2])
        elif fault == "corrupt":
            middle = len(body) // 2
            self.reply(200, body[:middle] + bytes(64) + body[middle + 64 :])
        else:
            self.reply(200, body)

    do_HEAD = do_GET


File = collections.namedtuple("File", "path detector start_gps rate_khz content")


class StandIn(ThreadingHTTPServer):
    """``faults`` lists, for a path, what goes wrong with its next requests. While it is ``down``, none is answered."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url, self.lock, self.open_now = (
            f"http://127.0.0.1:{self.server_port}",
            threading.Lock(),
            0,
        )
        self.variables = {
            "GWOSC_SERVER_URL": self.url,
            "no_proxy": "127.0.0.1",
            "NO_PROXY": "127.0.0.1",
        }
        self.runs = [
            {
                "name": "S5",
                "gps_start": 815155213,
                "gps_end": 875232014,
                "detectors": ["H1", "H2", "L1"],
            },
            {
                "name": "S6",
                "gps_start": 931035615,
                "gps_end": 971622015,
                "detectors": ["H1", "L1"],
            },
            {
                "name": "O1",
                "gps_start": 1126051200,
                "gps_end": 1137254417,
                "detectors": ["H1", "L1"],
            },
        ]
        self.reset()
        threading.Thread(target=self.serve_forever, daemon=True).start()

    def handle_error(self, request, client_address):
        """A client that is killed breaks its connection."""

    def reset(self):
        self.files, self.faults, self.requests = {}, collections.defaultdict(list), []
        self.down, self.most_open = False, 0

    def add(self, content, detector, start_gps, duration_s, rate_khz=4, stem=None):
        path = f"/archive/data/O1/{stem or f'{detector[0]}-{detector}_LOSC_{rate_khz}_V1'}-{start_gps}-{duration_s}.hdf5"
        self.files[path] = File(path, detector, start_gps, rate_khz, content)
        return path

    def downloads(self):
        """The paths of the files asked for since the last call."""
        asked, self.requests = self.requests, []
        return [
            path for method, path, _ in asked if method == "GET" and path in self.files
        ]
