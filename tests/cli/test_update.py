"""pph update."""

import itertools

from support import DISK, ServedCase, change, noise

ORIGINAL = noise(20_500)
FAMILIES = {"exact": ["close=8"], "syndrome": ["close=8"], "distance": []}


class Updating(ServedCase):
    def prepare(self, family, unit, original=ORIGINAL):
        self.name, self.original = f"{family}-{unit}", original
        self.create(self.name, family, f"unit={unit}", "max_size=16M", *FAMILIES[family])
        self.pph("hash", self.name, "-", "-o", "digest", input=original)

    def command(self, offset, old, new, digest="digest"):
        return ("update", self.name, f"@{digest}", str(offset), self.write("old", old),
                self.write("new", new), "-o", "out")

    def assert_as_fresh(self, start, end, offset=None):
        old, new = self.original[start:end], noise(end - start, seed=1)
        self.assertEqual(self.pph(*self.command(offset or start, old, new)), "")
        self.assertEqual(self.read("out").hex(),
                         self.value(self.name, self.original[:start] + new + self.original[end:]))
        (self.folder / "out").unlink()

    def assert_refused(self, pattern, *arguments):
        self.refused(pattern, *self.command(*arguments))
        self.assertEqual([*self.folder.glob("out"), *self.folder.glob(".pph-*")], [])

    def test_equals_a_fresh_digest(self):
        for family, unit in itertools.product(FAMILIES, ["bit", "byte", 1000]):
            self.prepare(family, unit)
            ranges = [(0, 0), (3000, 5000), (20_000, 20_500), (0, 20_500)]
            for start, end in ranges if unit == 1000 else [*ranges, (4099, 4100)]:
                with self.subTest(self.name, start=start, end=end):
                    self.assert_as_fresh(start, end)

    def test_offset_takes_a_suffix(self):
        self.prepare("exact", 1024)
        self.assert_as_fresh(8192, 9216, "8K")

    def test_pipes_and_json(self):
        self.prepare("exact", "byte")
        command = ("update", self.name, "@digest", "0", self.write("old", ORIGINAL[:2]), "-", "-o")
        fresh = self.value(self.name, b"ab" + ORIGINAL[2:])
        self.assertEqual(self.object(*command, "out", input=b"ab"), {"path": "out", "value": fresh})
        self.assertEqual(self.execute("pph", *command, "-", input=b"ab").stdout.hex(), fresh)

    def test_range_larger_than_a_message(self):
        self.serve_with_limits(max_message=1 << 20)
        self.prepare("syndrome", 1000, noise(5_000_500))
        self.assert_as_fresh(1000, 5_000_500)
        self.assert_as_fresh(0, 4_194_000)
        tail = self.original[1000:]
        self.assert_refused("past the recorded length", 1000, tail + b"x", tail + b"y")
        self.assert_refused("differ in length", 0, bytes(4_194_000), bytes(4_195_000))

    def test_refusals(self):
        block = bytes(1000)
        for family in FAMILIES:
            self.prepare(family, 1000)
            for pattern, *arguments in [
                ("old and new differ in length", 0, block, block * 2),
                ("old and new differ in length", 0, block, b""),
                ("not whole units", 500, block, block),
                ("not whole units", 0, b"a", b"b"),
                ("past the recorded length", 20_000, block, block),
                ("past the recorded length", 21_000, b"", b""),
                ("^pph: cut: .*cut short", 0, block, block, self.write("cut", b"PPH\1")),
            ]:
                with self.subTest(family, pattern=pattern):
                    self.assert_refused(pattern, *arguments)

    def test_bad_digests_and_outputs(self):
        for family in ["exact", "syndrome"]:
            self.prepare(family, "byte")
            self.assert_refused("^pph: bad: ", 0, b"a", b"b",
                                self.write("bad", change(self.read("digest"), [40])))
        for out in ["digest", "old", "new"]:
            self.refused("is also an input", *self.command(0, b"a", b"b")[:-1], out)
        self.name = self.create("other", "syndrome", "close=8")["name"]
        self.assert_refused("^pph: digest: .*another instance", 0, b"a", b"b")
        self.name = self.create("disk", *DISK)["name"]
        self.assert_refused("expander, which cannot update", 0, b"a", b"b")

    def test_wrong_old_units_describe_an_input_that_never_existed(self):
        self.prepare("syndrome", "byte", b"abc")
        self.pph(*self.command(1, b"B", b"x"))
        self.pph("repair", self.name, "@out", "-", "-o", "mended", input=b"axc")
        self.assertEqual(self.read("mended"), b"aXc")

    def test_wrong_old_block_fits_no_input(self):
        self.prepare("syndrome", 1000)
        new = noise(1000, seed=1)
        self.pph(*self.command(0, change(ORIGINAL[:1000], [0]), new))
        for first in [new, change(new, [0])]:
            self.write("copy", first + ORIGINAL[1000:])
            self.assertEqual(self.object("compare", self.name, "@out", "copy")["positions"], [0])
            self.refused("^pph: copy: ", "repair", self.name, "@out", "copy", "-o", "mended")
