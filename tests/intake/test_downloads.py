import ssl
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import quote, unquote

import pytest
import trustme

from viability import intake
from viability._errors import ViabilityError
from viability._settings.load import LoadSettings

CONTENT = b"stock,year,count\nAlder,1990,12\n"


class Agency(BaseHTTPRequestHandler):
    def do_GET(self):
        path = self.path.partition("?")[0]
        if path == "/slow.csv":
            self.server.finished.wait()
            return
        redirects = {
            "/moved.csv": "/counts.csv",
            "/loop.csv": "/loop.csv",
            "/plain.csv": f"http://127.0.0.1:{self.server.server_port}/counts.csv",
        }
        self.send_response(302 if path in redirects else 404 if path == "/absent.csv" else 200)
        if path in redirects:
            self.send_header("Location", redirects[path])
        if path == "/export":
            self.send_header("Content-Disposition", unquote(self.path.partition("?")[2]))
        self.send_header("Content-Length", str(len(CONTENT) + (path == "/cut.csv")))
        self.end_headers()
        self.wfile.write(CONTENT)

    def log_message(self, *_):
        pass


def serve(context=None):
    with ThreadingHTTPServer(("127.0.0.1", 0), Agency) as server:
        if context:
            server.socket = context.wrap_socket(server.socket, server_side=True)
        server.finished = threading.Event()
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        yield f"127.0.0.1:{server.server_port}"
        server.finished.set()
        server.shutdown()


@pytest.fixture
def host(tmp_path, monkeypatch):
    authority = trustme.CA()
    authority.cert_pem.write_to_path(tmp_path / "authority.pem")
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "authority.pem"))
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("127.0.0.1").configure_cert(context)
    yield from serve(context)


@pytest.fixture
def plain_host():
    yield from serve()


def download(address, **settings):
    return intake.read_sources([address], LoadSettings(**settings))[0]


def test_https_follows_a_redirect_and_forgets_secrets(host):
    source = download(f"https://ann:secret@{host}/moved.csv?token=secret")
    assert (source.name, source.location, source.content) == (
        "moved.csv",
        f"https://{host}/moved.csv",
        CONTENT,
    )
    assert source.rows["count"].to_list() == [12]


def test_plain_http_is_for_loopback_only(plain_host, monkeypatch):
    assert download(f"http://{plain_host}/moved.csv").content == CONTENT
    monkeypatch.setattr("viability.intake.fetch._LOOPBACK", ())
    with pytest.raises(ViabilityError, match="only https"):
        download(f"http://{plain_host}/counts.csv")


@pytest.mark.parametrize(
    ("name", "settings", "message"),
    [
        ("absent.csv", {}, "404 Not Found"),
        ("plain.csv", {}, "not https"),
        ("loop.csv", {}, "redirects over 10 times"),
        ("cut.csv", {}, "cannot be downloaded"),
        ("slow.csv", {"download_seconds": 0.2}, "timed out"),
        ("counts.csv", {"max_file_megabytes": 1e-5}, "larger than"),
    ],
)
def test_failed_downloads(host, name, settings, message):
    with pytest.raises(ViabilityError, match=f"{name}: .*{message}") as refusal:
        download(f"https://ann:secret@{host}/{name}?token=secret", **settings)
    assert "secret" not in str(refusal.value)


def test_an_unknown_authority_is_refused(host, tmp_path):
    trustme.CA().cert_pem.write_to_path(tmp_path / "authority.pem")
    with pytest.raises(ViabilityError, match="own certificate authority"):
        download(f"https://{host}/counts.csv")


@pytest.mark.parametrize(
    ("header", "name"),
    [
        ('attachment; filename="Alder Creek.csv"', "Alder Creek.csv"),
        ("attachment; filename=plain.csv; filename*=UTF-8''Rivi%C3%A8re.csv", "Rivi\u00e8re.csv"),
        ('attachment; filename="../../elsewhere.csv"', "elsewhere.csv"),
        ("inline", "export"),
    ],
)
def test_a_download_is_named_as_its_server_says(plain_host, header, name):
    (source,) = intake.read_sources([f"http://{plain_host}/export?{quote(header)}"], LoadSettings())
    assert source.name == name
