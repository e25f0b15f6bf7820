"""TLS between libpph and the daemon, and what may go without it."""

import contextlib
import socket
import ssl
import subprocess
import threading
import warnings

from authority import Authority
from operated import OperatedCase, endpoint
from peer import INFO, answer, info
from support import BUILD, PATIENCE, Case, noise, saved_forms
from wire import read_frame

UNKNOWN = "certificate is from an unknown authority; set PPH_CA_FILE"


def oldest_only(context):
    """Keeps `context` to the versions before TLS 1.2."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)
        context.set_ciphers("ALL:@SECLEVEL=0")
        context.minimum_version = ssl.TLSVersion.TLSv1
        context.maximum_version = ssl.TLSVersion.TLSv1_1
    return context


class RealDaemon(OperatedCase):
    def setUp(self):
        super().setUp()
        self.start_with_tls(metrics="127.0.0.1:0")
        self.plain, self.secure = self.daemon.addresses
        self.named = self.secure.replace("127.0.0.1", "localhost")

    def reissue(self, authority=None, **options):
        (authority or self.authority).issue(**options)
        self.assertEqual(self.daemon.hang_up(), "reloaded")

    def refused_before_hello(self, pattern, *options):
        before = self.metrics()["received_bytes_total"]
        self.refused(pattern, *options, "info")
        self.assertEqual(self.metrics()["received_bytes_total"], before)

    def test_same_values_as_without(self):
        files = [self.write(str(size), noise(size)) for size in (0, 16384, 262144, 9_000_001)]
        expected = self.pph("--server", self.plain, "hash", "ids", *files)
        for address in (self.secure, self.named):
            self.assertEqual(self.pph("--server", address, "hash", "ids", *files), expected)

    def test_requests_and_answers_that_span_frames(self):
        self.create("wide", "syndrome", "unit=1M", "close=4", "max_size=64M")
        self.pph("sketch", "wide", self.write("a", noise(3 << 20)), "-o", "sketch")
        self.assertGreater(len(self.read("sketch")), 4 << 20)
        self.pph("repair", "wide", "@sketch", self.write("b", noise(1 << 20)), "-o", "mended")
        self.assertTrue(self.read("mended") == self.read("a"))

    def test_library(self):
        self.create("small", "prf", "max_size=1K")
        Authority(self.folder, "other")
        for scenario in ("pipeline", "failures", "signals", "backups", "authorities"):
            with self.subTest(scenario):
                self.assertEqual(self.execute("tests/cli/driver", scenario).stdout.decode(),
                                 f"{scenario}: passed\n")

    def test_daemon_that_has_gone_raises_no_signal(self):
        with subprocess.Popen([BUILD / "tests/cli/driver", "orphan"], cwd=self.folder, env=self.env,
                              stdin=subprocess.PIPE, stdout=subprocess.PIPE) as driver:
            self.assertEqual(driver.stdout.readline(), b"connected\n")
            self.daemon.stop()
            self.assertEqual(driver.communicate(timeout=PATIENCE)[0], b"orphan: passed\n")

    def test_option_then_variable_then_system(self):
        other = Authority(self.folder, "other").file
        self.refused_before_hello(UNKNOWN, "--ca-file", other)
        self.env.update(PPH_CA_FILE=other, SSL_CERT_FILE="ca.pem")
        self.refused_before_hello(UNKNOWN)
        self.pph("--ca-file", "ca.pem", "info")
        del self.env["PPH_CA_FILE"]
        self.pph("info")
        del self.env["SSL_CERT_FILE"]
        self.refused_before_hello(UNKNOWN)

    def test_authorities_in_any_saved_form(self):
        bundle = self.read(Authority(self.folder, "other").file) + b"# ours\n" + self.read("ca.pem")
        for form, content in saved_forms(bundle.decode()).items():
            with self.subTest(form):
                self.pph("--ca-file", self.write("bundle", content), "info")

    def test_bad_authorities_are_named(self):
        whole = self.read("ca.pem")
        for path, pattern in [("absent", "No such file"), (self.write("empty", ""), "it is empty"),
                              ("ca.key", "it holds no PEM certificate"),
                              (self.write("cut", whole + whole[:200]), ".* cannot be read")]:
            with self.subTest(path):
                self.refused(f"CA file {path}: {pattern}", "--ca-file", path, "info")
                self.env["PPH_CA_FILE"] = path
                self.refused(f"CA file {path}: {pattern}", "info")
        self.pph("--server", self.plain, "info")

    def test_name_and_address_are_checked_apart(self):
        self.reissue(hosts="DNS:localhost,DNS:127.0.0.1,IP:127.0.0.2")
        self.refused_before_hello("certificate is not for 127.0.0.1")
        self.pph("--server", self.named, "info")
        self.reissue(hosts="DNS:pphd.invalid,IP:127.0.0.1")
        self.refused_before_hello("certificate is not for localhost", "--server", self.named)
        self.pph("info")

    def test_expired_certificate(self):
        self.reissue(days=-1)
        self.refused_before_hello("certificate.* has expired")

    def test_chain(self):
        self.reissue(Authority(self.folder, "middle", self.authority))
        self.refused_before_hello(UNKNOWN)
        self.write("pphd.crt", self.read("pphd.crt") + self.read("middle.pem"))
        self.assertEqual(self.daemon.hang_up(), "reloaded")
        self.pph("info")

    def test_wrong_kind_of_port(self):
        self.refused("does not speak TLS", "--server", f"tls:{self.plain}", "info")
        self.refused("expects TLS. put tls: before", "--server", self.secure[4:], "info")

    def test_token_is_still_needed(self):
        self.refused("wrong token", "--token-file", self.write("wrong", "0" * 64), "info")

    def test_daemon_takes_nothing_before_tls_1_2(self):
        def shake(context):
            with socket.create_connection(endpoint(self.secure), PATIENCE) as raw:
                with context.wrap_socket(raw, server_hostname="localhost") as secured:
                    return secured.version()

        context = ssl.create_default_context(cafile=self.folder / "ca.pem")
        context.maximum_version = ssl.TLSVersion.TLSv1_2
        self.assertEqual(shake(context), "TLSv1.2")
        self.assertRaisesRegex(ssl.SSLError, "PROTOCOL_VERSION", shake, oldest_only(context))


class Dismissal(OperatedCase):
    """The daemon's reason reaches the user, with TLS and without."""

    def test_too_many_connections(self):
        self.start_with_tls(limits={"max_connections": 1})
        self.greet()
        for address in self.daemon.addresses:
            with self.subTest(address):
                self.refused("max_connections is reached", "--server", address, "info")

    def test_idle(self):
        self.start_with_tls(limits={"max_idle_seconds": 1}, metrics="127.0.0.1:0")
        with contextlib.ExitStack() as stack:
            runs = [(stack.enter_context(self.spawn("--server", address, "hash", "ids")), size)
                    for address in self.daemon.addresses for size in (1, 8 << 20)]
            self.await_metric('errors_total{code="limit"}', len(runs))
            self.await_metric("connections", 0)
            for pph, size in runs:
                with self.subTest(pph.args):
                    self.assertRegex(pph.communicate(bytes(size))[1], rb"max_idle_seconds=1\n\Z")


class OtherPeer(Case):
    def setUp(self):
        super().setUp()
        Authority(self.folder).issue()
        self.env.update(PPH_CA_FILE="ca.pem", PPH_TOKEN_FILE=self.write("token", "secret"))
        self.context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        self.context.load_cert_chain(self.folder / "pphd.crt", self.folder / "pphd.key")

    @contextlib.contextmanager
    def peer(self, converse, host="127.0.0.1"):
        """The connection stays open until the end."""
        def serve():
            with contextlib.suppress(OSError):
                converse(stack.enter_context(listener.accept()[0]))

        with socket.create_server(("127.0.0.1", 0)) as listener, contextlib.ExitStack() as stack:
            listener.settimeout(PATIENCE)
            self.env["PPH_SERVER"] = f"tls:{host}:{listener.getsockname()[1]}"
            thread = threading.Thread(target=serve, daemon=True)
            thread.start()
            yield
            thread.join()

    def secure(self, connection):
        """Shakes hands, and answers hello."""
        secured = self.context.wrap_socket(connection.dup(), server_side=True)
        self.addCleanup(secured.close)
        with secured.makefile("rb") as stream:
            read_frame(stream)
            secured.sendall(info())
            read_frame(stream)
        return secured

    def answer_bytewise(self, connection):
        secured = self.secure(connection)
        for byte in answer(2, INFO, b"\x30\x07"):
            secured.sendall(bytes([byte]))

    def test_names_go_as_sni_and_addresses_do_not(self):
        names = []
        self.context.sni_callback = lambda _, name, __: names.append(name)
        for host in ("localhost", "127.0.0.1"):
            with self.peer(self.answer_bytewise, host):
                self.assertEqual(self.object("info"), {"instances": 7})
        self.assertEqual(names, ["localhost", None])

    def test_nothing_before_tls_1_2(self):
        self.context.maximum_version = ssl.TLSVersion.TLSv1_2
        with self.peer(self.answer_bytewise):
            self.assertEqual(self.object("info"), {"instances": 7})
        oldest_only(self.context)
        with self.peer(self.answer_bytewise):
            self.refused("handshake failed: .*protocol", "info")

    def test_stalled_handshake_times_out(self):
        for start in (b"", b"\x16\x03\x03\x00\x50"):
            with self.subTest(start), self.peer(lambda connection: connection.sendall(start)):
                self.refused("timed out after waiting 50 ms", "--timeout", "0.05", "info")

    def test_damaged_record(self):
        def garble(connection):
            self.secure(connection)
            connection.sendall(b"\x17\x03\x03\x00\x40" + bytes(64))

        with self.peer(garble):
            self.refused("TLS connection to the daemon failed", "info")

    def test_closing_alert_ends_the_wait(self):
        with self.peer(lambda connection: self.secure(connection).unwrap()):
            self.refused("closed the connection", "info")


class Exposure(Case):
    """Only --check is used, which binds nothing."""

    def check(self, **settings):
        return ("--check", "--config", self.write("pphd.json", settings))

    def test_beyond_loopback_needs_tls_or_consent(self):
        tls = Authority(self.folder).issue()
        for address in ("0.0.0.0:7741", "[::]:7741", "192.0.2.1:7741", "[::ffff:192.0.2.1]:7741"):
            with self.subTest(address):
                for arguments in (self.check(listen=["127.0.0.1:7742", address], tls=tls),
                                  ("--check", "--listen", address)):
                    self.refused("beyond loopback.*allow_plaintext", *arguments, program="pphd")
                self.refused("beyond loopback", *self.check(metrics=address), program="pphd")
                self.execute("pphd", *self.check(listen=[address], allow_plaintext=True))
                self.execute("pphd", *self.check(listen=[f"tls:{address}"], tls=tls))

    def test_loopback_needs_neither(self):
        self.execute("pphd", *self.check(listen=["127.1.2.3:7741", "[::1]:7741", "localhost:7742"]))

    def test_tls_needs_a_certificate(self):
        self.refused("no \"tls\" certificate", *self.check(listen=["tls:127.0.0.1:7742"]),
                     program="pphd")
