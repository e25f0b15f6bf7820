"""Planning, making, listing and moving instances."""

import json

from support import DISK, SEED, ServedCase, change, noise, saved_forms


class Describing(ServedCase):
    def test_info(self):
        info = self.object("info")
        self.assertIn(info["kernel"], ["portable", "avx2", "avx512"])
        self.assertGreaterEqual(info["limits"]["max_frame"], 65536)
        self.assertRegex(self.pph("info"), rf"(?m)^kernel +{info['kernel']}$")

    def test_families(self):
        kinds = {family["name"]: family["kind"] for family in self.objects("families")}
        expected = {"universal": "hash", "prf": "hash", "expander": "compare", "distance": "sketch"}
        self.assertLessEqual(expected.items(), kinds.items())
        self.assertRegex(self.pph("families"), r"(?s)name +expander\n.*unit, max_size, close")

    def test_plan_creates_nothing(self):
        plan = self.object("plan", *DISK)
        self.assertEqual((plan["family"], plan["guarantee"]), ("expander", "direct-access"))
        self.assertEqual(plan["params"]["max_size"], 1 << 30)
        self.assertLessEqual(plan["output_bytes"], 30000)
        self.assertLessEqual(plan["error_log2"], -128)
        self.assertNotIn("fingerprint", plan)
        self.assertEqual(self.object("info")["instances"], 1)

    def test_plan_for_people(self):
        text = self.pph("plan", *DISK)
        self.assertIn("unit=4096 max_size=1G close=16 far=64", text)
        self.assertIn(self.object("plan", *DISK)["promise"], " ".join(text.split()))

    def test_warning_goes_to_standard_error(self):
        request = ("plan", "expander", "max_size=1K", "close=4")
        (warning,) = self.object(*request)["warnings"]
        self.assertEqual(self.execute("pph", *request).stderr.decode(),
                         f"pph: warning: {warning}\n")

    def test_bad_requests_are_explained(self):
        for pattern, *request in [
            ("'max_sise'; did you mean 'max_size'", "prf", "max_sise=1G"),
            ("unknown parameter 'colour'; known: bits", "prf", "colour=red"),
            ("unknown parameter", "prf", "\udcff=1"),
            ("did you mean 'expander'", "expandr"),
            ("KEY=VALUE, not 'bits'", "prf", "bits"),
            ("KEY=VALUE, not '=64'", "prf", "=64"),
            ("'bits' is given twice", "prf", "bits=64", "bits=128"),
            ("max_size must be a whole number", "prf", "max_size=big"),
            ("bits", "prf", "bits=65"),
            ("close", "expander"),
            ("far", "expander", "close=16", "far=16"),
        ]:
            with self.subTest(request):
                self.refused(pattern, "plan", *request)
                self.refused(pattern, "create", "x", *request)
        self.assertEqual(self.object("info")["instances"], 1)


class Keeping(ServedCase):
    def test_create_show_list_delete(self):
        disk = self.object("create", "disk", *DISK)
        self.assertRegex(disk["fingerprint"], r"\A[0-9a-f]{32}\Z")
        self.assertEqual(self.object("show", "disk"), disk)
        self.assertEqual(self.objects("list"), [disk, self.object("show", "ids")])
        self.assertRegex(self.pph("list"), r"\ANAME .*\ndisk +expander .*\nids +prf .*bits=128")
        self.assertIn(disk["fingerprint"], self.pph("show", "disk"))

        self.assertEqual(self.pph("delete", "disk"), "")
        self.refused("disk", "show", "disk")
        self.refused("disk", "delete", "disk")
        self.pph("delete", "ids")
        self.assertEqual(self.pph("list"), "")

    def test_an_instance_never_changes(self):
        first = self.object("create", "x", "universal", "bits=64")
        self.assertEqual(self.object("create", "x", "universal", "bits=64"), first)
        self.refused("'x'", "create", "x", "universal", "bits=128")
        self.assertEqual(self.object("show", "x"), first)

    def test_bad_names(self):
        for name in ["", "a b", ".hidden", "a/b", "n" * 65]:
            with self.subTest(name):
                self.refused("name", "create", name, "prf")

    def test_seed_decides_the_function(self):
        self.pph("create", "same", "prf", "--seed-file", self.write("s", SEED.upper() + "\r\n"))
        self.pph("create", "random", "prf")
        self.assertEqual(self.value("same", b"x"), self.value("ids", b"x"))
        self.assertNotEqual(self.value("random", b"x"), self.value("ids", b"x"))
        self.refused("short: a seed is exactly 64 hex digits", "create", "y", "prf", "--seed-file",
                     self.write("short", SEED[2:]))

    def test_only_export_shows_the_seed(self):
        self.assertNotIn(SEED, self.pph("--json", "list") + self.pph("show", "ids"))
        self.assertEqual(self.object("export", "ids")["seed"], SEED)
        self.assertEqual(json.loads(self.pph("export", "ids")), self.object("export", "ids"))


class Moving(ServedCase):
    def test_two_daemons_agree_also_after_a_restart(self):
        original = noise(1 << 20)
        self.write("a", original)
        self.write("near", change(original, range(0, 16 * 4096, 4096)))
        self.write("far", change(original, range(0, 64 * 4096, 4096)))
        self.pph("create", "disk", *DISK)
        self.pph("hash", "disk", "a", "-o", "first.digest")
        self.pph("export", "disk", "-o", "disk.json")

        second = self.serve("second", PPH_KERNEL="portable")
        self.assertEqual(self.object("info")["kernel"], "portable")
        self.pph("import", "disk.json")
        for _ in range(2):
            self.pph("hash", "disk", "a", "-o", "second.digest")
            self.assertEqual(self.read("second.digest"), self.read("first.digest"))
            self.assertRegex(self.pph("compare", "disk", "@first.digest", "near"), "^CLOSE")
            self.assertRegex(self.pph("compare", "disk", "@first.digest", "far", status=1), "^FAR")
            second.stop()
            second = self.serve("second")

    def test_import_under_another_name_in_any_encoding(self):
        fingerprint = self.object("show", "ids")["fingerprint"]
        for number, (form, text) in enumerate(saved_forms(self.pph("export", "ids")).items()):
            with self.subTest(form):
                copy = self.object("import", "-", "--name", f"copy{number}", input=text)
                self.assertEqual((copy["name"], copy["fingerprint"]),
                                 (f"copy{number}", fingerprint))

    def test_bad_imports_name_the_file_and_the_cause(self):
        record = {**self.object("export", "ids"), "name": "new"}
        for pattern, content in [
            ("it is empty", ""),
            ("line 2", '{\n"name" "x"}'),
            ("did you mean 'seed'", {**record, "sede": SEED}),
            ("fingerprint", {**record, "seed": "ff" * 32}),
            ("error_log2|bound|claims", {**record, "error_log2": -250}),
            ("later|newer", {**record, "format_version": 99}),
            ("later", {**record, "format_version": 99, "novelty": 1}),
        ]:
            with self.subTest(pattern):
                self.refused(f"^pph: bad.json: .*({pattern})", "import",
                             self.write("bad.json", content))
        self.refused("absent: No such file", "import", "absent")
        self.assertEqual(self.object("info")["instances"], 1)
