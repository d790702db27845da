"""Generated messages, signed by dkimpy, changed or not, and cut at random: the milter must agree with dkimpy."""

import collections
import random
import re

import dkim
from harness.milter import milter, texts  # noqa: F401
from harness.signing import ed25519_key, publish, rsa_key, signature

MESSAGES = 250
NAMES = [b"To", b"Subject", b"SUBJECT", b"Cc", b"X-Note", b"x-note", b"Date"]
BLANKS = [b"", b" ", b" ", b"  ", b"\t", b" \t "]
WORDS = [b"a", b"Word", b"x:y", b"b=c;", b".", b"caf\xc3\xa9", b"\xff"]


def some_text(dice):
    return b"".join(dice.choice(BLANKS) + dice.choice(WORDS) for _ in range(dice.randrange(4))) + dice.choice(BLANKS)


def some_field(dice):
    folds = b"".join(b"\r\n" + dice.choice(BLANKS[1:]) + b"more" + some_text(dice) for _ in range(dice.choice([0, 0, 1, 2])))
    return dice.choice(NAMES) + b":" + some_text(dice) + folds


def some_lines(dice):
    return [some_text(dice) if dice.random() < 0.7 else b"" for _ in range(dice.choice([0, 1, 2, 5, 200]))]


def joined(fields, lines):
    return b"".join(line + b"\r\n" for line in [*fields, b"", *lines])


def change(dice, fields, lines):
    """Some of these break a signature, and some do so only under the simple form."""
    line, field = dice.randrange(len(lines) + 1), dice.randrange(len(fields))
    match dice.randrange(10):
        case 0: lines.insert(line, some_text(dice))
        case 1: lines.append(dice.choice(BLANKS))
        case 2: lines[line:line + 1] = [text + b" " for text in lines[line:line + 1]]
        case 3: lines[line:line + 1] = [text.replace(b" ", b"\t ") for text in lines[line:line + 1]]
        case 4: del lines[line:line + 1]
        case 5: fields.insert(field, some_field(dice))
        case 6: fields[field] = fields[field].replace(b":", b": ", 1)
        case 7: fields[field] = fields[field].replace(b" ", b"\r\n ", 1) if re.match(rb"[^ ]* \S", fields[field]) else fields[field]
        case 8: fields[field] = re.sub(rb"^[^:]*", lambda name: name[0].swapcase(), fields[field])
        case 9: dice.shuffle(fields)


def send_in_chunks(client, dice, message):
    head, _, body = message.partition(b"\r\n\r\n")
    assert client.envelope() == ["continue"]
    for field in re.split(rb"\r\n(?![ \t])", head):
        client.tell(b"L", texts(*field.replace(b"\r\n", b"\n").split(b":", 1)))
    client.tell(b"N")
    while body:
        size = dice.choice([1, 2, 3, 17, 900])
        client.tell(b"B", body[:size])
        body = body[size:]
    return next(header for header in client.tell(b"E").headers if header.startswith("Authentication-Results:"))


def test_agreement_with_dkimpy(milter, dns):
    keys = {"rsa": rsa_key(), "ed": ed25519_key()}
    for selector, key in keys.items():
        publish(dns, "example.net", selector, key)
    record = lambda name, timeout=0: keys[name.decode().split(".")[0]].record.encode()  # noqa: E731
    dice, seen = random.Random(8463), collections.Counter()
    with milter(EnableDMARCCheck=True, NoFromAction="off").greeted() as client:
        for _ in range(MESSAGES):
            fields, lines = [b"From:" + dice.choice(BLANKS) + b"ann@example.net"], some_lines(dice)
            fields += [some_field(dice) for _ in range(dice.randrange(6))]
            selector = dice.choice(list(keys))
            forms = "/".join(dice.choices(["simple", "relaxed"], k=2))
            field = signature(joined(fields, lines), selector=selector, key=keys[selector], forms=forms, length=dice.random() < 0.2,
                              headers=[b"from", *dice.choices(NAMES, k=dice.randrange(7))])
            for _ in range(dice.choice([0, 1, 1, 2])):
                change(dice, fields, lines)
            message = field + joined(fields, lines)
            expected = dkim.verify(message, dnsfunc=record)
            # Here we are stricter: what follows the length of l= may be anybody's (RFC 6376 8.2).
            if length := re.search(rb"\bl=(\d+)", field):
                body = dkim.CanonicalizationPolicy.from_c_value(forms.encode()).canonicalize_body(joined([], lines)[2:])
                seen["text added"] += expected and len(body) > int(length[1]) + 2
                expected = expected and len(body) <= int(length[1]) + 2
            assert ("dkim=pass" in send_in_chunks(client, dice, message)) == expected, message
            seen[selector, forms, expected] += 1
    assert len(seen) == 2 * 4 * 2 + 1 and all(seen.values()), seen
