"""The two ways to fail."""


class CertificateError(ValueError):
    pass


class Malformed(CertificateError):
    """The input is not a certificate of a known version."""


class Rejected(CertificateError):
    """It is a certificate, but a rule fails."""

    def __init__(self, rule: str, reason: str) -> None:
        super().__init__(rule, reason)
        self.rule, self.reason = rule, reason

    def __str__(self) -> str:
        return f"{self.rule}: {self.reason}"


def require(holds: object, rule: str, reason: str) -> None:
    if not holds:
        reject(rule, reason)


def reject(rule: str, reason: str) -> None:
    raise Rejected(rule, reason)
