#!/usr/bin/python3
"""A pphd client with no libpph. It needs pph_pb2.py, from: protoc --python_out=. pph.proto

client.py HOST:PORT TOKEN_FILE NAME (hash TEXT... | stream FILE | compare FILE FILE)"""

import socket
import sys
from pathlib import Path

from pph_pb2 import Request, Response, Verdict

PART = 60000  # with its wrapping, this fits the least max_frame that a daemon can have


class Client:
    def __init__(self, host: str, port: int, token: bytes) -> None:
        self.socket = socket.create_connection((host, port), timeout=60)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.answers = self.socket.makefile("rb")
        self.call(Request(hello={"token": token}))

    def send(self, request: Request) -> None:
        body = request.SerializeToString()
        self.socket.sendall(len(body).to_bytes(4, "big") + body)

    def read(self, size: int) -> bytes:
        if len(data := self.answers.read(size)) < size:
            raise ConnectionError("the daemon closed the connection")
        return data

    def receive(self) -> Response:
        whole = b""
        while True:
            response = Response.FromString(self.read(int.from_bytes(self.read(4), "big")))
            whole += response.fragment.data
            if response.fragment.last:
                response = Response.FromString(whole)
            for failed in (response, *response.values.errors):
                if failed.HasField("error"):
                    raise OSError(failed.error.message)
            if not response.HasField("fragment"):
                return response

    def call(self, request: Request) -> Response:
        body = request.SerializeToString()
        for end in range(PART, len(body) + PART, PART):
            part = Request(fragment={"data": body[end - PART:end], "last": end >= len(body)})
            self.send(part if len(body) > PART else request)
        return self.receive()

    def hash(self, name: str, inputs: list[bytes]) -> list[bytes]:
        return list(self.call(Request(hash={"name": name, "inputs": inputs})).values.values)

    def stream(self, name: str, path: str) -> bytes:
        with open(path, "rb") as file:
            self.send(Request(stream={"name": name}))
            while data := file.read(PART):
                self.send(Request(chunk={"data": data}))
        return bytes(self.call(Request(chunk={"last": True})).values.values[0])

    def compare(self, name: str, a: bytes, b: bytes) -> str:
        request = Request(compare={"name": name, "a": {"digest": a}, "b": {"digest": b}})
        return str(Verdict.Name(self.call(request).comparison.verdict)).removeprefix("VERDICT_")


if __name__ == "__main__":
    address, token_file, name, command, *operands = sys.argv[1:]
    host, port = address.rsplit(":", 1)
    client = Client(host.strip("[]"), int(port), Path(token_file).read_bytes().strip())
    values = (client.hash(name, [text.encode() for text in operands]) if command == "hash"
              else [client.stream(name, path) for path in operands])
    print(client.compare(name, *values) if command == "compare"
          else "\n".join(value.hex() for value in values))
