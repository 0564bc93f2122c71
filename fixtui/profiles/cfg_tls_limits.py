"""What a QuickFIX settings file demands of TLS: versions, ciphers and revocation. None of it may be passed over."""

import re
from typing import Any

from fixtui.profiles.cfg_file import CfgSession

_VERSION_LISTS = ("EnabledProtocols", "SSLProtocols", "SocketMinimumTLSVersion")
_EVERY = frozenset({"older", "1.2", "1.3"})


def limits(session: CfgSession) -> dict[str, Any]:
    """As keys of [tls]."""
    java = [_as_openssl(name) for name in re.findall(r"[^\s,]+", session.get("CipherSuites")) if "SCSV" not in name]
    ciphers = ":".join(filter(None, [*java, session.get("SSLCipherSuite"), session.get("TLSCipherSuites")]))
    lists = [_versions(session, name) for name in ("SSLProtocol", *_VERSION_LISTS) if session.get(name)]
    needs_1_3 = any(one - {"older"} == {"1.3"} for one in lists) or (
        bool(java) and all(name.startswith("TLS_") for name in java)
    )
    crl = session.get("CertificateRevocationListFile", "CertificateRevocationListDirectory")
    if session.has("CertificateRevocationListFile") and session.has("CertificateRevocationListDirectory"):
        raise session.error(
            "CertificateRevocationListFile",
            "fixtui reads revocation lists from one place. Put this file in CertificateRevocationListDirectory.",
        )
    verifies = session.flag("SSLValidateCertificates", default=True)
    if session.flag("SSLCheckCertificateRevocation") and verifies and not crl:
        raise session.error(
            "SSLCheckCertificateRevocation",
            "fixtui cannot ask online whether a certificate is revoked. Set CertificateRevocationListFile to the "
            "authority's list, or SSLCheckCertificateRevocation=N.",
        )
    return {
        "min_version": "1.3" if needs_1_3 else "1.2",
        "ciphers": ciphers,
        "crl": str(session.place(crl) or crl) if crl else "",
    }


def _versions(session: CfgSession, name: str) -> set[str]:
    """Those that it allows. C++ writes `all -TLSv1_2`, in which a word without a sign starts afresh."""
    allowed = set[str]()
    for sign, word in re.findall(r"([+-]?)([^\s,|+-]+)", session.get(name).lower()):
        if word in ("all", "default", "none"):  # to .NET, None is the system's choice
            named = set(_EVERY)
        elif found := re.fullmatch(r"sslv?[23](?:0|hello)?|tls(?:v?1[._]?([0-3])?)?", word):
            named = {{"2": "1.2", "3": "1.3"}.get(found[1], "older")}
        else:
            raise session.wrong(name, "one or more versions of TLS, such as TLSv1.2")
        if sign == "-":
            allowed -= named
        else:
            allowed = named if name == "SSLProtocol" and not sign else allowed | named
    return allowed


def _as_openssl(name: str) -> str:
    """Java's TLS_ECDHE_RSA_WITH_AES_128_GCM_SHA256 is ECDHE-RSA-AES128-GCM-SHA256."""
    exchange, is_older, cipher = name.partition("_WITH_")
    if not is_older:
        return name
    cipher = re.sub(r"(?<=^AES)_|_CBC|(?<=POLY1305)_SHA256", "", cipher)
    return f"{exchange[4:]}_{cipher}".removeprefix("RSA_").replace("_", "-")
