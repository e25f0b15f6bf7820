"""Backups of a running daemon, and restoring them."""

import concurrent.futures
import hashlib
import itertools
import os
import threading

from operated import OperatedCase
from support import DISK, SEED, change, noise, until

PAGE = 4096


class Backups(OperatedCase):
    def setUp(self):
        super().setUp()
        self.start()

    def restore(self, backup, folder, **options):
        return self.execute("pphd", "--state", folder, "--restore", backup, **options)

    def assert_not_restored(self, pattern, content):
        self.refused(pattern, "--state", "new", "--restore", self.write("bad", content),
                     program="pphd")
        self.assertEqual(os.listdir(self.folder / "new"), ["lock"])

    def test_restored_daemon_is_the_same(self):
        self.pph("create", "disk", *DISK)
        self.pph("create", "deleted", "prf")
        self.token("app", "use", "disk")
        revoked, old_admin = self.token("revoked", "admin"), self.admin_secret()
        deleted = bytes.fromhex(self.object("export", "deleted")["seed"])
        self.pph("delete", "deleted")
        self.pph("token", "revoke", "revoked")
        self.write("input", noise(1 << 20))

        def observe():
            return (self.objects("list"), self.objects("token", "list"),
                    self.pph("--token-file", "app.token", "hash", "disk", "input"))

        before = observe()
        (self.folder / self.write("backup", "old")).chmod(0o644)
        self.assertEqual(self.pph("backup", "-o", "backup"), "")
        self.assertEqual(self.mode("backup"), 0o600)
        for secret in (old_admin, deleted):
            self.assertNotIn(secret, self.read("backup"))

        self.assertIn(b"restored 2 instances", self.restore("backup", "new").stderr)
        self.assertEqual((self.mode("new"), self.mode("new/state.db")), (0o700, 0o600))
        self.restart(state="new", instances=[])
        self.assertEqual(observe(), before)
        for secret in (old_admin, revoked):
            with self.refusal("wrong token"):
                self.greet(secret)

    def test_backup_of_many_chunks_through_pipes(self):
        admin, names = self.greet(), [f"{number:064}" for number in range(256)]
        for number in range(80):
            admin.call("create_token", name=f"app{number}", role="USE", instances=names)
        before, backup = admin.call("list_tokens"), self.execute("pph", "backup", "-o", "-").stdout
        self.assertGreater(len(backup), 1 << 20)
        self.restore("-", "new", input=backup)
        self.restart(state="new")
        self.assertTrue(self.greet().call("list_tokens") == before)

    def test_backup_during_writes_is_one_moment(self):
        """Step n makes the instance n and then the token n, so a backup holds a prefix of those."""
        writer, values, enough = self.greet(), [], threading.Event()

        def write():
            for name in map(str, itertools.takewhile(lambda _: not enough.is_set(),
                                                     itertools.count())):
                writer.call("create", name=name, params={"universal": {}})
                writer.call("create_token", name=name, role="USE")
                values.append(writer.hash(name, b"input"))

        spans = []
        with concurrent.futures.ThreadPoolExecutor() as pool:
            writing = pool.submit(write)
            try:
                for number in range(4):
                    until(lambda: len(values) > 5 * (number + 1) or writing.done(), 0.001)
                    acknowledged = len(values)
                    self.pph("backup", "-o", f"backup{number}")
                    spans.append((acknowledged, len(values) + 1))
            finally:
                enough.set()
        writing.result()

        for number, (least, most) in enumerate(spans):
            self.restore(f"backup{number}", f"new{number}")
            self.restart(state=f"new{number}", instances=[])
            client = self.greet()
            count, tokens = len(client.instances()) - 1, client.tokens()
            self.assertTrue(least <= len(tokens) <= count <= min(most, len(tokens) + 1))
            self.assertEqual(tokens, set(map(str, range(len(tokens)))))
            self.assertEqual([client.hash(str(n), b"input") for n in range(count)], values[:count])

    def test_refused_backup_leaves_the_old_one(self):
        self.token("app", "write")
        self.refused("needs the role admin", "--token-file", "app.token", "backup", "-o",
                     self.write("backup", "old"))
        self.assertEqual(self.read("backup"), b"old")
        self.refused("/dev/full: .*No space", "backup", "-o", "/dev/full")
        self.assertEqual(list(self.folder.glob(".*")), [])

    def test_what_is_no_backup_is_refused(self):
        self.assert_not_restored("bad is empty", b"")
        for content in (b"\n", bytes(5 * PAGE), noise(5 * PAGE), self.pph("export", "ids")):
            with self.subTest(content[:10]):
                self.assert_not_restored("bad", content)
        self.refused("absent: No such", "--state", "new", "--restore", "absent", program="pphd")

    def test_cut_backup_is_refused(self):
        self.token("app", "use")
        whole = self.execute("pph", "backup", "-o", "-").stdout
        for size in (1, 16, 100, *range(PAGE, len(whole), PAGE), len(whole) - 32, len(whole) - 1):
            with self.subTest(size):
                self.assert_not_restored("bad", whole[:size])

    def test_damaged_backup_is_refused(self):
        secret = self.token("app", "use", "images")
        whole = self.execute("pph", "backup", "-o", "-").stdout
        places = {"header": 0, "seed": whole.index(bytes.fromhex(SEED)), "end": len(whole) - 1,
                  "token's hash": whole.index(hashlib.sha256(secret).digest()),
                  "token's list": whole.index(b"images") + 5, "page": PAGE}
        for place, offset in places.items():
            with self.subTest(place):
                self.assert_not_restored("bad", change(whole, [offset]))
        self.assert_not_restored("bad", whole.replace(b"app\x10\x01", b"app\x10\x03"))
        self.restore(self.write("good", whole), "new")

    def test_instances_are_checked_under_a_good_checksum(self):
        database = self.execute("pph", "backup", "-o", "-").stdout[:-32]
        database = change(database, [database.index(bytes.fromhex(SEED))])
        self.assert_not_restored("instance 'ids'.*damaged",
                                 database + hashlib.sha256(database).digest())

    def test_occupied_folder_is_refused(self):
        self.pph("backup", "-o", "backup")
        self.create("later", "prf")
        command = ("--state", "state", "--restore", "backup")
        self.refused("in use by another pphd", *command, program="pphd")
        self.daemon.stop()
        before = self.read("state/state.db")
        self.refused("already has a state.db;", *command, program="pphd")
        self.assertEqual(self.read("state/state.db"), before)

        (self.folder / "state/state.db").rename(self.folder / "state/state.db-wal")
        self.refused("already has a state.db-wal;", *command, program="pphd")
