"""TLS as the databases' own clients set it up, for the drivers that are written in Python."""

from __future__ import annotations

import ipaddress
import os
import ssl
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from chaseterm.data.sql.failures import Fault, FaultError

SYSTEM = "system"
VERSIONS = {
    "TLSv1": ssl.TLSVersion.TLSv1,
    "TLSv1.1": ssl.TLSVersion.TLSv1_1,
    "TLSv1.2": ssl.TLSVersion.TLSv1_2,
    "TLSv1.3": ssl.TLSVersion.TLSv1_3,
}


class Tls(NamedTuple):
    roots: tuple[str, ...] = ()  # files, folders or SYSTEM; with none, any certificate passes
    revocations: tuple[str, ...] = ()
    host: str = ""  # the name that the certificate must bear, if any
    certificate: str = ""
    key: str = ""
    key_password: str = ""
    oldest: str = ""
    newest: str = ""
    names_host: bool = True  # in the handshake, which proxies route by

    def context(self) -> ssl.SSLContext:
        context = _Context(ssl.PROTOCOL_TLS_CLIENT)
        context.tls, context.check_hostname = self, False
        if self.oldest:
            context.minimum_version = VERSIONS[self.oldest]
        if self.newest:
            context.maximum_version = VERSIONS[self.newest]
        if not self.roots:
            context.verify_mode = ssl.CERT_NONE
        elif self.revocations:
            context.verify_flags |= ssl.VERIFY_CRL_CHECK_CHAIN
        try:
            for place in (*self.roots, *self.revocations):
                if place == SYSTEM:
                    context.load_default_certs()
                elif os.path.isdir(place):
                    context.load_verify_locations(capath=place)
                else:
                    context.load_verify_locations(place)
        except OSError:
            raise FaultError(Fault.UNREADABLE_ROOT) from None
        try:
            if self.certificate:  # with no password at all, OpenSSL would ask on the terminal
                context.load_cert_chain(self.certificate, self.key or None, self.key_password)
        except OSError:
            raise FaultError(Fault.UNREADABLE_KEY) from None
        return context


class _Context(ssl.SSLContext):
    tls: Tls

    def wrap_socket(self, *arguments: Any, **settings: Any) -> ssl.SSLSocket:
        if not self.tls.names_host:
            settings["server_hostname"] = None
        wrapped = super().wrap_socket(*arguments, **settings)
        if self.tls.host and not is_for_host(wrapped.getpeercert() or {}, self.tls.host):
            wrapped.close()
            raise FaultError(Fault.WRONG_HOST)
        return wrapped


def is_for_host(certificate: Mapping[str, Any], host: str) -> bool:
    """By libpq's rules. Python's own refuse an address as the common name, which is usual."""
    address, others = _address(host), certificate.get("subjectAltName", ())
    names = [name for kind, name in others if kind == "DNS"]
    addresses = [_address(name.strip()) for kind, name in others if kind == "IP Address"]
    if not (addresses if address else names):
        subject = (pair for part in certificate.get("subject", ()) for pair in part)
        names += [name for key, name in subject if key == "commonName"][:1]
    first, _, domain = host.lower().partition(".")
    fitting = {host.lower(), f"*.{domain}"} if first and domain else {host.lower()}
    return bool(address and address in addresses) or any(n.lower() in fitting for n in names)


def _address(text: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(text)
    except ValueError:
        return None


def located(file: str, base: Path | None) -> str:
    """A file that a URL names is looked for beside the configuration first."""
    file = os.path.expanduser(file)
    return str(base / file) if base and file and os.path.exists(base / file) else file
