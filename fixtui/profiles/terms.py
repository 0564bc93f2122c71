"""What a setting is called in the file that the user has, so that advice can be followed there."""

from typing import NamedTuple


class Terms(NamedTuple):
    ca: str = "ca under [tls]"
    cert: str = "cert under [tls]"
    key: str = "key under [tls]"
    own_keys: str = "cert and key under [tls]"
    tls_password: str = "tls_password under [credentials]"
    ca_password: str = "ca_password under [credentials]"
    server_name: str = "server_name under [tls]"
    any_name: str = "verify_name = false under [tls] in a profile"
    crl: str = "crl under [tls]"
    ciphers: str = "ciphers under [tls]"
    tls_on: str = "Add [tls] to the profile."
    tls_off: str = "remove [tls] from the profile, and set tls = false"
    proxy: str = "[proxy]"
    proxy_login: str = "proxy_username and proxy_password under [credentials]"
    fields: str = "under [fields] in the profile"
    local_address: str = "local_host and local_port"


TOML_TERMS = Terms()
FORM_TERMS = Terms(
    ca="ca file",
    cert="cert file",
    key="key file",
    own_keys="cert file and key file",
    tls_password="tls password",
    server_name="server name",
    tls_off="set tls to no",
    proxy="the proxy",
    proxy_login="proxy username and proxy password",
)
_GO = Terms(
    ca="SocketCAFile",
    cert="SocketCertificateFile",
    key="SocketPrivateKeyFile",
    own_keys="SocketCertificateFile and SocketPrivateKeyFile",
    tls_password="SSLCertificatePassword",
    ca_password="SocketTrustStorePassword",
    server_name="SocketServerName",
    any_name="FixtuiVerifyName=N",
    crl="CertificateRevocationListFile",
    ciphers="SSLCipherSuite and TLSCipherSuites",
    tls_on="Set SocketUseSSL=Y.",
    tls_off="set SocketUseSSL=N",
    proxy="ProxyType, ProxyHost and ProxyPort",
    proxy_login="ProxyUser and ProxyPassword",
    fields="in the .cfg, as FixtuiField=NAME=value",
    local_address="SocketLocalHost and SocketLocalPort",
)
# By engine. Every engine's names are read in any file, so Go's, which are for PEM, serve for an unknown one.
CFG_TERMS = {
    "go": _GO,
    "j": _GO._replace(
        ca="SocketTrustStore",
        cert="SocketKeyStore",
        own_keys="SocketKeyStore and SocketKeyStorePassword",
        tls_password="SocketKeyStorePassword",
        server_name="SNIHostName",
        ciphers="CipherSuites",
    ),
    "n": _GO._replace(
        ca="SSLCACertificate",
        cert="SSLCertificate",
        own_keys="SSLCertificate and SSLCertificatePassword",
        server_name="SSLServerName",
        tls_on="Set SSLEnable=Y.",
        tls_off="set SSLEnable=N",
    ),
    "cpp": _GO._replace(
        ca="CertificationAuthoritiesFile",
        cert="ClientCertificateFile",
        key="ClientCertificateKeyFile",
        own_keys="ClientCertificateFile and ClientCertificateKeyFile",
        local_address="SocketConnectSourceHost and SocketConnectSourcePort",
    ),
}
