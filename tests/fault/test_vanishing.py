"""
Clients that vanish leave nothing behind. Gauges and descriptors show that at once, and under ASan
a leak also fails the daemon's exit.
"""

from client import Client, fragments, request
from harness import FAMILIES, KIB, MIB, PRF, FaultCase
from support import noise, until

DATA = noise(MIB)
GAUGES = ("connections", "streams", "instances", "buffered_bytes", "key_bytes")


class Vanishing(FaultCase):
    def setUp(self):
        super().setUp()
        self.start(tls=True)
        self.admin = self.greet()
        self.usual_descriptors = self.daemon.descriptors()
        # It takes long enough that work is still out when the client goes.
        self.admin.call("create", name="slow", params={"exact": {"close": 512}})

    def vanish(self, data, is_midway):
        """Sends `data` and goes, in every way: at once, and when the daemon is seen to be busy."""
        self.daemon.await_metrics(buffered_bytes=0)
        usual = {name: self.daemon.metrics()[name] for name in GAUGES}
        for tls in False, True:
            for leave in Client.close, Client.reset:
                for waits in False, True:
                    client = self.greet(tls=tls, window=16 * KIB)
                    before = self.daemon.metrics()
                    client.write(data)
                    if waits:
                        until(lambda: is_midway(before, self.daemon.metrics()), 0.001)
                    leave(client)
                    self.daemon.await_metrics(**usual)
                    until(lambda: self.daemon.descriptors() == self.usual_descriptors)
        self.assertEqual(self.admin.stream("slow", DATA), self.admin.hash("slow", DATA))
        self.daemon.stop()
        self.assertEqual(self.daemon.logged("warning.*"), [])

    def vanish_after(self, data):
        name = "received_bytes_total"
        self.vanish(data, lambda before, now: now[name] - before[name] == len(data))

    def test_in_a_frame(self):
        self.vanish_after(request("hash", name="ids", inputs=[DATA])[:-1])

    def test_in_fragments(self):
        self.vanish_after(fragments(request("hash", name="ids", inputs=[DATA]), 100_000, False))

    def test_in_a_stream(self):
        self.vanish_after(request("stream", name="slow") + request("chunk", data=DATA) * 2)

    def test_at_the_end_of_a_stream(self):
        self.vanish_after(request("stream", name="slow") + request("chunk", data=DATA, last=True))

    def test_in_a_call(self):
        self.vanish_after(request("compare", name="slow", a={"input": DATA}, b={"input": b""}))

    def test_in_an_answer(self):
        self.admin.call("create", name="wide", params={"expander": FAMILIES["expander"]})
        self.vanish(request("hash", name="wide", inputs=[b"x"] * 2000),
                    lambda before, now: now["sent_bytes_total"] > before["sent_bytes_total"] + KIB)

    def test_in_a_backup(self):
        """The backup is far larger than the sockets hold, so its file stays open."""
        names = [f"{number:060}" for number in range(256)]
        for number in range(200):
            self.admin.call("create_token", name=f"t{number}", role="USE", instances=names)
        self.vanish(request("backup"), lambda _, now: now["buffered_bytes"] > 256 * KIB and any(
            "snapshot.db (deleted)" in name for name in self.daemon.open_files()))
        self.assertEqual([path.name for path in self.folder.glob("state/snapshot*")], [])

    def test_in_a_stream_of_an_instance_that_is_deleted(self):
        usual = self.daemon.metrics()["key_bytes"]
        self.admin.call("create", name="brief", params=PRF)
        client = self.greet()
        client.write(request("stream", name="brief") + request("chunk", data=DATA))
        self.daemon.await_metrics(streams=1)
        self.admin.call("remove_instance", name="brief")
        client.reset()
        self.daemon.await_metrics(streams=0, connections=1, buffered_bytes=0, key_bytes=usual)
