"""Who may connect: anybody, or with the option `users` only those who log in."""

import socket
from pathlib import Path

from asyncua import ua
from asyncua.crypto.cert_gen import setup_self_signed_certificate
from asyncua.crypto.permission_rules import User, UserRole
from cryptography.x509.oid import ExtendedKeyUsageOID


class Logins:
    """Whoever gets in is an Admin, the only role that asyncua lets edit the model."""

    def __init__(self, passwords):
        self.passwords = passwords

    def get_user(self, iserver, username=None, password=None, certificate=None):
        if self.passwords and (username, password) not in self.passwords.items():
            return None
        return User(role=UserRole.Admin, name=username)


async def set_up_security(server, options):
    if not options.get("users"):
        server.set_security_policy([ua.SecurityPolicyType.NoSecurity])
        server.set_identity_tokens([ua.AnonymousIdentityToken])
        return

    folder = Path(options["pkiDir"])
    folder.mkdir(parents=True, exist_ok=True)
    key, certificate = folder / "private_key.pem", folder / "certificate.der"
    await setup_self_signed_certificate(
        key,
        certificate,
        server.get_application_uri(),
        socket.gethostname(),
        [ExtendedKeyUsageOID.SERVER_AUTH, ExtendedKeyUsageOID.CLIENT_AUTH],
        {"organizationName": "uagate tests"},
    )
    await server.load_certificate(certificate)
    await server.load_private_key(key)
    server.set_identity_tokens([ua.UserNameIdentityToken])
