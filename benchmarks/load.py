"""A load generator for loopback that is light enough to leave the server a whole core."""

import json
import re
import selectors
import socket
import time

import numpy as np

_LENGTH = re.compile(rb"content-length: (\d+)")


def latencies(url, path, body, *, seconds, connections):
    """Each connection sends its next POST when the last is answered. Any failure raises."""
    host, port = url.removeprefix("http://").split(":")
    content = json.dumps(body)
    request = (
        f"POST {path} HTTP/1.1\r\nHost: {host}:{port}\r\nContent-Type: application/json\r\n"
        f"Content-Length: {len(content)}\r\n\r\n{content}"
    ).encode()
    taken, deadline = [], time.perf_counter() + seconds
    with selectors.DefaultSelector() as selector:
        for _ in range(connections):
            link = socket.create_connection((host, int(port)))
            selector.register(link, selectors.EVENT_READ, [time.perf_counter(), b""])
            link.sendall(request)
        while selector.get_map():
            for (link, _, _, state), _ in selector.select():
                if not (received := link.recv(65536)):
                    raise ConnectionError("The server closed the connection.")
                state[1] += received
                head, ended, answer = state[1].partition(b"\r\n\r\n")
                if not ended or len(answer) < int(_LENGTH.search(head)[1]):
                    continue
                if not head.startswith(b"HTTP/1.1 200"):
                    raise RuntimeError(state[1].decode())
                now = time.perf_counter()
                taken.append(now - state[0])
                state[:] = now, b""
                if now < deadline:
                    link.sendall(request)
                else:
                    selector.unregister(link)
                    link.close()
    return np.array(taken)
