"""The Python client in client/examples, which has only the schema, against pph."""

import os
import pathlib
import subprocess

from support import DISK, Case, damage, noise

SOURCE = pathlib.Path(os.environ["PPH_SOURCE"]).resolve()


class Example(Case):
    def setUp(self):
        super().setUp()
        self.serve_with_limits(max_frame=65536)
        subprocess.run(["protoc", f"--python_out={self.folder}", "pph.proto"],
                       cwd=SOURCE / "proto", check=True)
        self.env["PYTHONPATH"] = str(self.folder)

    def example(self, *arguments, **options):
        """Debian's protobuf is for its own interpreter, which need not be the one in PATH."""
        return self.execute("/usr/bin/python3", SOURCE / "client/examples/client.py",
                            self.env["PPH_SERVER"], self.env["PPH_TOKEN_FILE"], *arguments,
                            **options)

    def lines(self, *arguments):
        return self.example(*arguments).stdout.decode().splitlines()

    def test_hashes_and_streams(self):
        self.create("ids", "prf")
        texts, contents = ["alice", "", "é" * 40_000], [b"", noise(60_000), noise(3_000_001)]
        self.assertEqual(self.lines("ids", "hash", *texts),
                         [self.value("ids", text.encode()) for text in texts])
        files = [self.write(str(len(content)), content) for content in contents]
        self.assertEqual(self.lines("ids", "stream", *files),
                         [self.value("ids", content) for content in contents])

    def test_compares(self):
        self.create("disk", *DISK)
        data = noise(1 << 20)
        self.write("a", data)
        for count, verdict, status in [(16, "CLOSE", 0), (64, "FAR", 1)]:
            self.write("b", damage(data, 4096, range(count)))
            self.assertEqual(self.lines("disk", "compare", "a", "b"), [verdict])
            self.assertRegex(self.pph("compare", "disk", "a", "b", status=status), f"^{verdict}")

    def test_messages_in_fragments(self):
        wide = self.create("wide", "syndrome", "unit=256K", "close=4", "max_size=16M")
        self.assertGreater(wide["output_bytes"], 1 << 20)
        files = self.write("a", "one"), self.write("b", "two")
        self.assertTrue(self.lines("wide", "stream", "a") == [self.value("wide", b"one")])
        self.assertEqual(self.lines("wide", "compare", *files), ["CLOSE"])

    def test_errors_are_passed_on(self):
        self.create("short", "prf", "max_size=4")
        self.write("long", noise(1 << 20))
        for cause, *arguments in [(b"ghost", "ghost", "hash", "a"),
                                  (b"max_size", "short", "hash", "a", "too long"),
                                  (b"max_size", "short", "stream", "long")]:
            with self.subTest(arguments):
                result = self.example(*arguments, status=1)
                self.assertIn(cause, result.stderr.splitlines()[-1])
                self.assertEqual(result.stdout, b"")
