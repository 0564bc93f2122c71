"""Certificates and keys as users have them: PEM, DER, PKCS#12 (.pfx, .p12), or a folder of certificates."""

import re
import secrets
import ssl
import tempfile
import warnings
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives.serialization import BestAvailableEncryption, Encoding, PrivateFormat, pkcs12

from fixtui.errors import InputError
from fixtui.profiles.key_stores import conversion, converted, is_java_store
from fixtui.profiles.profile import Profile, Tls, is_there
from fixtui.venues.textfile import read_start, read_text
from fixtui.wire.charsets import wide_encoding

_MOST_BYTES = 16 * 1024 * 1024
_MOST_FILES = 1000


def load_authorities(context: ssl.SSLContext, profile: Profile, tls: Tls, credentials: Mapping[str, str]) -> bool:
    """Makes the context trust `tls.ca`. True if none of those can sign others, so that each stands only for itself."""
    path = _existing(profile, tls.ca, profile.terms.ca)
    password = credentials.get("ca_password") or credentials.get("tls_password", "")
    found: list[x509.Certificate] = []
    with warnings.catch_warnings(action="ignore"):  # of old roots' serial numbers, which would spoil the screen
        if path.is_dir():
            for file in sorted(filter(Path.is_file, path.glob("*")))[:_MOST_FILES]:
                with suppress(InputError):
                    found += _certificates(file, password)
        else:
            found = _certificates(path, password)
    if not found:
        opens = f" If it is a PKCS#12 file, check {profile.terms.ca_password}." if path.is_file() else ""
        raise InputError(f"{path} contains no certificate that can be read.{opens}")
    context.load_verify_locations(cadata=b"".join(one.public_bytes(Encoding.DER) for one in found))
    context.verify_flags |= ssl.VERIFY_X509_PARTIAL_CHAIN  # so that it need not be a root
    return not any(map(_may_sign, found))


def load_revocations(context: ssl.SSLContext, profile: Profile, tls: Tls) -> None:
    """Makes the context hold each certificate of a chain against `tls.crl`."""
    terms = profile.terms
    if not tls.ca:
        raise InputError(f"{profile.name}: {terms.crl} needs {terms.ca}, the authority that issued the list.")
    path, found = _existing(profile, tls.crl, terms.crl), []
    for file in sorted(filter(Path.is_file, path.glob("*")))[:_MOST_FILES] if path.is_dir() else [path]:
        data = read_start(file, _MOST_BYTES)
        with suppress(ValueError, x509.InvalidVersion):
            blocks = re.findall(rb"-----BEGIN X509 CRL-----[^-]+-----END X509 CRL-----", data)
            found += [x509.load_pem_x509_crl(block) for block in blocks] or [x509.load_der_x509_crl(data)]
    if not found:
        raise InputError(f"{path} contains no revocation list that can be read.")
    with tempfile.TemporaryDirectory() as folder:  # only the lists: OpenSSL would trust any certificate beside them
        (lists := Path(folder, "lists.pem")).write_bytes(b"".join(one.public_bytes(Encoding.PEM) for one in found))
        context.load_verify_locations(lists)
    context.verify_flags |= ssl.VERIFY_CRL_CHECK_CHAIN


def load_identity(context: ssl.SSLContext, profile: Profile, tls: Tls, credentials: Mapping[str, str]) -> None:
    """Gives the context `tls.cert` and its key."""
    terms, password = profile.terms, credentials.get("tls_password", "")
    paths = [_existing(profile, one, term) for one, term in ((tls.cert, terms.cert), (tls.key, terms.key)) if one]
    data = b"\n".join(read_start(path, _MOST_BYTES) for path in paths)
    if b"-----BEGIN" in data:
        problem = f"{terms.own_keys} must be a certificate and its own key"
        if b"ENCRYPTED" in data:
            problem = f"the key is encrypted. Check {terms.tls_password}, and that it is this certificate's key"
    elif (bundle := _bundle(read_start(paths[0], _MOST_BYTES), password)) and bundle.key and bundle.cert:
        password, problem = secrets.token_hex(), f"the certificate in {paths[0].name} is too weak for TLS"
        data = bundle.key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, BestAvailableEncryption(password.encode()))
        data += b"".join(one.certificate.public_bytes(Encoding.PEM) for one in [bundle.cert, *bundle.additional_certs])
    elif bundle:
        if profile.engine == "j" and not profile.is_acceptor:
            return  # a Java key store may be there only for the certificates that it trusts
        raise InputError(f"{paths[0]} contains no private key. Export the certificate again, with its key.")
    else:
        raise InputError(f"{paths[0]} is not PEM, and cannot be opened as PKCS#12 (.pfx). Check {terms.tls_password}.")
    try:
        _load_pem(context, data, password, paths)
    except (OSError, ValueError):
        raise InputError(f"{profile.name}: {problem}.") from None


def describe(der: bytes) -> str:
    with suppress(ValueError), warnings.catch_warnings(action="ignore"):
        certificate = x509.load_der_x509_certificate(der)
        subject, issuer = (_short_name(name) for name in (certificate.subject, certificate.issuer))
        return f"{subject}, from {issuer}, valid until {certificate.not_valid_after_utc:%Y-%m-%d}"
    return "a certificate that cannot be read"


def _short_name(name: x509.Name) -> str:
    kinds = (x509.NameOID.COMMON_NAME, x509.NameOID.ORGANIZATION_NAME)
    return next((str(one.value) for kind in kinds for one in name.get_attributes_for_oid(kind)), "no name")


def _load_pem(context: ssl.SSLContext, data: bytes, password: str, paths: list[Path]) -> None:
    """OpenSSL reads keys from files alone. One from PKCS#12 is on the disk for a moment, under a random password."""
    if b"-----BEGIN" in read_start(paths[0], _MOST_BYTES):
        context.load_cert_chain(paths[0], paths[-1], lambda: password)
        return
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder, "identity.pem")).write_bytes(data)
        context.load_cert_chain(file, None, password)


def _existing(profile: Profile, written: str, setting: str) -> Path:
    path = profile.path(written)
    if not is_there(path):
        hint = " A certificate in the Windows store must be exported as a .pfx file." if profile.engine == "n" else ""
        said = f"{setting}={written}" if profile.engine else f'[tls] {setting.split()[0]} = "{written}"'
        raise InputError(f"{profile.name}: {said}: there is no such file.{hint}")
    if is_java_store(path):
        then = (
            "keeping its password, and fixtui will find the copy"
            if profile.engine
            else f"and name {converted(path).name} instead"
        )
        raise InputError(f"{path.name} is a Java key store. Convert it, {then}: {conversion(path)}")
    return path


def _certificates(path: Path, password: str) -> list[x509.Certificate]:
    data = read_start(path, _MOST_BYTES)
    with suppress(ValueError, x509.InvalidVersion):
        if b"-----BEGIN" in data or wide_encoding(data):
            return x509.load_pem_x509_certificates(read_text(path).encode())
        return [x509.load_der_x509_certificate(data)]
    bundle = _bundle(data, password)
    return [one.certificate for one in [bundle.cert, *bundle.additional_certs] if one] if bundle else []


def _bundle(data: bytes, password: str) -> pkcs12.PKCS12KeyAndCertificates | None:
    for attempt in (password.encode("utf-8", "replace"), None):
        with suppress(ValueError, UnsupportedAlgorithm), warnings.catch_warnings(action="ignore"):
            return pkcs12.load_pkcs12(data, attempt)
    return None


def _may_sign(certificate: x509.Certificate) -> bool:
    try:
        return certificate.extensions.get_extension_for_class(x509.BasicConstraints).value.ca
    except (x509.ExtensionNotFound, x509.DuplicateExtension, ValueError):
        return certificate.subject == certificate.issuer  # an old root says nothing of it
