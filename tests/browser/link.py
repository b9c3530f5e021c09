"""A loopback proxy that puts a JupyterLab as far away as Binder is."""

import socket
import time
from contextlib import suppress
from queue import SimpleQueue
from threading import Thread

BINDER = 0.150, 10e6  # seconds there and back, and bits a second
NEXT_DOOR = 0.0, float("inf")


class Link:
    """`server` is the given one as reached through the link. Set `quality` at any time."""

    def __init__(self, server: dict) -> None:
        self.quality, self._port = NEXT_DOOR, server["port"]
        self._door = socket.create_server(("127.0.0.1", 0))
        self.server = server | {"url": f"http://127.0.0.1:{self._door.getsockname()[1]}/"}
        self._free_at = {"up": 0.0, "down": 0.0}  # all connections share the line
        _start(self._accept)

    def close(self) -> None:
        self._door.shutdown(socket.SHUT_RDWR)
        self._door.close()

    def _accept(self) -> None:
        while True:
            near, far = self._door.accept()[0], socket.create_connection(("localhost", self._port))
            for way, source, sink in (("up", near, far), ("down", far, near)):
                sink.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                _start(self._send, way, source, on_the_way := SimpleQueue())
                _start(_deliver, on_the_way, sink)

    def _send(self, way: str, source: socket.socket, on_the_way: SimpleQueue) -> None:
        try:
            while data := source.recv(2**16):
                delay, speed = self.quality
                sent = max(self._free_at[way], time.monotonic()) + 8 * len(data) / speed
                self._free_at[way] = sent
                on_the_way.put((sent + delay / 2, data))
        finally:
            on_the_way.put(None)


def _deliver(on_the_way: SimpleQueue, sink: socket.socket) -> None:
    with sink:
        for due, data in iter(on_the_way.get, None):
            time.sleep(max(due - time.monotonic(), 0))
            sink.sendall(data)
        sink.shutdown(socket.SHUT_RDWR)


def _start(task, *arguments) -> None:
    def until_closed() -> None:
        with suppress(OSError):
            task(*arguments)

    Thread(target=until_closed, daemon=True).start()
