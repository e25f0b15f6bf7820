"""A peer that gives pph whatever answers a test has written for it."""

import contextlib
import socket
import threading

from support import PATIENCE, Case
from wire import field, frame, message, read_frame

VALUES, ERROR, DONE, FRAGMENT, COMPARISON, ESTIMATE, MENDING, CHUNK = range(2, 10)
INFO, DESCRIPTION, RECORD, ADVICE, TOKEN, TOKENS = 16, 18, 20, 21, 22, 23
HASH_KIND, SKETCH_KIND = 1, 3


def answer(call, kind, content):
    return frame(message(call, kind, content))


def error(code, text):
    return field(1, code) + field(2, text)


def info(max_frame=65536):
    return answer(1, INFO, field(7, field(1, max_frame) + field(2, 1 << 20) + field(3, 100)))


def description(*calls, promise=b"a promise", call=2):
    return answer(call, DESCRIPTION, b"".join([
        field(1, b"ids"), field(2, field(2, b"")), field(3, SKETCH_KIND if calls else HASH_KIND),
        field(4, 1), field(5, -64.0), field(6, 2), field(7, promise), field(9, bytes(16)),
        *(field(10, name.encode()) for name in calls), field(11, 100)]))


class PeerCase(Case):
    @contextlib.contextmanager
    def peer(self, *replies, hang_up=False):
        """Sends each reply after reading one frame. Then it reads no more."""
        finished = threading.Event()

        def serve():
            connection = listener.accept()[0]
            with contextlib.suppress(ConnectionError), connection:
                with connection.makefile("rb") as stream:
                    for reply in replies:
                        read_frame(stream)
                        connection.sendall(reply)
                if not hang_up:
                    finished.wait()

        with socket.socket(socket.AF_UNIX) as listener:
            listener.settimeout(PATIENCE)
            listener.bind(str(self.folder / "peer"))
            listener.listen()
            self.env["PPH_SERVER"] = "unix:peer"
            thread = threading.Thread(target=serve, daemon=True)
            thread.start()
            try:
                yield
            finally:
                finished.set()
                (self.folder / "peer").unlink()
            thread.join()
