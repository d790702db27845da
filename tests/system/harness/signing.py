"""Keys, and messages that dkimpy signs and seals with them."""

import base64
import functools
import re
import subprocess
from dataclasses import dataclass

import dkim
import nacl.signing

SIGNED = (b"from", b"to", b"subject")


@dataclass(frozen=True)
class Key:
    private: bytes
    public: str
    kind: str = "rsa"
    pkcs1: str = ""

    @property
    def record(self):
        return f"v=DKIM1; k={self.kind}; p={self.public}"


def openssl(*words, given=b""):
    return subprocess.run(["openssl", *words], input=given, capture_output=True, check=True).stdout


@functools.cache
def rsa_key(bits=1024, _which=0):
    private = openssl("genrsa", "-traditional", str(bits))
    public, pkcs1 = (base64.b64encode(openssl("rsa", form, "-outform", "DER", given=private)).decode()
                     for form in ("-pubout", "-RSAPublicKey_out"))
    return Key(private, public, pkcs1=pkcs1)


def ed25519_key():
    key = nacl.signing.SigningKey(bytes(range(32)))
    return Key(base64.b64encode(bytes(key)), base64.b64encode(bytes(key.verify_key)).decode(), "ed25519")


def letter(author="ann@example.net", body=b"How are you?\r\n"):
    return f"From: {author}\r\nTo: bob@example.org\r\nSubject: Hello\r\n\r\n".encode() + body


def signature(message, domain="example.net", selector="s", key=None, forms="relaxed/relaxed", headers=SIGNED, algorithm="sha256",
              **options):
    key = key or rsa_key()
    return dkim.sign(message, selector.encode(), domain.encode(), key.private, canonicalize=tuple(forms.encode().split(b"/")),
                     signature_algorithm=f"{key.kind}-{algorithm}".encode(), include_headers=list(headers), **options)


def signed(message, *words, **options):
    return signature(message, *words, **options) + message


def signed_with_tags(message, tags):
    """For signatures that dkimpy will not make: `tags` stand before bh= and b=, and the forms are simple."""
    head, _, body = message.partition(b"\r\n\r\n")
    fields = {line.split(b":")[0].lower(): line + b"\r\n" for line in head.split(b"\r\n")}
    digest = base64.b64encode(dkim.HASH_ALGORITHMS[b"rsa-sha256"](body).digest())
    own = b"DKIM-Signature: " + tags.encode() + b"; bh=" + digest + b"; b="
    covered = b"".join(fields[name] for name in re.search(rb"\bh=([^;]*)", own)[1].split(b":")) + own
    value = dkim.RSASSA_PKCS1_v1_5_sign(dkim.HASH_ALGORITHMS[b"rsa-sha256"](covered), dkim.parse_pem_private_key(rsa_key().private))
    return own + base64.b64encode(bytes(value)) + b"\r\n" + message


def sealed(message, sealer, saw, selector="s"):
    """One more ARC set, whose results are `saw`."""
    chain = "pass" if b"ARC-Seal:" in message else "none"
    results = f"Authentication-Results: {sealer}; arc={chain}; {saw}\r\n".encode()
    fields = dkim.ARC(results + message).sign(selector.encode(), sealer.encode(), rsa_key().private, sealer.encode(),
                                              include_headers=list(SIGNED))
    assert len(fields) == 3
    return b"".join(fields) + message


def publish(dns, domain, selector="s", key=None):
    dns.add(f"{selector}._domainkey.{domain}", TXT=(key or rsa_key()).record)


def results(message):
    """The value of the topmost Authentication-Results."""
    return re.search(rb"^Authentication-Results: (.*?)\r?$", message, re.M)[1].decode()
