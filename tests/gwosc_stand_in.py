"""A stand-in for GWOSC on loopback.

Its addresses and keys are those that the gwosc client's source (0.8.3) uses. It imports
nothing of that client, which must not be imported before GWOSC_SERVER_URL is set.
"""

import collections
import io
import json
import math
import socket
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple
from urllib.parse import parse_qsl, urlencode, urlsplit

import h5py
import numpy as np

PAGE_SIZE = 2

RUNS = [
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

# The bits of a file's quality mask.
DATA = 1
CBC_CAT1 = 2

# For every Python that is started: any socket but the stand-in's ends the process.
ONLY_THE_STAND_IN = """
import os, sys

UNIX_FAMILY = 1

def is_forbidden(event, arguments):
    allowed = ("127.0.0.1", int(os.environ["GWOSC_SERVER_URL"].rpartition(":")[2]))
    if event == "socket.getaddrinfo":
        return arguments[:2] != allowed
    if event == "socket.connect":
        return arguments[0].family != UNIX_FAMILY and arguments[1] != allowed
    return event == "socket.gethostbyname"

def guard(event, arguments):
    if event.startswith("socket.") and is_forbidden(event, arguments):
        print("network use:", event, arguments, file=sys.__stderr__, flush=True)
        os._exit(99)

sys.addaudithook(guard)
"""


class File(NamedTuple):
    path: str
    detector: str
    start_gps: int
    rate_khz: int
    content: bytes


class Request(NamedTuple):
    method: str
    path: str
    time_s: float


class RetryAfter(NamedTuple):
    """A fault: a reply with this status, and this text in its Retry-After header."""

    text: object
    status: int = 429


def strain_file(samples, start_gps, rate_hz, detector, flagged=slice(0)):
    """The bytes of a compressed file in GWOSC's layout.

    The seconds in ``flagged`` fail CBC_CAT1.
    """
    mask = np.full(len(samples) // rate_hz, DATA | CBC_CAT1, dtype=np.uint32)
    mask[flagged] = DATA

    buffer = io.BytesIO()
    with h5py.File(buffer, "w") as file:
        strain = file.create_dataset(
            "strain/Strain", data=samples, compression="gzip", compression_opts=1
        )
        strain.attrs.update(Xstart=start_gps, Xspacing=1 / rate_hz)
        file["meta/Detector"] = detector
        file["quality/simple/DQShortnames"] = np.array([b"DATA", b"CBC_CAT1"])
        file["quality/simple/DQmask"] = mask
    return buffer.getvalue()


def moved_to(content, start_gps):
    """The same file at another time, without compressing it again."""
    buffer = io.BytesIO(content)
    with h5py.File(buffer, "r+") as file:
        file["strain/Strain"].attrs["Xstart"] = start_gps
    return buffer.getvalue()


def _client_is_there(connection):
    """False once the client has closed, even if the handler has yet to notice."""
    try:
        return connection.recv(1, socket.MSG_PEEK | socket.MSG_DONTWAIT) != b""
    except BlockingIOError:
        return True
    except ConnectionError:
        return False


class _Handler(BaseHTTPRequestHandler):
    """Serves one connection."""

    protocol_version = "HTTP/1.1"
    # Otherwise each small reply would wait for its headers to be acknowledged.
    disable_nagle_algorithm = True

    def log_message(self, *_):
        pass

    def setup(self):
        super().setup()
        with self.server.lock:
            others = sum(map(_client_is_there, self.server.connections))
            self.server.most_open = max(self.server.most_open, others + 1)
            self.server.connections.add(self.connection)

    def finish(self):
        with self.server.lock:
            self.server.connections.remove(self.connection)
        super().finish()

    def reply(self, status, body=b"", bytes_sent=None, **headers):
        self.send_response(status)
        for name, value in {"Content-Length": len(body), **headers}.items():
            self.send_header(name.replace("_", "-"), str(value))
        self.end_headers()
        if self.command == "GET":
            self.wfile.write(body[:bytes_sent])

    def page(self, path, query, entries):
        """The page of a list that the query asks for."""
        number = int(query.get("page", 1))
        count = max(1, math.ceil(len(entries) / PAGE_SIZE))
        next_url = None
        if number < count:
            next_query = urlencode(query | {"page": number + 1})
            next_url = f"{self.server.url}{path}?{next_query}"

        results = entries[(number - 1) * PAGE_SIZE : number * PAGE_SIZE]
        page = {"num_pages": count, "next": next_url, "results": results}
        return json.dumps(page).encode()

    def listed_files(self, query):
        return [
            {
                "hdf5_url": self.server.url + file.path,
                "gps_start": file.start_gps,
                "detector": file.detector,
            }
            for file in self.server.files.values()
            if file.detector == query["detector"]
            and str(file.rate_khz) == query["sample-rate"]
            and int(query["start"]) <= file.start_gps < int(query["stop"])
        ]

    def content(self, path, query):
        """The body of a faultless reply, or None if nothing is at the path."""
        if path == "/api/v2/runs":
            return self.page(path, query, RUNS)
        if path == "/api/v2/runs/O1/strain-files":
            return self.page(path, query, self.listed_files(query))
        if path in self.server.files:
            return self.server.files[path].content
        return None

    def next_fault(self, path):
        if self.server.down:
            return "drop"
        faults = (
            self.server.faults if self.command == "GET" else self.server.head_faults
        )
        return faults[path].pop(0) if faults[path] else None

    def do_GET(self):
        address = urlsplit(self.path)
        body = self.content(address.path, dict(parse_qsl(address.query)))
        fault = self.next_fault(address.path)
        request = Request(self.command, address.path, self.server.clock())
        self.server.requests.append(request)
        if callable(fault):
            fault = fault()

        if isinstance(fault, int):
            self.reply(fault)
        elif isinstance(fault, RetryAfter):
            self.reply(fault.status, Retry_After=fault.text)
        elif body is None:
            self.reply(404)
        elif fault == "drop":
            self.close_connection = True
        elif fault == "cut":
            self.reply(200, body, bytes_sent=len(body) // 2)
            self.close_connection = True
        elif fault == "truncated":
            self.reply(200, body[: len(body) // 2])
        elif fault == "corrupt":
            middle = len(body) // 2
            self.reply(200, body[:middle] + bytes(64) + body[middle + 64 :])
        else:
            self.reply(200, body)

    do_HEAD = do_GET


class StandIn(ThreadingHTTPServer):
    """The server, which starts at once on a thread of its own.

    While it is ``down``, no request is answered. ``faults`` lists, for a path, what
    goes wrong with its next GET requests, and ``head_faults`` with its HEAD requests:

    - a number or a `RetryAfter`: that HTTP status;
    - "drop": the connection closes without a reply;
    - "cut": the connection breaks half-way through the body;
    - "truncated" or "corrupt": the server's own copy of the file is damaged;
    - None: nothing;
    - a function: whatever it returns when the request arrives.
    """

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.variables = {
            "GWOSC_SERVER_URL": self.url,
            "no_proxy": "127.0.0.1",
            "NO_PROXY": "127.0.0.1",
        }
        self.clock = time.monotonic
        self.lock = threading.Lock()
        self.connections = set()
        self.reset()
        threading.Thread(target=self.serve_forever, daemon=True).start()

    def handle_error(self, request, client_address):
        """Say nothing: a client that is killed breaks its connection."""

    def reset(self):
        """Forget all files, faults and requests."""
        self.files = {}
        self.faults = collections.defaultdict(list)
        self.head_faults = collections.defaultdict(list)
        self.requests = []
        self.down = False
        self.most_open = 0

    def add(self, content, detector, start_gps, duration_s, rate_khz=4, stem=None):
        """Publish a file in O1, and return its path on the server."""
        stem = stem or f"{detector[0]}-{detector}_LOSC_{rate_khz}_V1"
        path = f"/archive/data/O1/{stem}-{start_gps}-{duration_s}.hdf5"
        self.files[path] = File(path, detector, start_gps, rate_khz, content)
        return path

    def times_asked_s(self, path):
        """The time of each GET request for a path."""
        return [
            request.time_s
            for request in self.requests
            if request.method == "GET" and request.path == path
        ]

    def downloads(self):
        """The paths of the files asked for since the last call."""
        requests = self.requests
        self.requests = []
        return [
            request.path
            for request in requests
            if request.method == "GET" and request.path in self.files
        ]
