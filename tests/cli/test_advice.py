"""pph plan compare."""

from support import ServedCase

NEED = ("unit=4096", "max_size=1G", "close=100", "far=300")
ADVICE_KEYS = {"relative_cost", "recommended", "reason", "notes"}

# In 2^20 bits, a gap of 2^10 around the middle.
INCOMPRESSIBLE = ("unit=bit", "max_size=128K", "close=523776", "far=524800")


class Advising(ServedCase):
    def advise(self, *need):
        return self.objects("plan", "compare", *need)

    def assert_text_tells_all(self, *need):
        text, lines = self.pph("plan", "compare", *need), self.advise(*need)
        words = " ".join(text.split())
        for line in lines:
            row = line.get("refusal") or ("{output_bytes} {guarantee} {error_log2:.1f} "
                                          "{relative_cost:.1f}x".format(**line))
            self.assertIn(f"{line['family']} {row}", words)
        for sentence in [lines[0]["reason"], *lines[0]["notes"]]:
            self.assertIn(sentence, words)
        return text

    def test_each_line_is_a_plan_with_advice(self):
        lines = self.advise(*NEED)
        plans = [line for line in lines if "refusal" not in line]
        self.assertLessEqual({"expander", "exact", "sparse"}, {line["family"] for line in plans})
        self.assertEqual(sum(line["recommended"] for line in lines), 1)
        self.assertEqual(min(line["relative_cost"] for line in plans), 1)
        for line in plans:
            params = [f"{key}={str(value).lower()}" for key, value in line["params"].items()]
            plan = self.object("plan", line["family"], *params)
            self.assertEqual(line, {**plan, **{key: line[key] for key in ADVICE_KEYS}})

    def test_guarantee_decides(self):
        (chosen,) = [line for line in self.advise(*NEED, "guarantee=direct-access")
                     if line["recommended"]]
        self.assertEqual((chosen["family"], chosen["guarantee"]), ("expander", "direct-access"))

    def test_refusal_stands_in_place_of_a_plan(self):
        need = ("unit=byte", "max_size=1G", "close=1M")
        (exact,) = [line for line in self.advise(*need) if line["family"] == "exact"]
        self.assertEqual(set(exact), {"family", "refusal", "recommended", "reason", "notes"})
        self.assertFalse(exact["recommended"])
        self.assert_text_tells_all(*need)

    def test_recommendation_can_be_created(self):
        request = self.assert_text_tells_all(*NEED).split("\nRecommended: ")[1].split("\n")[0]
        (chosen,) = [line for line in self.advise(*NEED) if line["recommended"]]
        self.assertEqual(self.create("chosen", *request.split())["params"], chosen["params"])

    def test_says_when_nothing_can_compress(self):
        self.assert_text_tells_all(*INCOMPRESSIBLE)
        for need, expected in [(INCOMPRESSIBLE, True), (NEED, False)]:
            self.assertEqual({"Theorem 16" in " ".join([line["reason"], *line["notes"]])
                              for line in self.advise(*need)}, {expected})

    def test_mistakes_are_named(self):
        for pattern, *need in [
            ("did you mean 'close'", "clse=3"),
            ("KEY=VALUE", "close"),
            ("close must be a whole number", "close=few"),
            ("guarantee", "close=3", "guarantee=total"),
        ]:
            with self.subTest(need):
                self.assertEqual(self.refused(pattern, "plan", "compare", *need), "")
