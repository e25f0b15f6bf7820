"""pphd as an operator meets it: configuration, files, starting and stopping."""

import json

from support import PATIENCE, SEED, Case, saved_forms

CONFIGURATION = {
    "listen": ["unix:socket"],
    "state": "état",
    "socket_mode": "0660",
    "loops": 1,
    "workers": 3,
    "limits": {"max_frame": "128K", "max_batch": 10},
    "instances": [{"name": "ids", "family": "prf", "params": {"bits": 64}, "seed": SEED}],
}


class Configuration(Case):
    def start(self, content):
        daemon = self.launch("--config", self.write("pphd.json", content))
        self.env["PPH_SERVER"] = "unix:socket"
        return daemon

    def test_every_saved_form_gives_the_same_daemon(self):
        daemon = self.start(CONFIGURATION)
        info, value = self.object("info"), self.value("ids", b"x")
        self.assertEqual((info["loops"], info["workers"]), (1, 3))
        self.assertEqual((info["limits"]["max_frame"], info["limits"]["max_batch"]), (131072, 10))
        self.assertEqual(self.mode("socket"), 0o660)

        text = json.dumps(CONFIGURATION, indent=2, ensure_ascii=False) + "\n"
        for form, content in saved_forms(text).items():
            with self.subTest(form):
                daemon.stop()
                daemon = self.start(content)
                self.assertEqual((self.object("info"), self.value("ids", b"x")), (info, value))

    def test_errors_name_the_line_or_key(self):
        instance = {"name": "ids", "family": "prf"}
        for pattern, content in [
            ("line 3", '{\n"loops": 1,\n"workers" 2\n}'),
            ("line 3", '{\r\n"loops": 1,\r\n"workers" 2\r\n}'.encode("utf-16")),
            ("line 2.*loops", '{"loops": 1,\n"loops": 2}'),
            ("lisen", {"lisen": []}),
            ("listen", {"listen": ["nowhere"]}),
            ("workers", {"workers": "many"}),
            ("socket_mode", {"socket_mode": "rw"}),
            ("max_fame", {"limits": {"max_fame": 65536}}),
            ("max_frame", {"limits": {"max_frame": 10}}),
            ("bist", {"instances": [{**instance, "params": {"bist": 64}}]}),
            ("bits", {"instances": [{**instance, "params": {"bits": 65}}]}),
            ("seed", {"instances": [{**instance, "seed": "abcd"}]}),
        ]:
            with self.subTest(pattern):
                self.refused(f"bad.json.*{pattern}", "--check", "--config",
                             self.write("bad.json", content), program="pphd")
        self.refused("absent.json", "--check", "--config", "absent.json", program="pphd")

    def test_check_starts_nothing(self):
        self.execute("pphd", "--check", "--config", self.write("pphd.json", CONFIGURATION))
        self.assertEqual([path.name for path in self.folder.iterdir()], ["pphd.json"])

    def test_declared_instances(self):
        (self.folder / "etc").mkdir()
        self.write("etc/ids.seed", SEED + "\n")
        path = self.write("etc/pphd.json", {"instances": [
            {"name": "given", "family": "prf", "seed_file": "ids.seed"},
            {"name": "random", "family": "expander", "params": {"close": 4, "max_size": "1M"}},
        ]})
        daemon = self.serve("state", "--config", path)
        self.assertEqual(self.create("made", "prf")["fingerprint"],
                         self.object("show", "given")["fingerprint"])

        before = self.objects("list")
        self.assertEqual([instance["name"] for instance in before], ["given", "made", "random"])
        daemon.stop()
        self.serve("state", "--config", path)
        self.assertEqual(self.objects("list"), before)

    def test_declared_instance_cannot_replace_a_stored_one(self):
        daemon = self.serve()
        self.create("ids", "universal")
        daemon.stop()
        self.refused("ids", "--config", self.write("pphd.json", CONFIGURATION), "--state", "state",
                     program="pphd")


class Running(Case):
    def test_state_is_for_its_owner_only(self):
        self.serve()
        self.create("ids", "prf")
        self.assertEqual(self.mode("state"), 0o700)
        modes = {path.name: self.mode(path) for path in (self.folder / "state").iterdir()}
        self.assertLessEqual({"admin.token", "state.db"}, modes.keys())
        self.assertEqual(modes, dict.fromkeys(modes, 0o600))

    def test_restart_keeps_the_token_and_every_change(self):
        daemon = self.serve()
        kept, token = self.create("kept", "prf"), self.read("state/admin.token")
        self.create("deleted", "prf")
        self.pph("delete", "deleted")
        daemon.stop()
        self.serve()
        self.assertEqual((self.objects("list"), self.read("state/admin.token")), ([kept], token))

    def test_sigterm_lets_a_stream_finish(self):
        daemon = self.serve("state", "--listen", "unix:socket")
        self.create("ids", "prf")
        # More than the pipe and the sockets hold, so the daemon has begun on it.
        start = bytes(32 << 20)
        expected = self.execute("pph", "hash", "ids", input=start + b"end").stdout
        with self.spawn("hash", "ids") as pph:
            pph.stdin.write(start)
            daemon.process.terminate()
            self.assertEqual(pph.communicate(b"end"), (expected, b""))
        self.assertEqual(daemon.process.wait(PATIENCE), 0)
        self.assertFalse((self.folder / "socket").exists())

    def test_second_daemon_is_refused(self):
        first = self.serve("state", "--listen", "unix:socket")
        self.refused("state", "--state", "state", "--listen", "127.0.0.1:0", program="pphd")
        for address in first.addresses:
            self.refused("in use|listening", "--state", "other", "--listen", address,
                         program="pphd")
            self.assertEqual(self.object("--server", address, "info")["instances"], 0)
