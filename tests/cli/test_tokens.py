"""Making, keeping and revoking named tokens."""

import hashlib

from client import request
from operated import OperatedCase
from support import until

CREATE = ("token", "create", "app", "--role", "use")
REVOKED = "^UNAUTHENTICATED: the token was revoked"


class Tokens(OperatedCase):
    def setUp(self):
        super().setUp()
        self.start(metrics="127.0.0.1:0")

    def test_create_prints_only_the_secret(self):
        printed = self.pph(*CREATE)
        self.assertRegex(printed, r"\A[0-9a-f]{64}\n\Z")
        self.assertRegex(self.pph("--token-file", self.write("t", printed), "info"),
                         r"(?m)^role +use$")

    def test_json_and_list(self):
        made = self.object("token", "create", "scanner", "--instance", "b", "--role=write",
                           "--instance", "a")
        self.assertEqual(self.greet(made.pop("secret").encode()).call("info")["role"], "WRITE")
        self.assertEqual(made, {"name": "scanner", "role": "write", "instances": ["b", "a"]})

        saved = self.object(*CREATE, "-o", "out")
        self.assertEqual(saved, {"name": "app", "role": "use", "instances": []})
        self.assertEqual(self.objects("token", "list"), [saved, made])
        self.assertEqual(self.pph("token", "list"), "NAME     ROLE   INSTANCES\n"
                                                    "app      use    (all)\n"
                                                    "scanner  write  b, a\n")

    def test_saved_secret_is_for_its_owner_only(self):
        (self.folder / self.write("out", "old")).chmod(0o644)
        self.assertEqual(self.pph(*CREATE, "-o", "out"), "")
        self.assertEqual(self.mode("out"), 0o600)
        self.assertEqual(self.object("--token-file", "out", "info")["role"], "use")

    def test_bad_output_is_found_before_the_token_is_made(self):
        self.refused("cannot write to absent/out", *CREATE, "-o", "absent/out")
        self.refused("also an input", *CREATE, "-o", "state/admin.token")
        self.assertEqual(self.metrics()['calls_total{call="create_token"}'], 0)

    def test_token_whose_secret_is_lost_is_revoked(self):
        self.refused("No space", *CREATE, "-o", "/dev/full")
        with open("/dev/full", "wb") as full:
            self.refused("No space", *CREATE, stdout=full)
            self.refused("No space", *CREATE, "--json", "-o", "out", stdout=full)
        self.assertEqual(self.pph("token", "list"), "")
        self.assertFalse((self.folder / "out").exists())

    def test_refusal_keeps_the_old_file(self):
        secret = self.token("app", "use")
        for pattern, name, *rest in [
            ("'app' is taken", "app"), ("'admin' is taken", "admin"), ("not a valid name", "a b"),
            ("not a valid name", "new", "--instance", "../ids"),
            ("at most 256", "new", *(f"--instance=i{number}" for number in range(257))),
        ]:
            with self.subTest(pattern):
                self.refused(pattern, "token", "create", name, "--role=use", "-o", "app.token",
                             *rest)
        self.assertEqual(self.read("app.token").strip(), secret)
        for name in ("ghost", "admin"):
            self.refused(f"no token named '{name}'", "token", "revoke", name)

    def test_client_cannot_choose_the_secret(self):
        with self.refusal("^BAD_ARGUMENT: the daemon chooses"):
            self.greet().call("create_token", name="app", role="USE", secret="1234")

    def test_only_the_hash_is_kept(self):
        secret = self.token("app", "use")
        self.greet(secret).hash("ids", b"input")
        self.pph("backup", "-o", "backup")
        running = b"".join(path.read_bytes() for path in (self.folder / "state").iterdir())
        self.daemon.stop()
        stopped = b"".join(path.read_bytes() for path in (self.folder / "state").iterdir())

        digest = hashlib.sha256(secret).digest()
        for kept in (running, stopped, self.read("backup")):
            self.assertIn(digest, kept)
            self.assertNotIn(secret, kept)
            self.assertNotIn(bytes.fromhex(secret.decode()), kept)
        self.assertNotIn(secret.decode(), "".join(self.daemon.log))
        self.restart()
        for guess in (digest, digest.hex().encode()):
            with self.refusal("^UNAUTHENTICATED: wrong token"):
                self.greet(guess)

    def test_revocation_reaches_a_live_connection(self):
        client, other = self.greet(self.token("app", "use")), self.greet(self.token("other", "use"))
        value = client.hash("ids", b"input")
        self.assertEqual(self.pph("token", "revoke", "app"), "")
        fresh = self.token("app", "use")
        with self.refusal(REVOKED):
            client.hash("ids", b"input")
        self.assertEqual(other.hash("ids", b"input"), value)
        client.call("hello", token=fresh)
        self.assertEqual(client.hash("ids", b"input"), value)

    def test_revocation_in_mid_stream(self):
        client = self.greet(self.token("app", "use"))
        client.write(request("stream", name="ids") + request("chunk", data=bytes(100_000)))
        self.await_metric("streams", 1)
        self.pph("token", "revoke", "app")
        with self.refusal(REVOKED):
            client.call("chunk", last=True)
        self.await_metric("streams", 0)

    def test_pph_stops_an_endless_stream_when_revoked(self):
        self.token("app", "use")
        with self.spawn("--token-file", "app.token", "hash", "ids", "/dev/zero") as pph:
            until(lambda: self.metrics()["streams"] or pph.poll())
            self.pph("token", "revoke", "app")
            self.assertEqual(pph.communicate(), (b"", b"pph: /dev/zero: the token was revoked\n"))
            self.assertEqual(pph.returncode, 2)

    def test_restart_keeps_rights_and_revocations(self):
        kept, revoked = self.token("kept", "write", "ids"), self.token("revoked", "admin")
        self.pph("token", "revoke", "revoked")
        self.restart()
        self.assertEqual(self.objects("token", "list"),
                         [{"name": "kept", "role": "write", "instances": ["ids"]}])
        with self.refusal("^FORBIDDEN: .*not for the instance"):
            self.greet(kept).call("create", name="other", params={"prf": {}})
        with self.refusal("^UNAUTHENTICATED: wrong token"):
            self.greet(revoked)
