"""Certificates for tests, made by the openssl command."""

import subprocess

NEW_KEY = ("-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-noenc")
LOOPBACK_NAMES = "DNS:localhost,IP:127.0.0.1"


class Authority:
    """Its own certificate is NAME.pem in `folder`. With a `parent`, it is an intermediate."""

    def __init__(self, folder, name="ca", parent=None):
        self.folder, self.name, self.file = folder, name, f"{name}.pem"
        signer = ("-CA", parent.file, "-CAkey", f"{parent.name}.key") if parent else ()
        self.openssl("req", "-x509", *NEW_KEY, "-subj", f"/CN={name}", *signer,
                     "-addext", "basicConstraints=critical,CA:TRUE",
                     "-keyout", f"{name}.key", "-out", self.file)

    def openssl(self, *arguments):
        subprocess.run(["openssl", *arguments], cwd=self.folder, check=True,
                       stdin=subprocess.DEVNULL, capture_output=True)

    def issue(self, name="pphd", hosts=LOOPBACK_NAMES, days=30):
        """Returns the `tls` of a configuration. With `days` of -1 it has already expired."""
        self.openssl("req", "-new", *NEW_KEY, "-subj", f"/CN={name}",
                     "-addext", f"subjectAltName={hosts}",
                     "-keyout", f"{name}.key", "-out", f"{name}.csr")
        self.openssl("x509", "-req", "-in", f"{name}.csr", "-copy_extensions", "copy",
                     "-CA", self.file, "-CAkey", f"{self.name}.key", "-days", str(days),
                     "-out", f"{name}.crt")
        return {"certificate": f"{name}.crt", "key": f"{name}.key"}
