"""A checker for exactlasso's certificates that needs only the standard library, and checks of the paper's claims."""

from proofs_check.certificates.check import Proven, verify
from proofs_check.certificates.errors import CertificateError, Malformed, Rejected

__all__ = ["CertificateError", "Malformed", "Proven", "Rejected", "verify"]
