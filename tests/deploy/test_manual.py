"""The man pages and the completion, against what the programs say of themselves."""

import os
import re
import unittest

from deploy import SOURCE, DeployCase, needs
from support import BUILD

BASH_COMPLETION = "/usr/share/bash-completion/bash_completion"

# Calls the function that is registered for a command line, as Tab at its end would.
PRESS_TAB = r"""
. "$1" && . "$2" || exit
COMP_WORDS=("${@:3}")
COMP_CWORD=$((${#COMP_WORDS[@]} - 1))
COMP_LINE=${COMP_WORDS[*]}
COMP_LINE=${COMP_LINE// : /:}
COMP_POINT=${#COMP_LINE}
[[ $(complete -p "$3") =~ -F\ ([^ ]+) ]] || exit
"${BASH_REMATCH[1]}" "$3" "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"
echo "${COMPREPLY[*]}"
"""


def options_in(text):
    return set(re.findall(r"(?<![\w-])--[a-z][a-z-]*", text))


class HelpCase(DeployCase):
    def commands(self):
        """Each as a tuple of its words."""
        listing = self.pph("--help").split("Commands:\n")[1].split("\n\n")[0]
        found = {tuple(words.split())
                 for words in re.findall(r"^  ([a-z]+(?: [a-z]+)?)\b", listing, re.M)}
        self.assertLessEqual({("compare",), ("token", "revoke")}, found)
        return found

    def options(self, *command):
        """Those in its table of options, and the global ones."""
        text = self.pph("--help") + self.pph("help", *command)
        return set(re.findall(r"^  (?:-\w, )?(--[a-z-]+)", text, re.M))

    def daemon_options(self):
        return options_in(self.run_tool(BUILD / "pphd", "--help"))


class Manual(HelpCase):
    def entries(self, page, section):
        """The tags of a section's paragraphs, as plain text."""
        body = (BUILD / "man" / page).read_text().split(f".SH {section}\n")[1].split("\n.SH ")[0]
        return [" ".join(re.sub(r'"|\\f.|\\', "", tag).split())
                for tag in re.findall(r"^\.TP\n\.\w+ (.*)", body, re.M)]

    def test_pph_has_every_command(self):
        self.assertEqual({tuple(re.match(r"[a-z]+( [a-z]+)?", entry)[0].split())
                          for entry in self.entries("pph.1", "COMMANDS")}, self.commands())

    def test_pph_has_every_option(self):
        self.assertEqual(options_in(" ".join(self.entries("pph.1", "OPTIONS"))),
                         set().union(*(self.options(*command) for command in self.commands())))

    def test_pphd_has_every_option(self):
        self.assertEqual(options_in(" ".join(self.entries("pphd.8", "OPTIONS"))),
                         self.daemon_options())

    def test_the_configuration_has_every_key(self):
        refusal = self.run_tool(BUILD / "pphd", "--check", "--config",
                                self.write("c.json", {"which are there?": 0}), status=2)
        self.assertCountEqual(self.entries("pphd.json.5", "KEYS"),
                              refusal.split("known: ")[1].strip().split(", "))

    def test_the_configuration_has_every_limit_and_its_default(self):
        stated = dict(re.fullmatch(r"(\w+) \((\w+)\)", entry).groups()
                      for entry in self.entries("pphd.json.5", "LIMITS"))
        self.serve()
        defaults = self.object("info")["limits"]
        self.assertCountEqual(stated, defaults)
        self.serve_with_limits(**stated)
        self.assertEqual(self.object("info")["limits"], defaults)

    @needs("man")
    def test_the_pages_render_without_warnings(self):
        for page in ("libpph.3", "pph.1", "pphd.8", "pphd.json.5"):
            with self.subTest(page):
                text = self.run_tool("man", "--warnings", "-l", BUILD / "man" / page,
                                     LC_ALL="C.UTF-8", MANWIDTH="200")
                self.assertIn("SEE ALSO", text)
                self.assertNotRegex(text, r"warning:|@\w+@")


@unittest.skipUnless(os.path.exists(BASH_COMPLETION), "not installed: bash-completion")
class Completion(HelpCase):
    def complete(self, line):
        words = line.replace(":", " : ").split(" ")
        return set(self.run_tool("bash", "-c", PRESS_TAB, "bash", BASH_COMPLETION,
                                 SOURCE / "completion" / words[0], *words,
                                 PATH=f"{BUILD}:{self.env['PATH']}").split())

    def test_every_command(self):
        commands = self.commands()
        for before in {command[:i] for command in commands for i in range(len(command))}:
            self.assertEqual(self.complete(" ".join(["pph", *before, ""])),
                             {command[len(before)] for command in commands
                              if command[:len(before)] == before})

    def test_the_options_of_every_command(self):
        for command in self.commands():
            with self.subTest(command):
                self.assertEqual(self.complete(f"pph {' '.join(command)} -"),
                                 self.options(*command))

    def test_the_options_of_the_daemon(self):
        self.assertEqual(self.complete("pphd -"), self.daemon_options())

    def test_every_family(self):
        self.serve()
        self.assertEqual(self.complete("pph create disk "),
                         {family["name"] for family in self.objects("families")})

    def test_the_value_of_an_option_is_no_command(self):
        self.assertEqual(self.complete("pph --token-file "), set())
        self.assertEqual(self.complete("pph --token-file list --server unix:list li"), {"list"})

    def test_names_come_from_the_daemon_on_the_line(self):
        self.launch("--state", "state", "--listen", "unix:socket")
        for name in ("ids", "ids-2.old", "other"):
            self.pph("--server", "unix:socket", "create", name, "prf")
        self.pph("--server", "unix:socket", "token", "create", "app", "--role", "use", "-o", "t")

        self.assertEqual(self.complete("pph --server unix:socket hash i"), {"ids", "ids-2.old"})
        self.assertEqual(self.complete("pph --server unix:socket token revoke "), {"app"})
        self.assertEqual(self.complete("pph --server unix:absent hash i"), set())
