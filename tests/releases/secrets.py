"""What the stored releases hold encrypted, apart from TINs. Never change these: stored backups have them."""

AUTHENTICATOR_KEY = b"12345678901234567890"
MAIL_PASSWORD = "simulated pass#word"
SCAN = b"%PDF-1.4 a simulated slip"
