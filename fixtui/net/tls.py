"""TLS settings from a profile, and its failures in plain words."""

import ssl
from collections.abc import Mapping

from fixtui.profiles.profile import Profile, Tls
from fixtui.profiles.terms import TOML_TERMS, Terms

# OpenSSL's codes, then those of macOS and of Windows.
_NOT_YET_VALID = (9,)
_EXPIRED = (10, -67818, 0x800B0101)
_WRONG_NAME = (62, 64, -67602, 0x800B010F)


def tls_context(profile: Profile, tls: Tls, credentials: Mapping[str, str] | None = None) -> ssl.SSLContext:
    """`credentials` has the passwords of the files."""
    checks_name = tls.verify_name
    if tls.ca:
        from fixtui.net.certificates import load_authorities

        context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        is_pinned = load_authorities(context, profile, tls, credentials or {})
        checks_name = checks_name and (bool(tls.server_name) or not is_pinned)
    else:
        import truststore

        context = truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    if tls.cert:
        from fixtui.net.certificates import load_identity

        load_identity(context, profile, tls, credentials or {})
    context.check_hostname = checks_name and tls.verify
    if not tls.verify:
        context.verify_mode = ssl.CERT_NONE
    return context


def is_alert(error: Exception) -> bool:
    return "ALERT" in (getattr(error, "reason", None) or "")


def explain_tls(error: Exception, server_name: str, terms: Terms = TOML_TERMS) -> str:
    if isinstance(error, ssl.SSLCertVerificationError):
        if error.verify_code in _EXPIRED:
            return "its certificate has expired. Tell the counterparty, or check this machine's date"
        if error.verify_code in _NOT_YET_VALID:
            return "its certificate is not valid yet. Check this machine's date"
        if error.verify_code in _WRONG_NAME:
            return f'its certificate is for another name than "{server_name}". Set {terms.server_name} to the right one'
        return (
            f"its certificate is not from an authority that we trust ({error.verify_message}). "
            f"Set {terms.ca} to the authority's certificate, or to the server's own"
        )
    reason = getattr(error, "reason", None) or ""
    if any(word in reason for word in ("CERTIFICATE", "UNKNOWN_CA")):
        return f"it wants a client certificate that it trusts. Set {terms.own_keys}"
    if "PROTOCOL_VERSION" in reason or "UNSUPPORTED_PROTOCOL" in reason:
        return "it has no TLS version in common with fixtui, which needs 1.2 or later. An older one needs stunnel"
    if is_alert(error):
        return f"it refused the handshake ({reason.replace('_', ' ').lower()}). It may want a client certificate"
    return f"it did not answer in TLS. If this is a plain port, {terms.tls_off}"
