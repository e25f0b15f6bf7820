"""What passes between the daemon and systemd: sockets, notifications, folders and the journal."""

import os
import signal
import socket

from deploy import SOURCE, DeployCase, after, directives, needs, needs_libsystemd, read_until
from support import BUILD

PPHD = BUILD / "pphd"
LOCAL = ("--state", "state", "--listen", "unix:socket")


@needs_libsystemd
@needs("systemd-socket-activate")
class Activation(DeployCase):
    def activate(self, sockets, *arguments, **env):
        """Returns once the sockets listen. The daemon starts with the first client."""
        process = self.start(*self.activator(sockets, **env), PPHD, *arguments)
        for _ in sockets:
            read_until(process.log, "Listening on ")
        return process

    def addresses(self, process):
        return after("pphd: listening on ", read_until(process.log, "pphd: ready"))

    def test_a_fresh_installation_serves_its_first_client(self):
        path = self.folder / "socket"
        (self.folder / "credentials").mkdir()
        _, option, _ = directives("ExecStart")[0].split()
        process = self.activate([("pphd.socket", path)], option, SOURCE / "systemd/pphd.json",
                                STATE_DIRECTORY=self.folder / "lib",
                                CREDENTIALS_DIRECTORY=self.folder / "credentials")
        self.env["PPH_SERVER"] = f"unix:{path}"
        self.create("ids", "prf")
        self.assertEqual(self.addresses(process), [f"unix:{path}"])
        self.stop(process)
        self.assertEqual(self.mode("lib/state.db"), 0o600)
        self.assertTrue(path.is_socket(), "the socket is systemd's to remove")

    def test_tcp_needs_a_token(self):
        address = self.env["PPH_SERVER"] = self.reserve_port()
        process = self.activate([("pphd.socket", address)], "--state", "state")
        self.refused("wrong token", "--token-file", self.write("guess", "5e" * 32), "info")
        self.assertEqual(self.addresses(process), [address])
        self.object("--token-file", "state/admin.token", "info")
        self.stop(process)

    @needs("openssl")
    def test_names_choose_tls_and_metrics(self):
        path, secure, metrics = self.folder / "socket", self.reserve_port(), self.reserve_port()
        process = self.activate([("tls", secure), ("pphd.socket", path), ("metrics", metrics)],
                                "--state", "state",
                                "--config", self.write("c.json", {"tls": self.certify()}))
        self.pph("--server", f"unix:{path}", "create", "ids", "prf")
        self.object("--server", f"tls:{secure}", "--token-file", "state/admin.token", "show", "ids")
        self.assertIn("\npphd_instances 1\n", self.get(metrics, "/metrics"))
        self.assertEqual(self.addresses(process), [f"tls:{secure}", f"unix:{path}"])
        self.stop(process)

    def test_configured_addresses_join_the_passed_ones(self):
        path = self.folder / "passed"
        process = self.activate([("pphd.socket", path)], *LOCAL)
        self.pph("--server", f"unix:{path}", "create", "ids", "prf")
        self.object("--server", "unix:socket", "show", "ids")
        self.stop(process)

    def test_tls_without_a_certificate_is_refused(self):
        address = self.reserve_port()
        process = self.activate([("tls", address)], "--state", "state")
        with socket.create_connection(tuple(address.split(":"))):
            self.assertRegex(read_until(process.log, "pphd: ")[-1], "descriptor 3: .*certificate")
        self.assertEqual(process.wait(), 2)


@needs_libsystemd
class Notification(DeployCase):
    def setUp(self):
        super().setUp()
        self.manager = self.notify_socket()
        self.env["PPH_SERVER"] = "unix:socket"
        self.write("c.json", {})

    def notifying(self, **env):
        return self.start(PPHD, *LOCAL, "--config", "c.json",
                          NOTIFY_SOCKET=self.manager.getsockname(), **env)

    def expect(self, *messages):
        self.assertEqual([self.manager.recv(4096).decode() for _ in messages], list(messages))

    def expect_no_more(self):
        self.manager.setblocking(False)
        self.assertRaises(BlockingIOError, self.manager.recv, 4096)

    def test_ready_means_serving_and_stopping_comes_last(self):
        process = self.notifying()
        self.expect("READY=1")
        self.object("info")
        self.stop(process)
        self.expect("STOPPING=1")
        self.expect_no_more()

    def test_a_failed_start_is_never_ready(self):
        self.write("socket", "in the way")
        process = self.notifying()
        self.assertIn("cannot listen", process.log.read())
        self.assertEqual(process.wait(), 2)
        self.expect_no_more()

    def test_a_reload_ends_in_ready_even_if_it_fails(self):
        process = self.notifying()
        self.expect("READY=1")
        for content in ({"limits": {"max_batch": 7}}, "{"):
            self.write("c.json", content)
            process.send_signal(signal.SIGHUP)
            self.expect("RELOADING=1", "READY=1")
            self.assertEqual(self.object("info")["limits"]["max_batch"], 7)
        self.stop(process)

    def test_the_watchdog_is_fed_again_and_again(self):
        process = self.notifying(WATCHDOG_USEC="100000")
        self.expect("READY=1", *["WATCHDOG=1"] * 12)
        self.manager.close()
        self.stop(process)


class Credentials(DeployCase):
    def setUp(self):
        super().setUp()
        (self.folder / "credentials").mkdir()
        self.env["CREDENTIALS_DIRECTORY"] = str(self.folder / "credentials")
        self.env["STATE_DIRECTORY"] = str(self.folder / "lib")

    def credential(self, name):
        """The file of one that the unit loads."""
        self.assertIn(name, [value.split(":")[0] for value in directives("LoadCredential")])
        return f"credentials/{name}"

    def serve_with(self, **settings):
        process = self.start(PPHD, "--config", self.write("c.json", settings))
        log = read_until(process.log, "pphd: ready")
        (self.env["PPH_SERVER"],) = after("pphd: listening on ", log)
        return process

    def test_the_admin_token_is_taken_and_not_copied(self):
        token = self.write(self.credential("admin.token"), "5e" * 32 + "\n")
        process = self.serve_with(listen="127.0.0.1:0")
        self.object("--token-file", token, "info")
        self.stop(process)
        self.assertIn("state.db", os.listdir(self.folder / "lib"))
        self.assertNotIn("admin.token", os.listdir(self.folder / "lib"))

    @needs("openssl")
    def test_the_configuration_can_name_them(self):
        self.assertEqual(self.certify("credentials"), {"certificate": self.credential("tls.crt"),
                                                       "key": self.credential("tls.key")})
        seed = self.write("credentials/ids.seed", "a7" * 32)
        process = self.serve_with(
            listen="tls:127.0.0.1:0",
            tls={"certificate": "credential:tls.crt", "key": "credential:tls.key"},
            instances=[{"name": "ids", "family": "prf", "seed_file": "credential:ids.seed"}])
        self.env["PPH_TOKEN_FILE"] = "lib/admin.token"
        self.pph("create", "twin", "prf", "--seed-file", seed)
        self.assertEqual(self.value("ids", b"alice"), self.value("twin", b"alice"))
        self.stop(process)

    def test_a_missing_one_is_named(self):
        config = self.write("c.json", {"admin_token_file": "credential:absent"})
        self.refused("credentials/absent", "--config", config, "--check", program="pphd")


class Journal(DeployCase):
    def start_with_journal(self, log, journal):
        status = os.fstat(journal.fileno())
        return self.start(PPHD, *LOCAL, "--config", self.write("c.json", {}), log=log,
                          JOURNAL_STREAM=f"{status.st_dev}:{status.st_ino}")

    def test_lines_carry_their_level(self):
        log = socket.socketpair()
        process = self.start_with_journal(log, log[1])
        self.assertEqual(process.log.readline(), "<6>listening on unix:socket\n")
        read_until(process.log, "<6>ready")
        self.write("c.json", "{")
        process.send_signal(signal.SIGHUP)
        self.assertRegex(process.log.readline(), "^<3>not reloaded")
        self.assertEqual(self.stop(process), ["<6>stopping"])

    def test_a_journal_that_is_not_standard_error_is_ignored(self):
        log = socket.socketpair()
        process = self.start_with_journal(log, log[0])
        self.assertEqual(process.log.readline(), "pphd: listening on unix:socket\n")
        read_until(process.log, "pphd: ready")
        self.stop(process)
