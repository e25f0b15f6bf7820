"""libpph: against a real daemon through tests/cli/driver.c, and against a peer that misbehaves."""

import contextlib
import socket
import threading

from support import PATIENCE, Case, ServedCase
from wire import field, frame, message, read_frame

VALUES, ERROR, DONE, FRAGMENT, COMPARISON, ESTIMATE = range(2, 8)
INFO, DESCRIPTION, RECORD = 16, 18, 20
HASH_KIND, COMPARE_KIND, SKETCH_KIND = 1, 2, 3


def answer(call, kind, content):
    return frame(message(call, kind, content))


def error(code, text):
    return field(1, code) + field(2, text)


def info(max_frame=65536):
    return answer(1, INFO, field(7, field(1, max_frame) + field(2, 1 << 20) + field(3, 100)))


def description(kind=HASH_KIND, promise=b"a promise"):
    return answer(2, DESCRIPTION, b"".join([
        field(1, b"ids"), field(2, field(2, b"")), field(3, kind), field(4, 1), field(5, -64.0),
        field(6, 2), field(7, promise), field(9, bytes(16))]))


def fragment(data, last=0, call=3):
    return answer(call, FRAGMENT, field(1, data) + field(2, last))


class RealDaemon(ServedCase):
    def drive(self, scenario):
        self.create("small", "prf", "max_size=1K")
        self.assertEqual(self.execute("tests/cli/driver", scenario).stdout.decode(),
                         f"{scenario}: passed\n")

    def test_every_route_gives_one_value(self):
        self.drive("routes")

    def test_items_fail_one_by_one(self):
        self.drive("items")

    def test_deep_pipeline_does_not_deadlock(self):
        self.drive("pipeline")

    def test_batch_limits_can_be_reached(self):
        self.serve_with_limits(max_frame=65536, max_message=1 << 20, max_batch=1000)
        self.create("ids", "prf")
        self.drive("limits")

    def test_calls_out_of_order_are_refused(self):
        self.drive("order")

    def test_connection_survives_failed_streams(self):
        self.drive("failures")

    def test_signals_do_not_interrupt(self):
        self.drive("signals")

    def test_daemon_survives_malformed_frames(self):
        self.launch("--state", "other", "--listen", "unix:socket")
        with socket.socket(socket.AF_UNIX) as client, client.makefile("rb") as stream:
            client.settimeout(PATIENCE)
            client.connect(str(self.folder / "socket"))
            client.sendall(frame(b"\xff\xff\xff") + frame(message(1, INFO, b"")) + b"\xff" * 4)
            self.assertIn(b"malformed", read_frame(stream))
            self.assertTrue(read_frame(stream).startswith(field(1, 1) + b"\x82\x01"))
            self.assertIn(b"frame", read_frame(stream))
            self.assertIsNone(read_frame(stream))
        self.assertEqual(self.object("--server", "unix:socket", "info", "--token-file",
                                     "other/admin.token")["instances"], 0)


class BadPeer(Case):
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

    def test_answer_in_fragments_is_joined(self):
        whole = message(3, VALUES, field(1, b"\xab\xcd"))
        with self.peer(info(), description(),
                       fragment(whole[:3]) + fragment(b"") + fragment(whole[3:], last=1)):
            self.assertEqual(self.pph("hash", "ids"), "abcd  -\n")

    def test_silence_times_out(self):
        for replies in [(), (info()[:-1],)]:
            with self.subTest(replies), self.peer(*replies):
                self.refused("timed out after waiting 50 ms", "--timeout", "0.05", "info")

    def test_peer_that_stops_reading_times_out(self):
        with self.peer(info(), description()):
            self.refused("timed out", "--timeout", "0.5", "hash", "ids", "/dev/zero")

    def test_hanging_up_raises_no_signal(self):
        with self.peer(info(), description(), b"", hang_up=True):
            self.refused("connection", "hash", "ids", "/dev/zero", "/dev/zero")

    def test_error_without_id_keeps_its_text(self):
        parting = answer(None, ERROR, error(14, b"too much"))
        for arguments, replies in [(["info"], []),
                                   (["hash", "ids", "/dev/zero"], [info(), description()])]:
            with self.subTest(arguments), self.peer(*replies, parting, hang_up=True):
                self.refused("too much", *arguments)

    def test_bad_greetings(self):
        for pattern, reply in [
            ("frame is too long", b"HTTP/1.1 400 Bad Request\r\n\r\n"),
            ("malformed", frame(b"\xff\xff")),
            ("limits", answer(1, INFO, b"")),
            ("limits", info(max_frame=64)),
        ]:
            with self.subTest(pattern), self.peer(reply):
                self.refused(f"does not answer as pphd does: .*{pattern}", "info")

    def test_bad_descriptions_and_records(self):
        for pattern, command, reply in [
            ("description is incomplete", "show", answer(2, DESCRIPTION, b"")),
            ("not UTF-8", "show", description(promise=b"\xff")),
            ("record is incomplete", "export", answer(2, RECORD, b"")),
            ("later version", "export",
             answer(2, RECORD, field(3, field(999, b"")) + field(6, bytes(32)))),
        ]:
            with self.subTest(pattern), self.peer(info(), reply):
                self.refused(pattern, command, "ids")

    def test_bad_values(self):
        value = field(1, b"ab")
        for pattern, reply in [
            ("wrong id", answer(4, VALUES, value)),
            ("wrong id", answer(None, VALUES, value)),
            ("wrong id", fragment(b"x") + fragment(b"x", call=4)),
            ("wrong kind", answer(3, DONE, b"")),
            ("wrong kind", answer(3, 999, b"")),
            ("wrong kind", fragment(message(3, FRAGMENT, b""), last=1)),
            ("number of values", answer(3, VALUES, b"")),
            ("number of values", answer(3, VALUES, value * 2)),
            ("neither", answer(3, VALUES, field(1, b"") + field(2, field(1, 0)))),
            ("no input", answer(3, VALUES, value + field(2, field(1, 7) + field(2, b"")))),
            ("cut short", fragment(b"x") + answer(3, VALUES, value)),
            ("longer than", fragment(bytes(600_000)) * 2),
            ("gave no reason", answer(3, ERROR, b"")),
            (r"two\?lines", answer(3, ERROR, error(0, b"two\nlines"))),
        ]:
            with self.subTest(pattern), self.peer(info(), description(), reply):
                self.assertEqual(self.refused(pattern, "hash", "ids"), "")

    def test_only_a_clear_close_is_close(self):
        operands = ("ids", "@" + self.write("a", "a"), "@a")
        with self.peer(info(), description(COMPARE_KIND), answer(3, COMPARISON, b"")):
            self.refused("no verdict", "compare", *operands)
        with self.peer(info(), description(COMPARE_KIND), answer(3, COMPARISON, field(1, 77))):
            self.assertRegex(self.pph("compare", *operands, status=1), "^FAR\n")
        with self.peer(info(), description(SKETCH_KIND), answer(3, ESTIMATE, field(1, 5))):
            self.refused("estimate is incomplete", "estimate", *operands)
