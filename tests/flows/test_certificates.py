"""SSL_CERT_FILE in a form that Prefect cannot read."""

import os
import ssl
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
import trustme


class Greeter(BaseHTTPRequestHandler):
    def do_GET(self):
        self.send_response(200)
        self.send_header("Content-Length", "4")
        self.end_headers()
        self.wfile.write(b'"hi"')


@pytest.fixture
def address(folder, monkeypatch):
    """Of a server whose authority is in SSL_CERT_FILE, as DER."""
    authority, context = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("127.0.0.1").configure_cert(context)
    (folder / "agency.cer").write_bytes(ssl.PEM_cert_to_DER_cert(authority.cert_pem.bytes().decode()))
    monkeypatch.setenv("SSL_CERT_FILE", os.fspath(folder / "agency.cer"))
    monkeypatch.setenv("PREFECT_HOME", os.fspath(folder / "prefect"))
    with HTTPServer(("127.0.0.1", 0), Greeter) as server:
        server.socket = context.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"https://127.0.0.1:{server.server_port}/api"
        server.shutdown()


@pytest.mark.parametrize("is_private", [True, False])
def test_prefect_starts_and_downloads_still_trust_the_authority(address, monkeypatch, is_private):
    monkeypatch.setenv("PREFECT_API_URL", "" if is_private else address)
    script = f"""
from viability._settings.load import LoadSettings
from viability.intake.sources.download import download
from viability.orchestration import starting_prefect
with starting_prefect() as connect:
    connect()
    from prefect import get_client
    get_client(sync_client=True).hello()
    assert download("{address}", LoadSettings(download_retries=0))[1] == b'"hi"'
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=False, timeout=300)
    assert (done.returncode, done.stderr) == (0, "")
