"""pph hash on whole inputs, and --check."""

import fcntl
import os
import pty
import select

from support import DISK, SANITIZED, ServedCase, noise, saved_forms

AWKWARD_NAMES = ["two  words ", "back\\slash", "line\nfeed", "carriage\r", "*star", "caf\udce9"]


class Hashing(ServedCase):
    def test_prints_as_sha256sum_does(self):
        one, two = self.value("ids", b"one"), self.value("ids", b"two")
        self.assertRegex(one, r"\A[0-9a-f]{32}\Z")
        self.assertNotEqual(one, two)
        self.assertEqual(self.pph("hash", "ids", input=b"one"), f"{one}  -\n")
        self.assertEqual(
            self.pph("hash", "ids", self.write("a", "one"), "-", self.write("b\\\n\r", "one"),
                     input=b"two"),
            f"{one}  a\n{two}  -\n\\{one}  b\\\\\\n\\r\n")

    def test_paths_in_json(self):
        value = self.value("ids", b"")
        self.assertEqual(
            self.objects("hash", "ids", self.write('é"\n', ""), self.write("\udcff", "")),
            [{"path": 'é"\n', "value": value}, {"path_hex": "ff", "value": value}])

    def test_the_route_does_not_change_the_value(self):
        sizes = [0, 1, 61439, 61440, 61441, 262143, 262144, 262145, 3_000_000]
        names = [self.write(str(size), noise(size)) for size in sizes]
        from_files = [line["value"] for line in self.objects("hash", "ids", *names)]
        self.assertEqual(len(set(from_files)), len(sizes))
        self.assertEqual([self.value("ids", noise(size)) for size in sizes], from_files)

        self.serve_with_limits(max_frame=65536)
        self.create("ids", "prf")
        self.assertEqual([line["value"] for line in self.objects("hash", "ids", *names)],
                         from_files)

    def test_starts_where_standard_input_stands(self):
        self.create("small", "prf", "max_size=300000")
        data = noise(400_000)
        with open(self.folder / self.write("a", data), "rb", buffering=0) as file:
            file.seek(100_000)
            self.assertEqual(self.object("hash", "small", stdin=file)["value"],
                             self.value("small", data[100_000:]))

    def test_carries_on_after_bad_files(self):
        self.create("small", "prf", "max_size=1K")
        self.write("good", noise(1024))
        expected = self.pph("hash", "small", "good")
        for bad, pattern in [
            ("absent", "No such file"),
            (".", "Is a directory"),
            (self.write("long", noise(1025)), "max_size"),
            (self.write("longer", noise(2_000_000)), "max_size"),
        ]:
            with self.subTest(bad):
                self.assertEqual(
                    self.refused(f"^pph: {bad}: .*{pattern}", "hash", "small", bad, "good"),
                    expected)

    def test_endless_input_stops_at_max_size(self):
        self.create("small", "prf", "max_size=1M")
        self.refused("/dev/zero: .*max_size", "hash", "small", "/dev/zero")
        self.assertEqual(len(self.value("small", bytes(1 << 20))), 32)

    def test_unknown_instance_is_said_once(self):
        self.refused("nobody", "hash", "nobody", self.write("a", ""), "a")

    def test_closed_standard_output(self):
        reader, writer = os.pipe()
        os.close(reader)
        with open(writer, "wb") as broken:
            self.refused("standard output: Broken pipe", "hash", "ids", stdout=broken)
        self.refused("standard output", "hash", "ids", preexec_fn=lambda: os.close(1))

    def test_progress_shows_on_a_terminal(self):
        master, terminal = pty.openpty()
        self.addCleanup(os.close, master)
        self.addCleanup(os.close, terminal)
        with self.spawn("hash", "ids", stderr=terminal) as pph:
            while not select.select([master], [], [], 0.05)[0]:
                pph.stdin.write(bytes(1 << 16))
            self.assertRegex(os.read(master, 100), rb"\A\r\d+ MiB")
            self.assertRegex(pph.communicate()[0], rb"\A[0-9a-f]{32}  -\n\Z")

    def test_five_gibibytes_in_bounded_memory(self):
        self.create("disk", *DISK[:2], "max_size=5G", "close=16")
        mebibyte = noise(1 << 20)
        with self.spawn("hash", "disk", "-o", "digest") as pph:
            fcntl.fcntl(pph.stdin, fcntl.F_SETPIPE_SZ, len(mebibyte))
            for _ in range(5 << 10):
                pph.stdin.write(mebibyte)
            self.assertEqual(pph.communicate(), (b"", b""))
        self.assertEqual(int.from_bytes(self.read("digest")[20:28], "big"), 5 << 30)
        if not SANITIZED:
            self.assertLess(self.daemon.peak_resident_bytes(), 128 << 20)


class Checking(ServedCase):
    def setUp(self):
        super().setUp()
        self.sums = self.pph("hash", "ids", self.write("a", "one"), self.write("né", "two"))

    def check(self, content, **options):
        return self.pph("hash", "ids", "--check", self.write("sums", content), **options)

    def test_reads_back_any_name(self):
        names = [self.write(name, os.fsencode(name)) for name in AWKWARD_NAMES]
        sums = self.execute("pph", "hash", "ids", *names).stdout
        self.assertEqual(self.check(sums), "two  words : OK\n\\back\\\\slash: OK\n"
                         "\\line\\nfeed: OK\n\\carriage\\r: OK\n*star: OK\ncaf\udce9: OK\n")

    def test_every_saved_form_gives_the_same_result(self):
        forms = {
            **saved_forms(self.sums),
            "clean": self.sums,
            "no last LF": self.sums[:-1],
            "binary markers": self.sums.replace("  ", " *"),
            "one space": self.sums.replace("  ", " "),
            "upper case": self.sums[:32].upper() + self.sums[32:],
            "blanks and comments": "\n# made today\n \t\n  " + self.sums + "\n",
        }
        for form, content in forms.items():
            with self.subTest(form):
                self.assertEqual(self.check(content), "a: OK\nné: OK\n")

    def test_long_digests(self):
        self.create("disk", *DISK)
        sums = self.pph("hash", "disk", *["a"] * 5).encode()
        self.assertEqual(self.pph("hash", "disk", "-c", input=sums), "a: OK\n" * 5)

    def test_mismatch_exits_1(self):
        self.write("a", "changed")
        result = self.execute("pph", "hash", "ids", "--check", input=self.sums.encode(), status=1)
        self.assertEqual(result.stdout.decode(), "a: FAILED\nné: OK\n")
        self.assertIn(b"1 of 2 files did not match", result.stderr)
        result = self.execute("pph", "hash", "ids", "--check", "--json", input=self.sums.encode(),
                              status=1)
        self.assertEqual(result.stdout.decode(),
                         '{"path": "a", "ok": false}\n{"path": "né", "ok": true}\n')

    def test_missing_file_is_trouble(self):
        (self.folder / "a").unlink()
        self.assertEqual(
            self.refused("a: No such file", "hash", "ids", "-c", input=self.sums.encode()),
            "a: FAILED open or read\nné: OK\n")

    def test_bad_line_is_named_and_the_rest_are_checked(self):
        value = self.sums[:32]
        for pattern, line in [
            ("expected a value", "nonsense"),
            ("expected a value", value),
            ("has 30 hex digits", f"{value[2:]}  a"),
            ("backslash", f"\\{value}  a\\"),
            ("zero byte", f"{value}  a\0b"),
            ("standard input cannot be both", f"{value}  -"),
        ]:
            with self.subTest(line):
                output = self.refused(f"line 2: .*{pattern}", "hash", "ids", "--check",
                                      input=f"\n{line}\n{self.sums}".encode())
                self.assertEqual(output, "a: OK\nné: OK\n")

    def test_list_with_nothing_to_check(self):
        for content in [b"", b"\n\n", b"\xef\xbb\xbf"]:
            self.refused("no files", "hash", "ids", "--check", input=content)
        self.refused("line 1: it is too long", "hash", "ids", "--check", "/dev/zero")
