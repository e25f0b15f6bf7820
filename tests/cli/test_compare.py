"""pph compare, sketch and estimate."""

from support import DISK, ServedCase, change, noise

ORIGINAL = noise(1 << 20)


def with_blocks_changed(count):
    return change(ORIGINAL, range(0, count * 4096, 4096))


class Comparing(ServedCase):
    def setUp(self):
        super().setUp()
        self.disk = self.create("disk", *DISK)
        self.pph("hash", "disk", self.write("a", ORIGINAL), "-o", "a.digest")

    def test_verdicts_at_the_thresholds(self):
        for count, verdict, status in [(0, "close", 0), (16, "close", 0), (64, "far", 1)]:
            with self.subTest(count):
                result = self.object("compare", "disk", "a", "-", status=status,
                                     input=with_blocks_changed(count))
                self.assertEqual(result["verdict"], verdict)
                self.assertLessEqual(result["at_least"], count)

    def test_reads_like_an_answer(self):
        for other, status, answer in [
            (ORIGINAL, 0, "CLOSE: 0 blocks of 4096 bytes differ"),
            (with_blocks_changed(1), 0, "CLOSE: about 1 block of 4096 bytes differs"),
            (with_blocks_changed(64), 1, r"FAR: about \d+ blocks of 4096 bytes differ"),
            (noise(8 << 20, seed=1), 1, r"FAR: at least \d+ blocks of 4096 bytes differ"),
        ]:
            with self.subTest(answer):
                first, rest = self.pph("compare", "disk", "a", "-", input=other,
                                       status=status).split("\n", 1)
                self.assertRegex(first, f"^{answer}$")
                self.assertEqual(" ".join(rest.split()), self.disk["promise"])

    def test_counts_in_the_unit_of_the_instance(self):
        for unit in ["bit", "byte"]:
            self.create(unit, "expander", f"unit={unit}", "max_size=1M", "close=8")
            text = self.pph("compare", unit, self.write("x", b"\0\0"), self.write("y", b"\1\1"))
            self.assertRegex(text, f"^CLOSE: about 2 {unit}s differ\n")

    def test_every_form_of_operand_agrees(self):
        self.pph("hash", "disk", self.write("b", with_blocks_changed(5)), "-o", "b.digest")
        expected = self.object("compare", "disk", "a", "b")
        for a, b, piped in [("@a.digest", "b", "a"), ("@a.digest", "@b.digest", "a"),
                            ("-", "@b.digest", "a"), ("a", "@-", "b.digest")]:
            with self.subTest(a=a, b=b):
                self.assertEqual(self.object("compare", "disk", a, b, input=self.read(piped)),
                                 expected)

    def test_a_file_that_holds_a_digest_is_only_a_file(self):
        self.assertRegex(self.pph("compare", "disk", "a", "a.digest", status=1), "^FAR")

    def test_bad_digest_is_named_with_the_cause(self):
        self.pph("create", "other", *DISK)
        self.pph("hash", "other", "a", "-o", "foreign")
        good = self.read("a.digest")
        for name, pattern in [
            ("foreign", "another instance"),
            (self.write("cut", good[:-1]), "cut short"),
            (self.write("stub", good[:10]), "cut short"),
            (self.write("later", good[:3] + b"\x63" + good[4:]), "later|newer"),
            (self.write("text", "x" * len(good)), "not a digest"),
            (self.write("empty", ""), "not a digest|cut short|empty"),
            ("absent", "No such file"),
        ]:
            for operands in [("a", f"@{name}"), (f"@{name}", "@a.digest")]:
                with self.subTest(operands):
                    output = self.refused(f"^pph: {name}: .*({pattern})", "compare", "disk",
                                          *operands)
                    self.assertEqual(output, "")

    def test_digests_larger_than_a_frame(self):
        self.serve_with_limits(max_frame=65536)
        wide = self.create("wide", *DISK[:3], "close=1000", "far=3000")
        self.assertGreater(wide["output_bytes"], 1 << 20)
        result = self.object("compare", "wide", "a", "-", input=with_blocks_changed(1))
        self.assertEqual((result["verdict"], result["at_least"]), ("close", 1))

    def test_wrong_kind_of_instance(self):
        self.create("drift", "distance")
        self.refused("prf, which cannot compare", "compare", "ids", "a", "a")
        self.refused("use 'pph estimate'", "compare", "drift", "a", "a")
        self.refused("use 'pph compare'", "estimate", "disk", "a", "a")
        self.refused("not sketches", "sketch", "ids", "a", "-o", "out")
        self.assertFalse((self.folder / "out").exists())

    def test_example_program(self):
        for count, status, verdict in [(16, 0, b"close\n"), (64, 1, b"far\n")]:
            result = self.execute("client/examples/drift", "disk", "a",
                                  self.write("b", with_blocks_changed(count)), status=status)
            self.assertEqual(result.stdout, verdict)


class Estimating(ServedCase):
    def setUp(self):
        super().setUp()
        self.drift = self.create("drift", "distance", "max_size=1G")
        self.assertEqual(self.pph("sketch", "drift", self.write("a", ORIGINAL), "-o", "sketch"), "")

    def test_sketch_has_the_planned_size(self):
        self.assertEqual(len(self.read("sketch")), self.drift["output_bytes"])
        self.assertEqual(self.read("sketch").hex(), self.value("drift", ORIGINAL))

    def test_estimates_at_any_scale(self):
        for count in [0, 1, 300, 100_000]:
            with self.subTest(count):
                result = self.object("estimate", "drift", "@sketch", "-",
                                     input=change(ORIGINAL, range(count)))
                self.assertAlmostEqual(result["estimate"], count, delta=count / 5)
                self.assertTrue(result["low"] <= result["estimate"] <= result["high"], result)

    def test_reads_like_an_answer(self):
        self.write("b", change(ORIGINAL, range(300)))
        result = self.object("estimate", "drift", "a", "b")
        answer = "about {estimate} bytes differ (95% interval: {low} to {high})".format(**result)
        self.assertEqual(" ".join(self.pph("estimate", "drift", "a", "b").split()),
                         f"{answer} {self.drift['promise']}")

    def test_foreign_sketch_is_named(self):
        self.pph("create", "other", "distance", "max_size=1G")
        self.refused("^pph: sketch: .*another instance", "estimate", "other", "a", "@sketch")
