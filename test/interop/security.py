"""Who may connect: anybody, or with the option `users` only those who log in.

With `trustClients` false, the certificates of applications and users have to be trusted first.
"""

import socket
from pathlib import Path

from asyncua import ua
from asyncua.common.utils import ServiceError
from asyncua.crypto.cert_gen import setup_self_signed_certificate
from asyncua.crypto.permission_rules import User, UserRole
from asyncua.crypto.validator import CertificateValidator, CertificateValidatorOptions
from cryptography.hazmat.primitives.serialization import Encoding
from cryptography.x509.oid import ExtendedKeyUsageOID


class Logins:
    """Whoever gets in is an Admin, the only role that asyncua lets edit the model."""

    def __init__(self, options):
        self.passwords = options.get("users")
        self.trusts_all = options.get("trustClients", True)
        self.trusted = set()

    def trusts(self, der):
        return self.trusts_all or der in self.trusted

    def get_user(self, iserver, username=None, password=None, certificate=None):
        if not self.passwords:
            is_known = True
        elif username is None:
            is_known = self.trusts(certificate)
        else:
            is_known = (username, password) in self.passwords.items()
        return User(role=UserRole.Admin, name=username) if is_known else None

    async def check_application(self, certificate, description):
        checks = (
            CertificateValidatorOptions.EXT_VALIDATION | CertificateValidatorOptions.PEER_CLIENT
        )
        await CertificateValidator(checks)(certificate, description)
        if not self.trusts(certificate.public_bytes(Encoding.DER)):
            raise ServiceError(ua.StatusCodes.BadCertificateUntrusted)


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
    server.set_identity_tokens([ua.UserNameIdentityToken, ua.X509IdentityToken])
    if not options.get("trustClients", True):
        server.set_certificate_validator(server.iserver.user_manager.check_application)
