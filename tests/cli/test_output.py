"""What -o does to the file that it names."""

import os
import resource
import signal

from support import ServedCase


class Output(ServedCase):
    def setUp(self):
        super().setUp()
        self.write("input", "content")
        self.raw = bytes.fromhex(self.value("ids", b"content"))
        self.out = self.folder / "out"
        self.out.mkdir()

    def save(self, path, **options):
        return self.execute("pph", "hash", "ids", "input", "-o", path, **options).stdout

    def assert_untouched(self):
        self.assertEqual(os.listdir(self.out), ["old"])
        self.assertEqual(self.read("out/old"), b"old")

    def test_saves_the_raw_bytes(self):
        self.assertEqual(self.save("out/new", umask=0o027), b"")
        self.assertEqual((self.read("out/new"), self.mode("out/new")), (self.raw, 0o640))
        self.assertEqual(self.object("hash", "ids", "input", "-oout/new"),
                         {"path": "input", "value": self.raw.hex()})
        self.assertEqual(os.listdir(self.out), ["new"])

    def test_replaces_the_file_and_keeps_its_mode(self):
        os.chmod(self.folder / self.write("out/old", "old"), 0o604)
        with open(self.out / "old", "rb") as opened_before:
            self.save("out/old")
            self.assertEqual(opened_before.read(), b"old")
        self.assertEqual((self.read("out/old"), self.mode("out/old")), (self.raw, 0o604))

    def test_export_is_private(self):
        os.chmod(self.folder / self.write("out/old", "old"), 0o666)
        for path in ["out/old", "out/new"]:
            self.pph("export", "ids", "-o", path, umask=0)
            self.assertEqual(self.mode(path), 0o600)
            self.assertEqual(self.read(path).decode(), self.pph("export", "ids"))

    def test_follows_a_link(self):
        (self.folder / "link").symlink_to("out/old")
        self.refused("leads nowhere", "hash", "ids", "input", "-o", "link")
        self.write("out/old", "old")
        self.save("link")
        self.assertTrue((self.folder / "link").is_symlink())
        self.assertEqual(self.read("out/old"), self.raw)

    def test_refuses_an_input(self):
        os.link(self.folder / "input", self.folder / "hard")
        (self.folder / "soft").symlink_to("input")
        for operand, path in [("input", "./input"), ("input", "hard"), ("soft", "input"),
                              ("@input", "input"), ("-", "input")]:
            with self.subTest(operand), open(self.folder / "input", "rb") as file:
                self.refused("is also an input", "hash", "ids", operand, "-o", path, stdin=file)
        self.assertEqual(self.read("input"), b"content")

    def test_failure_leaves_no_trace(self):
        self.write("out/old", "old")
        self.refused("absent", "hash", "ids", "absent", "-o", "out/old")
        self.refused("nobody", "export", "nobody", "-o", "out/new")
        self.refused("cannot write to out/no/new", "hash", "ids", "input", "-o", "out/no/new")
        self.refused("cannot write to out: Is a directory", "hash", "ids", "input", "-o", "out")
        self.refused("File too large", "hash", "ids", "input", "-o", "out/old",
                     preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (8, 8)))
        self.assert_untouched()

    def test_signal_leaves_no_trace(self):
        self.write("out/old", "old")
        for number in [signal.SIGINT, signal.SIGTERM]:
            with self.subTest(number), self.spawn("hash", "ids", "-o", "out/old") as pph:
                # More than a pipe holds, so pph is reading, and has its temporary file.
                pph.stdin.write(bytes(2 << 20))
                self.assertEqual(len(os.listdir(self.out)), 2)
                pph.send_signal(number)
                self.assertEqual(pph.wait(), -number)
                self.assert_untouched()

    def test_writes_into_a_fifo(self):
        os.mkfifo(self.out / "fifo")
        reader = os.open(self.out / "fifo", os.O_RDONLY | os.O_NONBLOCK)
        self.addCleanup(os.close, reader)
        self.save("out/fifo")
        self.assertEqual(os.read(reader, 100), self.raw)
        self.assertTrue((self.out / "fifo").is_fifo())

    def test_writes_into_standard_output(self):
        self.assertEqual(self.save("-"), self.raw)
        self.assertEqual(self.save("/dev/fd/1"), self.raw)
        with open(self.folder / self.write("log", "before"), "ab") as log:
            self.save("/dev/fd/1", stdout=log)
        self.assertEqual(self.read("log"), b"before" + self.raw)
