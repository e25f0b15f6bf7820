"""pph repair."""

import os
import resource

from support import ServedCase, change, damage, noise, unit_bytes

CLOSE = 16
ORIGINAL = noise(300_001)
UNITS = ["bit", "byte", 1000]


class Repairing(ServedCase):
    def setUp(self):
        super().setUp()
        for name in ["out", "tmp"]:
            (self.folder / name).mkdir()
        self.env["TMPDIR"] = "tmp"

    def prepare(self, unit, original=ORIGINAL, max_size="1M"):
        self.name, self.original = f"spare-{unit}-{max_size}", original
        self.create(self.name, "syndrome", f"unit={unit}", f"max_size={max_size}", f"close={CLOSE}")
        self.pph("sketch", self.name, "-", "-o", "sketch", input=original)

    def command(self, copy, out="out/new", sketch="sketch"):
        return "repair", self.name, f"@{sketch}", copy, "-o", out

    def assert_no_trace(self):
        self.assertEqual(os.listdir(self.folder / "out") + os.listdir(self.folder / "tmp"), [])

    def assert_mended(self, copy, distance):
        result = self.object(*self.command(self.write("copy", copy)))
        self.assertEqual(result, {"distance": distance, "length": len(self.original)})
        self.assertEqual(self.read("out/new"), self.original)
        self.assertEqual(self.read("copy"), copy)
        os.unlink(self.folder / "out/new")
        self.assert_no_trace()

    def assert_beyond(self, copy):
        self.write("copy", copy)
        for operand in ["copy", "-"]:
            self.assertEqual(self.refused(f"close={CLOSE}", *self.command(operand), input=copy), "")
        self.assertEqual(self.read("copy"), copy)
        self.assert_no_trace()

    def test_damaged_units(self):
        for unit, last in zip(UNITS, [2_400_007, 300_000, 300]):
            with self.subTest(unit):
                self.prepare(unit)
                positions = [last, *range(0, last, last // CLOSE)][:CLOSE + 1]
                for count in [0, 1, CLOSE]:
                    self.assert_mended(damage(ORIGINAL, unit, positions[:count]), count)
                self.assert_beyond(damage(ORIGINAL, unit, positions))

    def test_missing_and_extra_units(self):
        whole = ORIGINAL[:300_000]
        for unit in UNITS:
            with self.subTest(unit):
                self.prepare(unit, whole)
                size = CLOSE // 8 if unit == "bit" else CLOSE * unit_bytes(unit)
                for copy in [whole[:-size], whole + bytes(size), whole + noise(size)]:
                    self.assert_mended(copy, CLOSE)
                    self.assert_beyond(damage(copy, unit, [3]))
                self.assert_mended(damage(whole[:-size // 2], unit, range(CLOSE // 2)), CLOSE)
                self.assert_beyond(whole[:-size - 1])
                self.assert_beyond(whole + bytes(size + 1))

    def test_short_last_block(self):
        self.prepare(1000)
        for copy, distance in [(ORIGINAL[:-1], 1), (ORIGINAL[:-2], 2), (ORIGINAL + b"\0", 1),
                               (ORIGINAL + noise(1000), 2)]:
            with self.subTest(len(copy)):
                self.assert_mended(copy, distance)

    def test_extra_units_past_max_size(self):
        for unit, extra, distance in [("bit", 2, 16), ("byte", 16, 16), (1000, 15_000, 16)]:
            for length in [20_500, 20_499]:
                with self.subTest(unit, length=length):
                    self.prepare(unit, ORIGINAL[:length], max_size=20_500)
                    self.assert_mended(ORIGINAL[:length + extra], distance)
                    self.assert_beyond(damage(ORIGINAL[:length + extra], unit, [0]))

    def test_empty_original_or_copy(self):
        for unit, distance in zip(UNITS, [16, 2, 1]):
            with self.subTest(unit):
                self.prepare(unit, b"")
                self.assert_mended(b"", 0)
                self.assert_mended(b"ab", distance)
                self.prepare(unit, b"ab")
                self.assert_mended(b"", distance)

    def test_copy_with_no_end(self):
        self.prepare(1000)
        self.refused("/dev/zero: .*longer than the original", *self.command("/dev/zero"))
        self.assert_no_trace()

    def test_reads_like_an_answer(self):
        self.prepare(1000)
        self.assertEqual(self.pph(*self.command("-"), input=damage(ORIGINAL, 1000, [1, 5])),
                         "mended 2 blocks of 1000 bytes; the result has 300001 bytes and matches "
                         "the sketch\n")
        self.assertEqual(self.read("out/new"), ORIGINAL)

    def test_standard_output_gets_all_or_nothing(self):
        self.prepare(1000)
        for count, status, output in [(CLOSE, 0, ORIGINAL), (CLOSE + 1, 2, b"")]:
            result = self.execute("pph", *self.command("-", "-"), status=status,
                                  input=damage(ORIGINAL, 1000, range(count)))
            self.assertEqual(result.stdout, output)
            self.assert_no_trace()
        self.env["TMPDIR"] = "absent"
        self.refused("temporary file in absent", *self.command("-", "-"))

    def test_fifo_gets_all_or_nothing(self):
        self.prepare("byte", ORIGINAL[:100])
        os.mkfifo(self.folder / "fifo")
        reader = os.open(self.folder / "fifo", os.O_RDONLY | os.O_NONBLOCK)
        self.addCleanup(os.close, reader)
        self.refused("close=", *self.command("-", "fifo"), input=bytes(100))
        self.assertRegex(self.pph(*self.command("-", "fifo"), input=ORIGINAL[:99]), "^mended 1 ")
        self.assertEqual(os.read(reader, 1000), self.original)

    def test_failure_leaves_an_old_output(self):
        self.prepare("byte")
        self.write("old", "old")
        self.write("copy", ORIGINAL)
        self.refused("close=", *self.command("-", "old"))
        self.refused("absent: No such file", *self.command("absent", "old"))
        self.refused("tmp: .*Is a directory", *self.command("tmp", "old"))
        self.refused("File too large", *self.command("copy", "old"),
                     preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (999, 999)))
        self.assertEqual(self.read("old"), b"old")
        for out in ["copy", "sketch"]:
            self.refused("is also an input", *self.command("copy", out))

    def test_bad_sketch_is_found_before_the_copy_is_read(self):
        self.prepare("byte")
        foreign = self.read("sketch")
        self.prepare(1000)
        good = self.read("sketch")
        altered = [change(good, [offset]) for offset in [27, 30, len(good) // 2, len(good) - 1]]
        for number, bad in enumerate([foreign, good[:-1], b"", *altered]):
            with self.subTest(number):
                self.write("bad", bad)
                self.refused_unread("^pph: bad: ", *self.command("-", sketch="bad"))
        self.assert_no_trace()

    def test_family_that_cannot(self):
        self.name = self.create("tight", "exact", "close=4")["name"]
        self.refused("exact, which cannot repair", *self.command("-"))
        self.assert_no_trace()
