"""Times the language server through 1,000 edits of a 2,000-line file. It reads memory from /proc."""

import json
import statistics
import subprocess
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from measure import QGC, header, long_script, row

URI: str = "untitled:a.qg"
Message = dict[str, Any]


class Server:
    def __init__(self) -> None:
        self.process = subprocess.Popen([QGC, "lsp"], stdin=subprocess.PIPE, stdout=subprocess.PIPE)

    def exchange(self, message: Message, is_answer: Callable[[Message], bool] | None = None) -> float:
        """Sends a message, and gives the milliseconds until its answer."""
        assert self.process.stdin and self.process.stdout
        body, began = json.dumps({"jsonrpc": "2.0", **message}).encode(), time.perf_counter()
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.process.stdin.flush()
        while is_answer:
            length = int(self.process.stdout.readline().split()[1])
            if is_answer(json.loads(self.process.stdout.read(length + 2))):
                break
        return (time.perf_counter() - began) * 1000


def main() -> None:
    server = Server()
    server.exchange({"id": 0, "method": "initialize", "params": {"capabilities": {}}}, lambda reply: "id" in reply)
    document = {"uri": URI, "languageId": "qg", "version": 0, "text": long_script(2000)}
    server.exchange({"method": "textDocument/didOpen", "params": {"textDocument": document}})
    edits: list[float] = []
    hovers: list[float] = []
    for version in range(1, 1001):
        line = version * 70 % 2000 + 5
        start = {"line": line, "character": 999}
        params = {"textDocument": {"uri": URI, "version": version}, "contentChanges": [{"range": {"start": start, "end": start}, "text": " + 1"}]}
        edit = {"method": "textDocument/didChange", "params": params}
        edits.append(server.exchange(edit, lambda reply, version=version: reply.get("params", {}).get("version") == version))
        params = {"textDocument": {"uri": URI}, "position": {"line": line + 3, "character": 4}}
        hovers.append(server.exchange({"id": version, "method": "textDocument/hover", "params": params}, lambda reply: "id" in reply))
    header("language server", "median, ms", "99th percentile, ms")
    for name, times in [("diagnostics after an edit", edits), ("hover", hovers)]:
        row(name, statistics.median(times), statistics.quantiles(times, n=100)[98])
    peak = Path(f"/proc/{server.process.pid}/status").read_text().split("VmHWM:")[1].split()[0]
    print(f"\npeak memory {int(peak) / 1024:.0f} MB")
    server.process.kill()


if __name__ == "__main__":
    main()
