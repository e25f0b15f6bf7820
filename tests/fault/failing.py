"""
Fails the nth allocation of a request, for every n: that one alone, and then all from it on. The
outcome must be the right answer, NO_MEMORY with nothing changed, or a closed connection.
"""

import contextlib
import ctypes
import http.client
import itertools
import mmap
import sqlite3
import ssl

from client import Refused
from harness import FaultCase, Watched
from support import BUILD

SEED = bytes(range(32))
FAILED, CLOSED = "failed", "closed"


class Control(ctypes.Structure):
    """As in failing.c."""
    _fields_ = [(name, ctypes.c_int64) for name in ("first", "last", "count")]


def asking(call, **content):
    return lambda client: client.call(call, **content)


class Failing(FaultCase):
    """
    Answers are learnt from a second daemon, so that whatever the libraries set up on first use
    is still to be done when allocations begin to fail.
    """

    tls = False

    def setUp(self):
        super().setUp()
        (self.folder / "model").mkdir()
        model = Watched(self.folder / "model", {}, instances=[])
        self.addCleanup(model.stop)
        model.await_ready()
        self.model = self.keep(model.greet())

        path = self.folder / self.write("control", bytes(ctypes.sizeof(Control)))
        with open(path, "r+b") as file:
            self.control = Control.from_buffer(mmap.mmap(file.fileno(), 0))
        self.start(command=[BUILD / "tests/fault/pphd_failing"], env={"PPH_FAILING": str(path)},
                   instances=[], tls=self.tls, loops=1)
        self.client, self.bystander = self.greet(), self.greet(tls=self.tls)

    def attempt(self, action):
        try:
            return action(self.client)
        except Refused as refusal:
            # OpenSSL does not say why it has no random bytes to give.
            self.assertRegex(str(refusal), "^NO_MEMORY|^INTERNAL: .*no random seed")
            return FAILED
        except (ConnectionError, ssl.SSLError, http.client.HTTPException):
            return CLOSED
        finally:
            self.control.last = 0

    def outcomes(self, action):
        """Yields the outcome for each n, up to the first n that the action does not reach."""
        for lasting in False, True:
            for number in itertools.count(1):
                self.control.count, self.control.first = 0, number
                self.control.last = 1 << 62 if lasting else number
                outcome = self.attempt(action)
                reached = self.control.count >= number
                self.assertEqual(self.bystander.call("info")["role"], "ADMIN")
                if outcome == CLOSED:
                    self.client.close()
                    self.client = self.greet()
                self.assertEqual(self.client.call("info")["role"], "ADMIN")
                if not reached:
                    self.assertNotIn(outcome, (FAILED, CLOSED), "it fails with memory to spare")
                    self.assertGreater(number, 1, "no allocation was seen")
                yield outcome
                if not reached:
                    break

    def check(self, action, expected=None):
        expected = expected or action(self.model)
        for outcome in self.outcomes(action):
            self.assertIn(outcome, (expected, FAILED, CLOSED))

    def stored(self, table):
        with contextlib.closing(sqlite3.connect(self.folder / "state/state.db")) as db:
            return {name for name, in db.execute(f"SELECT name FROM {table}")}

    def check_change(self, action, table, verify, undo):
        """`verify` gets the answer to a change that was made, or None if that was lost."""
        before = self.stored(table)
        for outcome in self.outcomes(action):
            now = self.stored(table)
            self.assertEqual(set(getattr(self.client, table)()), now)
            if outcome != CLOSED:
                self.assertEqual(now != before, outcome != FAILED, outcome)
            if now != before:
                verify(None if outcome == CLOSED else outcome)
                undo(self.client)

    def on_both(self, action):
        action(self.model)
        action(self.client)

    def tearDown(self):
        self.daemon.await_metrics(streams=0, buffered_bytes=0, connections=2)
