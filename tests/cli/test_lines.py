"""pph hash --lines."""

from support import DISK, ServedCase, noise, saved_forms


class Lines(ServedCase):
    def lines(self, content, *options, name="ids"):
        return self.pph("hash", name, "--lines", *options, input=content).splitlines()

    def values(self, *items, name="ids"):
        return [self.value(name, item) for item in items]

    def test_each_line_is_hashed_without_its_end(self):
        items = [b"one", b"", b" two ", b"\xff\0", b"a\rb", b"", b"last"]
        expected = self.values(*items)
        self.assertEqual(self.lines(b"\n".join(items)), expected)
        self.assertEqual(self.lines(b"\n".join(items) + b"\n"), expected)
        self.assertEqual(self.lines(b""), [])
        self.assertEqual(self.lines(b"\n"), self.values(b""))

    def test_json_and_several_files(self):
        self.assertEqual(
            self.objects("hash", "ids", "--lines", self.write("a", "1\n2"), self.write("b", "3")),
            [{"value": value} for value in self.values(b"1", b"2", b"3")])

    def test_every_saved_form_gives_the_same_values(self):
        text = "one\n\nnaïve 𝄞\n"
        expected = self.values(b"one", b"", "naïve 𝄞".encode())
        for form, content in saved_forms(text).items():
            with self.subTest(form):
                self.assertEqual(self.lines(content), expected)

    def test_hex(self):
        self.assertEqual(self.lines(b"0a0D00\r\n\n ff \n", "--hex"),
                         self.values(b"\n\r\0", b"", b"\xff"))

    def test_many_lines_keep_their_order_under_any_limits(self):
        items = [b"%d" % number for number in range(100_000)]
        values = self.lines(b"\n".join(items))
        self.assertEqual(len(set(values)), len(items))
        self.assertEqual(values[::24_999], self.values(*items[::24_999]))
        self.assertEqual(self.lines(b"\n".join(reversed(items))), values[::-1])

        self.serve_with_limits(max_frame=65536, max_batch=7)
        self.create("ids", "prf")
        self.assertEqual(self.lines(b"\n".join(items[:5000])), values[:5000])

    def test_large_values(self):
        self.create("disk", *DISK)
        self.assertEqual(self.lines(b"a\nb\n" * 100, name="disk"),
                         self.values(b"a", b"b", name="disk") * 100)

    def test_long_lines(self):
        for size in [200_000, 300_000, 9_000_001]:
            long = noise(size).replace(b"\n", b" ") + b"."
            expected = self.values(b"before", long, b"after", long)
            items = [b"before", long, b"after", long]
            with self.subTest(size):
                self.assertEqual(self.lines(b"\r\n".join(items)), expected)
                digits = b"\n".join(b" " + item.hex().encode() + b" " for item in items)
                self.assertEqual(self.lines(digits, "--hex"), expected)

    def test_endless_line_stops_at_max_size(self):
        self.create("small", "prf", "max_size=64M")
        self.refused("line 1: .*max_size", "hash", "small", "--lines", "/dev/zero")

    def test_long_text_with_only_cr_is_not_misread(self):
        self.assertEqual(self.refused("CR alone", "hash", "ids", "--lines",
                                      input=b"some line\r" * 600_000), "")

    def test_failure_names_its_line_and_ends_the_output(self):
        self.create("small", "prf", "max_size=4")
        expected = (self.value("small", b"\xab") + "\n") * 10_000
        for pattern, bad in [("max_size", "ab" * 5), ("max_size", "ab" * 300_000),
                             ("hex digits", "abc"), ("hex digits", "zz"), ("hex digits", "ab ab")]:
            with self.subTest(bad[:10]):
                self.write("items", "ab\n" * 10_000 + bad + "\n" + "ab\n" * 10_000)
                output = self.refused(f"items: line 10001: .*{pattern}", "hash", "small", "--lines",
                                      "--hex", "items", "items")
                self.assertEqual(output, expected)

    def test_broken_encoding_names_its_line(self):
        content = "\ufeffone\ntw".encode("utf-16-le") + b"\0\xdco\0\n\0"
        self.assertEqual(self.refused("line 2: .*UTF-16", "hash", "ids", "--lines", input=content),
                         self.value("ids", b"one") + "\n")

    def test_answers_before_waiting_for_more(self):
        with self.spawn("hash", "ids", "--lines") as pph:
            for item in [b"first", b"", b"third"]:
                pph.stdin.write(item + b"\n")
                self.assertEqual(pph.stdout.readline().decode(), self.value("ids", item) + "\n")
            self.assertEqual((*pph.communicate(), pph.returncode), (b"", b"", 0))

    def test_full_output_stops_it(self):
        with open("/dev/full", "wb") as full:
            self.refused("standard output: No space", "hash", "ids", "--lines", stdout=full,
                         input=b"line\n" * 100_000)
