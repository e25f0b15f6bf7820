"""Failed allocations while connecting, and in the calls that are the same for all families."""

import contextlib
import sqlite3

from client import fragments, request
from failing import SEED, Failing, asking
from harness import BLOCKS, PRF


class Calls(Failing):
    def test_about_the_daemon(self):
        self.check(asking("families"))
        self.check(asking("info"), self.client.info)

    def test_advice(self):
        self.check(asking("advise", **BLOCKS, close=2, far=16))

    def test_random_seed(self):
        self.check_change(
            asking("create", name="it", params=PRF), "instances",
            lambda _: self.assertNotEqual(self.client.call("export_instance", name="it")["seed"],
                                          bytes(32)),
            asking("remove_instance", name="it"))

    def test_delete(self):
        create = asking("create", name="it", params=PRF)
        create(self.client)
        self.check_change(asking("remove_instance", name="it"), "instances",
                          lambda _: self.assertEqual(self.daemon.metrics()["key_bytes"], 0), create)

    def test_fragments(self):
        """The second half is a request by itself, which must never be taken for the whole."""
        self.on_both(asking("create", name="it", params=PRF, seed=SEED))
        tail = request("remove_instance", name="it")[4:]
        whole = request("hash", name="it", inputs=[bytes(3000) + tail])
        frames = fragments(whole, len(whole) - 4 - len(tail))
        self.check(lambda client: client.ask(frames))

    def test_answer_in_fragments(self):
        self.on_both(asking("create", name="wide", seed=SEED, params={
            "expander": {**BLOCKS, "max_size": 1 << 30, "close": 1000, "far": 4000}}))
        self.check(asking("hash", name="wide", inputs=[b"x"]))

    def test_tokens(self):
        def verify(answer):
            if answer:
                with self.daemon.greet(answer["secret"].encode()) as holder:
                    self.assertEqual(holder.info["role"], "USE")

        create = asking("create_token", name="it", role="USE", instances=["a", "b"])
        revoke = asking("revoke_token", name="it")
        self.check_change(create, "tokens", verify, revoke)
        self.on_both(create)
        self.check(asking("list_tokens"))
        self.check_change(revoke, "tokens", lambda answer: self.assertIn(answer, ({}, None)),
                          create)

    def dump(self, name):
        with contextlib.closing(sqlite3.connect(self.folder / name)) as db:
            return list(db.iterdump())

    def test_backup(self):
        def back_up(client):
            return self.dump(self.write("copy", client.backup()))

        self.client.call("create", name="it", params=PRF)
        self.client.call("create_token", name="it", role="USE")
        self.check(back_up, self.dump("state/state.db"))
        self.assertEqual([name for name in self.daemon.open_files() if "snapshot" in name], [])

    def test_metrics(self):
        self.check(lambda _: self.daemon.metrics().keys(), self.daemon.metrics().keys())


class Connecting(Failing):
    """The bystander uses TLS, whose errors OpenSSL keeps for the thread and not the connection."""

    tls = True

    def visit(self, tls):
        with self.daemon.greet(tls=tls) as client:
            return client.info

    def test_plain(self):
        self.check(lambda _: self.visit(tls=False), self.client.info)

    def test_tls(self):
        self.check(lambda _: self.visit(tls=True), self.client.info)

    def test_hash_on_the_loop(self):
        self.on_both(asking("create", name="it", params=PRF, seed=SEED))
        self.check(asking("hash", name="it", inputs=[b"x"]))
