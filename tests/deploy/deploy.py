"""The built units, and a stand-in for the parts of systemd that the daemon talks to."""

import os
import pathlib
import shutil
import socket
import subprocess
import unittest

from authority import Authority
from support import BUILD, PATIENCE, Case

SOURCE = pathlib.Path(os.environ["PPH_SOURCE"]).resolve()
SERVICE = BUILD / "systemd/pphd.service"
SOCKET = SOURCE / "systemd/pphd.socket"

needs_libsystemd = unittest.skipUnless(
    "#define HAVE_SYSTEMD 1" in (BUILD / "config.h").read_text(), "built without libsystemd")


def needs(*tools):
    missing = [tool for tool in tools if not shutil.which(tool)]
    return unittest.skipIf(missing, f"not installed: {', '.join(missing)}")


def directives(name):
    """The values that the service gives to a directive, in order."""
    return [line.split("=", 1)[1] for line in SERVICE.read_text().splitlines()
            if line.startswith(f"{name}=")]


def read_until(stream, start):
    """The lines up to the first that begins with `start`, which is the last of them."""
    lines = []
    for line in stream:
        lines.append(line.rstrip("\n"))
        if line.startswith(start):
            return lines
    raise AssertionError(f"no line starts with {start!r}:\n" + "\n".join(lines))


def after(start, lines):
    return [line.removeprefix(start) for line in lines if line.startswith(start)]


class DeployCase(Case):
    def setUp(self):
        super().setUp()
        # The tests may themselves be part of a service.
        for name in ("CREDENTIALS_DIRECTORY", "JOURNAL_STREAM", "NOTIFY_SOCKET", "STATE_DIRECTORY",
                     "WATCHDOG_PID", "WATCHDOG_USEC"):
            self.env.pop(name, None)
        self.env["SYSTEMD_LOG_TARGET"] = "console"

    def run_tool(self, *command, status=0, **env):
        """Both of its outputs, together."""
        result = subprocess.run(command, cwd=self.folder, env={**self.env, **env}, text=True,
                                stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                                stderr=subprocess.STDOUT, timeout=PATIENCE)
        if status is not None:
            self.assertEqual(result.returncode, status, result.stdout)
        return result.stdout

    def start(self, *command, log=None, options=None, **env):
        """Does not wait for it. `log` is a socket pair to use in place of a new one."""
        ours, theirs = log or socket.socketpair()
        with ours, theirs:
            ours.settimeout(PATIENCE)
            process = subprocess.Popen(command, cwd=self.folder, env={**self.env, **env},
                                       stdin=subprocess.DEVNULL, stderr=theirs, **(options or {}))
            process.log = ours.makefile(errors="replace")
        self.addCleanup(process.log.close)
        self.addCleanup(process.wait)
        self.addCleanup(process.kill)
        return process

    def stop(self, process):
        """Returns the rest of its log."""
        process.terminate()
        rest = process.log.read()
        self.assertEqual(process.wait(PATIENCE), 0, rest)
        return rest.splitlines()

    def activator(self, sockets, **env):
        """The start of a command that passes `sockets`, a list of names and addresses."""
        return ["systemd-socket-activate", "--fdname=" + ":".join(name for name, _ in sockets),
                *(f"--listen={address}" for _, address in sockets),
                *(f"--setenv={name}={value}" for name, value in env.items()),
                *(f"--setenv={name}" for name in self.env if name.endswith("SAN_OPTIONS"))]

    def reserve_port(self):
        """The activator cannot take port 0. It can share this one, which no other will be given."""
        holder = socket.socket()
        self.addCleanup(holder.close)
        holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        holder.bind(("127.0.0.1", 0))
        return f"127.0.0.1:{holder.getsockname()[1]}"

    def notify_socket(self):
        manager = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        self.addCleanup(manager.close)
        manager.settimeout(PATIENCE)
        manager.bind(str(self.folder / "notify"))
        return manager

    def certify(self, folder="."):
        """Makes a certificate for loopback, and has pph trust it. Returns the key `tls`."""
        authority = Authority(self.folder / folder)
        self.env["PPH_CA_FILE"] = f"{folder}/{authority.file}"
        return {key: f"{folder}/{name}" for key, name in authority.issue("tls").items()}

    def get(self, address, path):
        host, port = address.split(":")
        with socket.create_connection((host, port), PATIENCE) as connection:
            connection.sendall(f"GET {path} HTTP/1.0\r\n\r\n".encode())
            with connection.makefile() as stream:
                answer = stream.read()
        self.assertRegex(answer, r"\AHTTP/1\.\d 200 ")
        return answer
