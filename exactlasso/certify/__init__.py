"""Results into certificates, as docs/certificates.md specifies them."""
