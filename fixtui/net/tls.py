"""TLS settings from a profile, and its failures in plain words."""

import re
import ssl
from collections.abc import Mapping

from fixtui.errors import InputError
from fixtui.profiles.profile import Profile, Tls
from fixtui.profiles.terms import TOML_TERMS, Terms

# OpenSSL's codes, then those of macOS and of Windows.
_NOT_YET_VALID = (9,)
_EXPIRED = (10, -67818, 0x800B0101)
_WRONG_NAME = (62, 64, -67602, 0x800B010F)
_REVOKED, _NO_CURRENT_LIST = 23, (3, 8, 11, 12)
_SUITES_OF_1_3 = frozenset({"TLS_AES_128_GCM_SHA256", "TLS_AES_256_GCM_SHA384", "TLS_CHACHA20_POLY1305_SHA256"})


def tls_context(profile: Profile, tls: Tls, credentials: Mapping[str, str] | None = None) -> ssl.SSLContext:
    """`credentials` has the passwords of the files."""
    checks_name = tls.verify_name is not False
    if tls.ca:
        from fixtui.net.certificates import load_authorities

        context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        is_pinned = load_authorities(context, profile, tls, credentials or {})
        checks_name = checks_name and bool(tls.verify_name or tls.server_name or not is_pinned)
    else:
        import truststore

        context = truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    if tls.cert:
        from fixtui.net.certificates import load_identity

        load_identity(context, profile, tls, credentials or {})
    context.check_hostname = checks_name and tls.verify
    if not tls.verify:
        context.verify_mode = ssl.CERT_NONE
    restrict(context, profile, tls)
    return context


def restrict(context: ssl.SSLContext, profile: Profile, tls: Tls) -> None:
    """To the profile's versions, ciphers and revocation lists. The suites of TLS 1.3 are left to the caller."""
    context.minimum_version = ssl.TLSVersion.TLSv1_3 if tls.min_version == "1.3" else ssl.TLSVersion.TLSv1_2
    if older := [name for name in _cipher_names(tls) if not name.startswith("TLS_")]:
        try:
            context.set_ciphers(":".join([*older, "!aNULL", "!eNULL"]))
        except (ssl.SSLError, ValueError):
            raise InputError(f"{profile.name}: fixtui has none of the ciphers in {profile.terms.ciphers}.") from None
    if tls.crl and tls.verify:
        from fixtui.net.certificates import load_revocations

        load_revocations(context, profile, tls)


def barred_suites(tls: Tls) -> frozenset[str]:
    """Those of TLS 1.3 that the profile leaves out. Python cannot keep them from being offered."""
    named = {name for name in _cipher_names(tls) if name.startswith("TLS_")}
    return _SUITES_OF_1_3 - named if named else frozenset()


def _cipher_names(tls: Tls) -> list[str]:
    return re.findall(r"[^\s:,]+", tls.ciphers)


def is_alert(error: Exception) -> bool:
    return "ALERT" in (getattr(error, "reason", None) or "")


def explain_tls(error: Exception, server_name: str, terms: Terms = TOML_TERMS, least: str = "1.2") -> str:
    """`least` is the oldest version that was offered."""
    if isinstance(error, ssl.SSLCertVerificationError):
        if error.verify_code in _EXPIRED:
            return "its certificate has expired. Tell the counterparty, or check this machine's date"
        if error.verify_code in _NOT_YET_VALID:
            return "its certificate is not valid yet. Check this machine's date"
        if error.verify_code in _WRONG_NAME:
            return (
                f'its certificate is for another name than "{server_name}". Set {terms.server_name} to the right one, '
                f"or allow any name with {terms.any_name}"
            )
        if error.verify_code == _REVOKED:
            return "its certificate has been revoked. Tell the counterparty"
        if error.verify_code in _NO_CURRENT_LIST:
            return f"{terms.crl} needs a current list from each authority in its chain ({error.verify_message})"
        return (
            f"its certificate is not from an authority that we trust ({error.verify_message}). "
            f"Set {terms.ca} to the authority's certificate, or to the server's own"
        )
    reason = getattr(error, "reason", None) or ""
    if any(word in reason for word in ("CERTIFICATE", "UNKNOWN_CA")):
        return f"it requires a client certificate that it trusts. Set {terms.own_keys}"
    if "PROTOCOL_VERSION" in reason or "UNSUPPORTED_PROTOCOL" in reason:
        if least != "1.2":
            return f"it does not support TLS {least}, which the profile requires"
        return (
            "it has no TLS version in common with fixtui, which needs 1.2 or later. For an older version, use stunnel"
        )
    if is_alert(error):
        words = reason.replace("_", " ").lower()
        return f"it refused the handshake ({words}). It may require a client certificate, or other ciphers"
    return f"it did not answer in TLS. If this is a plain port, {terms.tls_off}"
