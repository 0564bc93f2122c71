"""Java's own key stores, which only its keytool can read."""

import shlex
from contextlib import suppress
from pathlib import Path

_MAGIC = (b"\xfe\xed\xfe\xed", b"\xce\xce\xce\xce")  # JKS and JCEKS


def is_java_store(path: Path) -> bool:
    """By its content: since Java 9, a file named .jks is usually PKCS#12."""
    with suppress(OSError, ValueError):
        if path.is_file():
            with path.open("rb") as file:
                return file.read(4) in _MAGIC
    return False


def converted(path: Path) -> Path:
    return path.with_suffix(".p12") if path.suffix != ".p12" else path.with_suffix(".converted.p12")


def conversion(path: Path) -> str:
    source, target = (shlex.quote(one.as_posix()).replace("'", '"') for one in (path, converted(path)))
    return f"keytool -importkeystore -srckeystore {source} -destkeystore {target} -deststoretype PKCS12"
