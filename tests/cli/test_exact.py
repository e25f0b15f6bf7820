"""pph compare with the families that locate differences."""

import itertools
import math
import random

from support import ServedCase, change, damage, noise

CLOSE = 20
ORIGINAL = noise(100_000)
UNIT_COUNTS = {"bit": 800_000, "byte": 100_000, 512: 196}


class Locating(ServedCase):
    def prepare(self, family, unit):
        name = f"{family}-{unit}"
        self.plan = self.create(name, family, f"unit={unit}", "max_size=1M", f"close={CLOSE}")
        self.pph("hash", name, self.write("a", ORIGINAL), "-o", "digest")
        return name

    def assert_located(self, name, other, positions):
        result = self.object("compare", name, "@digest", "-", input=other)
        self.assertEqual((result["verdict"], result["distance"], result["positions"]),
                         ("close", len(positions), list(positions)))

    def assert_far(self, name, other):
        result = self.object("compare", name, "@digest", "-", input=other, status=1)
        self.assertEqual(result["verdict"], "far")
        self.assertFalse({"distance", "positions"} & set(result))

    def test_positions_up_to_close_and_far_beyond(self):
        for family, (unit, units) in itertools.product(["exact", "syndrome"], UNIT_COUNTS.items()):
            name = self.prepare(family, unit)
            chosen = [0, units - 1, *random.Random(1).sample(range(1, units - 1), CLOSE - 1)]
            for count in [0, 1, CLOSE - 1, CLOSE]:
                with self.subTest(name, count=count):
                    self.assert_located(name, damage(ORIGINAL, unit, chosen[:count]),
                                        sorted(chosen[:count]))
            with self.subTest(name):
                self.assert_far(name, damage(ORIGINAL, unit, chosen))

    def test_unequal_lengths(self):
        name = self.prepare("exact", "bit")
        self.assert_located(name, ORIGINAL + bytes(2), range(800_000, 800_016))
        self.assert_far(name, ORIGINAL[:-3])
        name = self.prepare("exact", "byte")
        self.assert_located(name, ORIGINAL[:-CLOSE], range(100_000 - CLOSE, 100_000))
        self.assert_far(name, ORIGINAL + bytes(CLOSE + 1))
        name = self.prepare("exact", 512)
        self.assert_located(name, ORIGINAL + bytes(1), [195])
        self.assert_located(name, ORIGINAL + bytes(512), [195, 196])
        self.assert_far(name, b"")

    def test_reads_like_an_answer(self):
        name = self.prepare("exact", 512)
        many = range(100, 100 + CLOSE)
        for positions, status, answer in [
            ([], 0, "exactly 0 blocks of 512 bytes differ"),
            ([7], 0, "exactly 1 block of 512 bytes differs at position 7"),
            (many, 0, f"exactly {CLOSE} blocks of 512 bytes differ at positions "
                      + ", ".join(map(str, many))),
            (range(CLOSE + 1), 1, f"more than {CLOSE} blocks of 512 bytes differ"),
        ]:
            with self.subTest(answer):
                text = self.pph("compare", name, "a", "-", input=damage(ORIGINAL, 512, positions),
                                status=status)
                self.assertEqual(" ".join(text.split()),
                                 f"{['CLOSE', 'FAR'][status]}: {answer} {self.plan['promise']}")
                self.assertLessEqual(max(map(len, text.splitlines())), 80)

    def test_altered_digest_is_refused_before_the_input_is_read(self):
        for family in ["exact", "syndrome"]:
            name = self.prepare(family, "byte")
            good = self.read("digest")
            for offset in [0, 4, 20, 27, len(good) // 2, len(good) - 1]:
                with self.subTest(family, offset=offset):
                    self.write("bad", change(good, [offset]))
                    self.refused_unread("^pph: bad: ", "compare", name, "-", "@bad")

    def test_plan_shows_the_floor(self):
        request = ("plan", "exact", "unit=4096", "max_size=1T", "close=100")
        plan = self.object(*request)
        self.assertAlmostEqual(plan["floor_bits"], math.log2(math.comb(2**28, 100)), delta=1)
        self.assertRegex(self.pph(*request),
                         f"\noutput_bytes +{plan['output_bytes']}\nfloor +{plan['floor_bits']} "
                         f"bits; ours takes {8 * plan['output_bytes']}\n")
        self.assertNotRegex(self.pph("plan", "prf"), "(?m)^(floor|calls)")
