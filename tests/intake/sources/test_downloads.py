import ctypes
import ssl
import sys
import threading
from datetime import datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import quote, unquote

import httpx
import pytest
import trustme
from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat

from viability import intake
from viability._base.addresses import USERS_NO_PROXY, without_secrets
from viability._base.errors import ViabilityError
from viability._settings.load import LoadSettings
from viability.intake.sources.network import proxy_for

CONTENT = b"stock,year,count\nAlder,1990,12\n"
FAULTS = []


class Agency(BaseHTTPRequestHandler):
    def do_GET(self):
        path = self.path.partition("?")[0]
        if path == "/slow.csv":
            self.server.finished.wait()
            return
        if path.startswith("/busy") and FAULTS:
            status, pause = FAULTS.pop(0)
            if status:
                self.send_response(status)
                self.send_header("Retry-After", pause)
                self.end_headers()
            return
        if path == "/guarded.csv" and ("token=" not in self.path or "Authorization" not in self.headers):
            self.send_error(403)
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


@pytest.fixture(autouse=True)
def certificates_checked_by_openssl_under_wine(monkeypatch):
    """Wine 8's own check takes no extra authorities, matches no IP address, and ignores a partial chain."""
    if sys.platform == "win32" and hasattr(ctypes.windll.ntdll, "wine_get_version"):
        monkeypatch.setattr("truststore.SSLContext", ssl.SSLContext)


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
    return intake.read_sources([address], LoadSettings(**{"download_retries": 0, **settings}))[0]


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
    monkeypatch.setattr("viability.intake.sources.download.LOOPBACK", ())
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


def test_a_download_is_tried_again_as_the_server_asks(plain_host, monkeypatch):
    pauses, address = [], f"http://{plain_host}/busy.csv"
    monkeypatch.setattr("viability.intake.sources.download.time.sleep", pauses.append)
    FAULTS[:] = [(429, "7"), (503, "Wed, 21 Oct 2015 07:28:00 GMT"), (None, "the connection is dropped"), (500, "")]
    assert download(address, download_retries=4).content == CONTENT
    assert pauses == [7, 0, 4, 8]
    for faults, message in (([(503, "0")] * 3, "answered 503"), ([(429, "86400")], "a wait of 86,400 s")):
        FAULTS[:] = faults
        with pytest.raises(ViabilityError, match=message):
            download(address, download_retries=2)
    pauses.clear()
    with pytest.raises(ViabilityError, match="404"):
        download(f"http://{plain_host}/absent.csv", download_retries=4)
    assert not pauses


def test_no_secret_reaches_prefect_or_the_database(viability, prefect_server, plain_host, folder):
    word = "hunter" + "2"
    said = viability("load", f"http://ann:{word}@{plain_host}/guarded.csv?token={word}")
    assert word not in said.out + said.err
    stores = [*Path(prefect_server["PREFECT_HOME"]).glob("prefect.db*"), folder / "viability.duckdb"]
    stored = b"".join(path.read_bytes() for path in stores)
    assert word.encode() not in stored
    assert b"guarded.csv#held" in stored
    assert word not in LoadSettings(errors=f"https://{plain_host}/se.csv?token={word}").model_dump_json()


@pytest.mark.parametrize("secret", ["ann:p#w@", "ann:p/w?@", "ann:p@w@", "token@", ""])
def test_an_address_is_shown_without_any_password(secret):
    assert without_secrets(f"https://{secret}localhost:8/a.csv?to=a@b") == "https://localhost:8/a.csv"


def test_downloads_keep_the_users_proxy_while_a_flow_exempts_every_host(monkeypatch):
    proxies = {"all": "socks://127.0.0.1:1", "no": "*"}
    monkeypatch.setattr("urllib.request.getproxies", lambda: proxies)
    monkeypatch.setenv(USERS_NO_PROXY, "agency.invalid")
    assert proxy_for(httpx.URL("https://other.invalid/a.csv")) == "socks5://127.0.0.1:1"
    assert proxy_for(httpx.URL("https://data.agency.invalid/a.csv")) is None


def test_the_users_authority_adds_to_the_public_roots(host, tmp_path, monkeypatch):
    public = Path(tmp_path / "authority.pem").rename(tmp_path / "public.pem")
    monkeypatch.setattr("certifi.where", lambda: str(public))
    trustme.CA().cert_pem.write_to_path(tmp_path / "authority.pem")
    assert download(f"https://{host}/counts.csv").content == CONTENT


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere the store is not a file")
def test_the_systems_store_is_trusted(host, tmp_path, monkeypatch):
    monkeypatch.delenv("SSL_CERT_FILE")
    system = ssl.get_default_verify_paths()._replace(openssl_cafile=str(tmp_path / "authority.pem"))
    monkeypatch.setattr("ssl.get_default_verify_paths", lambda: system)
    assert download(f"https://{host}/counts.csv").content == CONTENT


def test_an_older_certificate_is_accepted_under_the_strict_default_of_newer_pythons(tmp_path, monkeypatch):
    def strict(*args, **options):
        context = usual(*args, **options)
        context.verify_flags |= ssl.VERIFY_X509_STRICT
        return context

    key, name = ec.generate_private_key(ec.SECP256R1()), x509.Name.from_rfc4514_string("CN=proxy")
    without_key_usage = (
        x509.CertificateBuilder(name, name, key.public_key(), 1, datetime(2000, 1, 1), datetime(2100, 1, 1))
        .add_extension(x509.BasicConstraints(True, None), critical=False)
        .add_extension(x509.SubjectKeyIdentifier.from_public_key(key.public_key()), critical=False)
        .sign(key, hashes.SHA256())
        .public_bytes(Encoding.PEM)
    )
    authority = trustme.CA.from_pem(
        without_key_usage, key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption())
    )
    authority.cert_pem.write_to_path(tmp_path / "authority.pem")
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "authority.pem"))
    usual, context = ssl.create_default_context, ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("127.0.0.1").configure_cert(context)
    monkeypatch.setattr("ssl.create_default_context", strict)
    for host in serve(context):
        assert download(f"https://{host}/counts.csv").content == CONTENT


def test_the_advice_is_not_to_set_what_is_set(host, tmp_path):
    trustme.CA().cert_pem.write_to_path(tmp_path / "authority.pem")
    with pytest.raises(ViabilityError, match="were tried, and those in SSL_CERT_FILE") as refusal:
        download(f"https://{host}/counts.csv")
    assert "set SSL_CERT_FILE" not in str(refusal.value)


def test_the_systems_proxy_comes_with_its_exceptions(monkeypatch):
    proxies = {"https": "http://127.0.0.1:1"}
    monkeypatch.setattr("urllib.request.getproxies", lambda: proxies)
    monkeypatch.setattr("urllib.request.getproxies_registry", lambda: proxies, raising=False)
    monkeypatch.setattr("urllib.request.proxy_bypass_registry", lambda host: "agency" in host, raising=False)
    assert proxy_for(httpx.URL("https://other.invalid/a.csv")) == "http://127.0.0.1:1"
    assert proxy_for(httpx.URL("https://data.agency.invalid/a.csv")) is None


def test_odd_headers_are_passed_over(plain_host, monkeypatch):
    assert (
        download(f"http://{plain_host}/export?{quote('attachment; filename*=a.csv; filename*0=b')}").content == CONTENT
    )
    monkeypatch.setattr("viability.intake.sources.download.time.sleep", lambda _: None)
    FAULTS.append((503, "Wed, 21 Oct 99999999999999999999 07:28:00 GMT"))
    assert download(f"http://{plain_host}/busy.csv", download_retries=1).content == CONTENT


@pytest.mark.parametrize("form", ["der", "utf-16"])
def test_an_authority_is_read_as_windows_saves_it(host, tmp_path, form):
    pem = (path := tmp_path / "authority.pem").read_text()
    path.write_bytes(ssl.PEM_cert_to_DER_cert(pem) if form == "der" else pem.encode(form))
    assert download(f"https://{host}/moved.csv").content == CONTENT


@pytest.mark.parametrize("content", [None, b"", b"0\x82\x00\x03not a certificate"])
def test_a_file_of_authorities_that_cannot_be_used_is_named(host, tmp_path, content):
    (path := tmp_path / "authority.pem").unlink()
    if content is not None:
        path.write_bytes(content)
    cause = "cannot be read" if content is None else "is not a certificate"
    with pytest.raises(ViabilityError, match=f"authority.pem: SSL_CERT_FILE names this file, which {cause}"):
        download(f"https://{host}/moved.csv")
