"""The unit files, as systemd-analyze sees them."""

import re

from deploy import SERVICE, SOCKET, SOURCE, DeployCase, directives, needs
from support import BUILD


@needs("systemd-analyze", "man", "kill")
class Analysis(DeployCase):
    def verify(self, extra="", **options):
        """verify looks for the programs and man pages, which are not installed yet."""
        installed = directives("ExecStart")[0].split()[0]
        self.write(SERVICE.name,
                   SERVICE.read_text().replace(f"={installed} ", f"={BUILD}/pphd ") + extra)
        self.write(SOCKET.name, SOCKET.read_text())
        for section in "58":
            (self.folder / f"man{section}").symlink_to(BUILD / "man")
        return self.run_tool("systemd-analyze", "verify", f"./{SERVICE.name}", f"./{SOCKET.name}",
                             MANPATH=str(self.folder), **options)

    def test_verify_prints_nothing(self):
        self.assertEqual(self.verify(), "")

    def test_verify_would_report_a_mistake(self):
        self.assertIn("ProtectHomes", self.verify("[Service]\nProtectHomes=yes\n", status=None))

    def test_exposure_is_low(self):
        report = self.run_tool("systemd-analyze", "security", "--offline=true", SERVICE)
        score = re.search(r"Overall exposure level for pphd.service: ([\d.]+)", report)[1]
        self.assertLessEqual(float(score), 1.5, report)


class Accounts(DeployCase):
    @needs("systemd-sysusers")
    def test_sysusers_makes_those_that_the_units_name(self):
        (self.folder / "etc").mkdir()
        plan = self.run_tool("systemd-sysusers", "--dry-run", f"--root={self.folder}",
                             SOURCE / "systemd/pphd.conf")
        (user,) = directives("User")
        group = re.search(r"^SocketGroup=(.*)", SOCKET.read_text(), re.M)[1]
        self.assertRegex(plan, rf"Creating user '?{user}'? ")
        self.assertRegex(plan, rf"Creating group '?{group}'? ")
