"""Metrics, the health check and the log, and what a client cannot put in them."""

import contextlib
import os
import pathlib
import re
import socket

from client import Refused, request
from operated import OperatedCase
from support import PATIENCE, SEED, until
from wire import field, frame, message

HEADING = r"# HELP (pphd_[a-z_]+) [^\n\\]+\n# TYPE \1 (counter|gauge)\n"
LABEL = r'[a-z]+="[^"\\\n]*"'
SAMPLE = rf"\1(?:\{{{LABEL}(?:,{LABEL})*\}})? \d+\n"

HOSTILE_NAMES = [
    "x\npphd: forged", "x\rforged", "<0>forged", "x\u2028forged", "\x1b[2Kforged", "forged%s%n",
    'x"} 1\npphd_forged{a="', "forged" * 1000,
]


class ByDefault(OperatedCase):
    def test_only_the_given_address_listens(self):
        self.start()
        proc = pathlib.Path(f"/proc/{self.daemon.process.pid}")
        held = {os.readlink(path) for path in (proc / "fd").iterdir()}
        rows = [line.split() for table in proc.glob("net/tcp*")
                for line in table.read_text().splitlines()]
        ports = [row[1].split(":")[1] for row in rows if f"socket:[{row[9]}]" in held]
        self.assertEqual([f"127.0.0.1:{int(port, 16)}" for port in ports], self.daemon.addresses)


class Monitoring(OperatedCase):
    def setUp(self):
        super().setUp()
        self.start(metrics="127.0.0.1:0")

    def open_http(self, start):
        connection = socket.create_connection(self.metrics_endpoint(), PATIENCE)
        self.addCleanup(connection.close)
        connection.sendall(start)
        return connection

    def rest_of(self, connection):
        with connection.makefile("rb") as stream:
            return stream.read()

    def test_pages(self):
        self.assertEqual(self.http("/health"), (200, "ok\n"))
        self.assertEqual(self.http("/health?from=probe"), (200, "ok\n"))
        self.assertEqual(self.http("/metrics/../state")[0], 404)
        self.assertEqual(self.http("/metrics", "POST")[0], 405)
        self.assertRegex(self.rest_of(self.open_http(b"HEAD /metrics HTTP/1.0\n\n")),
                         rb"(?s)\AHTTP/1.1 200 .*text/plain; version=0.0.4.*\r\n\r\n\Z")

    def test_exposition_is_valid_and_documented(self):
        text = self.http("/metrics")[1]
        self.assertRegex(text, rf"\A(?:{HEADING}(?:{SAMPLE})+)+\Z")
        self.assertEqual(len(self.metrics()), len(re.findall("(?m)^pphd_", text)))

        kinds = re.findall(HEADING, text)
        manual = pathlib.Path(os.environ["PPH_SOURCE"], "docs/operation.md").read_text()
        self.assertCountEqual([name for name, _ in kinds], set(re.findall(r"`(pphd_\w+)", manual)))
        for name, kind in kinds:
            self.assertEqual(kind == "counter", name.endswith("_total"), name)

    def test_counters_count(self):
        client = self.connect()
        good, bad = (request("hash", name=name, inputs=[b"input"]) for name in ("ids", "ghost"))
        requests = request("hello", token=self.admin_secret()) + good * 3 + bad
        client.write(requests)
        client.socket.shutdown(socket.SHUT_WR)
        answers = self.rest_of(client.socket)
        self.assertEqual(
            {name: value for name, value in self.metrics().items() if "_total" in name and value},
            {'calls_total{call="hello"}': 1, 'calls_total{call="hash"}': 4,
             'errors_total{code="not-found"}': 1, "received_bytes_total": len(requests),
             "sent_bytes_total": len(answers)})

    def test_gauges_rise_and_fall(self):
        def gauges():
            return {name: value for name, value in self.metrics().items() if "_total" not in name}

        before, client = gauges(), self.greet()
        client.call("create", name="second", params={"universal": {}})
        client.write(request("stream", name="second"))
        self.await_metric("streams", 1)
        during = gauges()
        self.assertEqual((during["connections"], during["instances"]), (1, 2))
        for name in ("buffered_bytes", "key_bytes"):
            self.assertGreater(during[name], before[name], name)

        client.close()
        self.pph("delete", "second")
        until(lambda: gauges() == before)

    def test_oversized_request(self):
        connection = self.open_http(b"GET /metrics HTTP/1.1\r\nCookie: " + b"x" * 100_000)
        self.assertRegex(self.rest_of(connection), rb"\AHTTP/1.1 431 ")
        self.assertEqual(self.http("/health")[0], 200)

    def test_slow_requests_starve_nobody_and_are_dropped(self):
        stalled = [self.open_http(b"GET /metrics HTTP/1.1\r\n") for _ in range(50)]
        self.assertEqual(self.http("/health")[0], 200)
        self.assertEqual(self.object("info")["instances"], 1)

        slow = self.open_http(b"")
        slow.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        for byte in b"GET /health HTTP/1.1\r\n\r\n":
            slow.sendall(bytes([byte]))
        self.assertRegex(self.rest_of(slow), rb"\AHTTP/1.1 200 ")
        for connection in stalled:
            with contextlib.suppress(ConnectionResetError):
                self.assertEqual(self.rest_of(connection), b"")

    def test_names_forge_nothing(self):
        client, series = self.greet(), self.metrics().keys()
        record = client.call("export_instance", name="ids")
        for name in HOSTILE_NAMES:
            for call, content in [
                ("create", {"name": name, "params": {"prf": {}}}),
                ("import_instance", {**record, "name": name}),
                ("remove_instance", {"name": name}),
                ("hash", {"name": name, "inputs": [b""]}),
                ("create_token", {"name": name, "role": "USE"}),
                ("create_token", {"name": "app", "role": "USE", "instances": [name]}),
                ("revoke_token", {"name": name}),
            ]:
                with self.subTest(call, name=name[:40]), self.assertRaises(Refused) as caught:
                    client.call(call, **content)
                self.assertNotRegex(str(caught.exception), "[\x00-\x1f]")
        with self.assertRaises(Refused):
            client.ask(frame(message(1, 23, field(1, b"\xff\nforged"))))
        self.assertEqual(self.http("/%0Apphd:%20forged")[0], 404)

        self.assertEqual(self.metrics().keys(), series)
        self.assertNotIn("forged", self.http("/metrics")[1])
        self.daemon.stop()
        self.assertEqual(self.daemon.logged(r"(?s)pphd: ready\n(.*)"), ["pphd: stopping\n"])

    def test_log_has_the_events_and_no_secret(self):
        text, wrong = b"a confidential input", b"a mistyped token"
        token = self.token("app", "write")
        client = self.greet(token)
        secrets = [self.admin_secret(), token, bytes.fromhex(SEED), text, wrong]
        self.create("short", "prf", "max_size=4")
        client.call("create", name="random", params={"prf": {}})
        secrets.append(self.greet().call("export_instance", name="random")["seed"])
        client.stream("ids", text * 10_000)
        self.assertIn("errors", client.call("hash", name="short", inputs=[text]))
        self.assertRaises(Refused, self.greet, wrong)
        self.assertRaises(ConnectionError, client.ask, frame(text))
        for arguments in ("delete short", "backup -o backup", "token revoke app"):
            self.pph(*arguments.split())

        whole = self.read("pphd.json").decode()
        for bad in (whole.replace(SEED, SEED + "0"), whole.replace(f'{SEED}"', SEED),
                    whole.replace(f'"{SEED}"', f'"" "{SEED[:16]}"')):
            self.write("pphd.json", bad)
            self.assertRegex(self.daemon.hang_up(), "^not reloaded")
        exposed = self.http("/metrics")[1]
        self.daemon.stop()

        exposed += "".join(self.daemon.log)
        for secret in secrets:
            self.assertNotIn(secret[:12].hex(), exposed.lower())
            self.assertNotIn(secret[:12].decode(errors="replace"), exposed)
        self.assertEqual(self.daemon.logged(r"pphd: ((?:instance|token|backup) .*)"), [
            "instance ids created", "token app created by admin", "instance short created",
            "instance random created", "instance short deleted", "backup taken by admin",
            "token app revoked by admin"])
