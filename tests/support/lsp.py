"""A small blocking client of a real server process. It sends and reads plain JSON."""

import json
import queue
import re
import subprocess
import sys
import tempfile
import threading
import time
from itertools import count

SERVER = [sys.executable, "-m", "chaseterm", "server", "--stdio"]
PATIENCE = 60


class ResponseError(Exception):
    pass


def at(text, marker, skip=0):
    """The UTF-16 position of the marker's first occurrence, `skip` code points further on."""
    lines = re.split(r"\r\n|\r|\n", text[: text.index(marker) + skip])
    return {"line": len(lines) - 1, "character": len(lines[-1].encode("utf-16-le")) // 2}


def offset_of(text, position):
    start = [0, *(match.end() for match in re.finditer(r"\r\n|\r|\n", text))][position["line"]]
    units = text[start : start + position["character"]].encode("utf-16-le")
    return start + len(units[: 2 * position["character"]].decode("utf-16-le"))


def covered(text, span):
    return text[offset_of(text, span["start"]) : offset_of(text, span["end"])]


def applied(text, edits):
    spans = [
        (offset_of(text, e["range"]["start"]), offset_of(text, e["range"]["end"]), n)
        for n, e in enumerate(edits)
    ]
    for start, end, index in sorted(spans, reverse=True):
        text = text[:start] + edits[index]["newText"] + text[end:]
    return text


class Client:
    def __init__(self, root=None, capabilities=None, options=None, command=SERVER, **popen):
        """With `capabilities=False`, it does not initialize."""
        self.root, self.settings = root, None
        self._log = tempfile.TemporaryFile()  # noqa: SIM115
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": self._log}
        self.process = subprocess.Popen(command, **pipes, **popen)
        self.versions, self.published, self.statuses, self.received = {}, {}, {}, []
        self._ids, self._responses, self._inbox = count(1), {}, queue.Queue()
        threading.Thread(target=self._read, daemon=True).start()
        if capabilities is not False:
            self.initialize(capabilities or {}, options)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()

    def initialize(self, capabilities, options=None, process=None):
        params = {
            "processId": process,
            "rootUri": self.root and self.root.as_uri(),
            "capabilities": capabilities,
            "initializationOptions": options,
        }
        self.capabilities = self.request("initialize", params)["capabilities"]
        self.notify("initialized", {})

    def _read(self):
        stream = self.process.stdout
        while header := stream.readline():
            while stream.readline().strip():
                pass
            self._inbox.put(json.loads(stream.read(int(header.split(b":")[1]))))
        self._inbox.put(None)

    @property
    def log(self):
        self._log.seek(0)
        return self._log.read().decode()

    def send_bytes(self, body):
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.process.stdin.flush()

    def send(self, **message):
        self.send_bytes(json.dumps({"jsonrpc": "2.0", **message}).encode())

    def notify(self, method, params=None):
        self.send(method=method, params=params)

    def ask(self, method, params=None):
        self.send(id=(id_ := next(self._ids)), method=method, params=params)
        return id_

    def has_answered(self, id_):
        return id_ in self._responses

    def response(self, id_):
        self.until(lambda: id_ in self._responses)
        response = self._responses.pop(id_)
        if "error" in response:
            raise ResponseError(response["error"]["code"], response["error"]["message"])
        return response["result"]

    def request(self, method, params=None):
        return self.response(self.ask(method, params))

    def until(self, condition, patience=PATIENCE):
        deadline = time.monotonic() + patience
        while not (result := condition()):
            try:
                message = self._inbox.get(timeout=max(deadline - time.monotonic(), 0))
            except queue.Empty:
                raise AssertionError(f"gave up waiting: {self.statuses}\n{self.log}") from None
            assert message is not None, f"the server has ended\n{self.log}"
            self._take(message)
        return result

    def _take(self, message):
        method, params = message.get("method"), message.get("params")
        if method is None:
            self._responses[message["id"]] = message
        elif method == "textDocument/publishDiagnostics":
            self.published[params["uri"]] = params
        elif method == "chaseterm/status":
            self.statuses[params["uri"]] = params
        else:
            self.received.append(message)
            if "id" in message:
                asks = method == "workspace/configuration"
                self.send(
                    id=message["id"],
                    result=[self.settings] * len(params["items"]) if asks else None,
                )

    def open(self, name, text=None, language="tgd"):
        """`name` is a URI, or a path under the root, whose file gives the text if none is."""
        uri = name if ":" in name else (self.root / name).as_uri()
        text = (self.root / name).read_bytes().decode() if text is None else text
        self.versions[uri] = self.versions.get(uri, 0) + 1
        item = {"uri": uri, "languageId": language, "version": self.versions[uri], "text": text}
        self.notify("textDocument/didOpen", {"textDocument": item})
        return uri

    def change(self, uri, text, start=None, end=None):
        """Replaces a range, or with no `start` the whole text."""
        self.versions[uri] += 1
        change = {
            "text": text,
            **({"range": {"start": start, "end": end or start}} if start else {}),
        }
        document = {"uri": uri, "version": self.versions[uri]}
        self.notify(
            "textDocument/didChange", {"textDocument": document, "contentChanges": [change]}
        )

    def close(self, uri):
        self.notify("textDocument/didClose", {"textDocument": {"uri": uri}})

    def status(self, uri, patience=PATIENCE, **wanted):
        """Waits until the latest version is analysed to the end, with these values."""
        wanted = {"version": self.versions[uri], "busy": False, **wanted}
        self.until(lambda: wanted.items() <= self.statuses.get(uri, {}).items(), patience)
        return self.statuses[uri]

    def diagnostics(self, uri, **wanted):
        self.status(uri, **wanted)
        self.until(lambda: self.published.get(uri, {}).get("version") == self.versions[uri])
        return self.published[uri]["diagnostics"]

    def on(self, method, uri, position=None, **params):
        """A `textDocument/` request."""
        params |= {"textDocument": {"uri": uri}, **({"position": position} if position else {})}
        return self.request(f"textDocument/{method}", params)
