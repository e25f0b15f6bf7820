"""A trace of a busy daemon, against what the unit would let it do."""

import os
import pwd
import re
import shutil
import signal
import socket
import unittest

from deploy import DeployCase, after, directives, needs, needs_libsystemd, read_until
from support import BUILD, DISK, SANITIZED, change, noise


@needs_libsystemd
@needs("openssl", "strace", "systemd-analyze", "systemd-socket-activate")
@unittest.skipIf(SANITIZED, "a sanitizer makes system calls of its own")
class Sandbox(DeployCase):
    def permitted_calls(self):
        listing = self.run_tool("systemd-analyze", "syscall-filter")
        groups = {name: re.findall(r"^ +([@\w-]+)$", body, re.M)
                  for name, body in re.findall(r"^(@\S+)\n((?: .*\n)+)", listing, re.M)}

        def expand(names):
            return {call for name in names
                    for call in (expand(groups[name]) if name.startswith("@") else [name])}

        permitted = set()
        for value in directives("SystemCallFilter"):
            calls = expand(value.lstrip("~").split())
            permitted = permitted - calls if value.startswith("~") else permitted | calls
        return permitted

    def give_up_root(self):
        """The unit's user is not root, for whom SQLite would also call fchown."""
        if os.geteuid():
            return {}
        nobody = pwd.getpwnam("nobody")
        for path in [self.folder, *self.folder.iterdir()]:
            os.chown(path, nobody.pw_uid, nobody.pw_gid)
        return {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}

    def work(self, process):
        self.create("disk", *DISK)
        log = read_until(process.log, "pphd: ready")
        _, plain, secure = after("pphd: listening on ", log)
        (metrics,) = after("pphd: metrics on ", log)

        data = noise(24 << 20)
        files = self.write("a", data), self.write("b", change(data, [5, 1 << 20]))
        self.pph("token", "create", "app", "--role", "use", "-o", "app.token")
        for server in (plain, secure):
            self.pph("--server", server, "--token-file", "app.token", "compare", "disk", *files)
        self.create("ids", "prf")
        self.pph("hash", "ids", "--lines", input=b"line\n" * 1000)
        self.create("spare", "syndrome", "unit=4096", "close=4")
        self.pph("sketch", "spare", "a", "-o", "a.sketch")
        self.pph("repair", "spare", "@a.sketch", "b", "-o", "mended")
        self.get(metrics, "/metrics")
        self.get(metrics, "/health")
        self.pph("backup", "-o", "backup")
        self.pph("token", "revoke", "app")
        self.refused("token", "--server", plain, "--token-file", "app.token", "info")
        self.pph("delete", "disk")
        (self.folder / "lib/admin.token").unlink()
        process.send_signal(signal.SIGHUP)
        read_until(process.log, "pphd: reloaded")

    def trace(self):
        # Another user may not be able to reach the build folder.
        pphd = shutil.copy(BUILD / "pphd", self.folder)
        config = self.write("c.json", {"listen": ["127.0.0.1:0", "tls:127.0.0.1:0"],
                                       "metrics": "127.0.0.1:0", "tls": self.certify()})
        manager = self.notify_socket()
        manager.shutdown(socket.SHUT_RD)  # or its queue would fill
        path = self.folder / "socket"
        activator = self.activator([("pphd.socket", path)], NOTIFY_SOCKET=manager.getsockname(),
                                   WATCHDOG_USEC=100000, STATE_DIRECTORY=self.folder / "lib")

        # With -D the daemon is our child. strace shares its log, so the end of that ends the trace.
        process = self.start("strace", "-D", "-f", "-o", "trace", *activator, pphd,
                             "--config", config, options=self.give_up_root())
        read_until(process.log, "Listening on ")
        self.env["PPH_SERVER"] = f"unix:{path}"
        self.work(process)
        self.stop(process)
        return self.read("trace").decode().split(f'execve("{pphd}"')[1]

    def test_the_daemon_stays_inside_it(self):
        trace = self.trace()

        with self.subTest("SystemCallFilter"):
            calls = set(re.findall(r"^\d+ +(\w+)\(", trace, re.M))
            permitted = self.permitted_calls()
            self.assertLessEqual({"accept4", "flock", "exit", "exit_group"}, calls)
            self.assertEqual(permitted & {"mount", "ptrace", "setuid", "setpriority"}, set())
            self.assertEqual(calls - permitted, set())

        with self.subTest("RestrictAddressFamilies"):
            families = set(re.findall(r" socket(?:pair)?\((\w+)", trace))
            (permitted,) = directives("RestrictAddressFamilies")
            self.assertLessEqual({"AF_UNIX", "AF_INET"}, families)
            self.assertEqual(families - set(permitted.split()), set())

        with self.subTest("MemoryDenyWriteExecute"):
            executable = re.findall(r" (\w+)\(.*, (PROT_\S*EXEC)", trace)
            self.assertEqual(set(executable), {("mmap", "PROT_READ|PROT_EXEC")})
