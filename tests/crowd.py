"""Visitors without a browser: they speak Streamlit's own protocol, so thirty fit on two cores."""

import json
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.sync.client import connect


@dataclass
class Visit:
    statuses: list  # every status line that the visitor saw
    panel: dict  # the last charts
    seconds: float


def visit(server, query, until=lambda status: status.startswith("Done"), patience=240):
    """Open the Explore page and poll as its timer asks, until the status line is as wanted."""
    started, statuses, timer, due = time.monotonic(), [], None, None
    address = server.url.replace("http", "ws", 1) + "/_stcore/stream"
    with connect(address, max_size=None, open_timeout=patience, proxy=None) as socket:
        _rerun(socket, query)
        while time.monotonic() < started + patience:
            try:
                wait = max(due - time.monotonic(), 0) if due else patience
                message = ForwardMsg.FromString(socket.recv(wait))
            except TimeoutError:
                _rerun(socket, query, timer.fragment_id)
                due = time.monotonic() + timer.interval
                continue
            if message.HasField("page_info_changed"):
                query = message.page_info_changed.query_string
            elif message.HasField("auto_rerun"):
                timer = message.auto_rerun
                due = time.monotonic() + timer.interval
            elif '\\"status\\":\\"' in (text := message.delta.new_element.bidi_component.json):
                panel = json.loads(json.loads(text)["json"])
                statuses.append(panel["status"])
                if until(panel["status"]):
                    return Visit(statuses, panel, time.monotonic() - started)
    raise AssertionError(f"the run never got there: {statuses[-1:]}")


def visit_together(server, queries):
    with ThreadPoolExecutor(len(queries)) as threads:
        return list(threads.map(lambda query: visit(server, query), queries))


def computations(server):
    """The methods that the server has started, from its log."""
    lines = server.log.read_text().splitlines()
    return [line.split("Starting ")[1] for line in lines if "Starting " in line and " on " in line]


def _rerun(socket, query, fragment=""):
    request = BackMsg()
    request.rerun_script.query_string = query
    request.rerun_script.fragment_id = fragment
    request.rerun_script.is_auto_rerun = bool(fragment)
    socket.send(request.SerializeToString())
