"""A wcsap configuration in a scratch folder, and calls against it."""

import json
import os
import re
import subprocess
from dataclasses import dataclass
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[3]
BUILD = Path(os.environ.get("WCSAP_BUILD", SOURCE / "build"))
WCSAP = BUILD / "bin/wcsap"
WCSAPD = BUILD / "bin/wcsapd"
ENVELOPE = {"IP": "192.0.2.10", "CDN": "out.example.net", "FROM": "ann@example.net", "RCPT": "bob@example.org",
            "LDN": "mx.example.org"}
NO_DECISION = "250 2.1.0 Sender accepted"


def assert_no_sanitizer_report(text):
    assert not re.search(r"Sanitizer|runtime error:", text), text


def recipe(page, first_line):
    """The code block of docs/PAGE that begins with the given line."""
    blocks = re.findall(r"^```\w*\n(.*?)^```", (SOURCE / "docs" / page).read_text(), re.S | re.M)
    return next(block for block in blocks if block.startswith(first_line))


@dataclass
class Result:
    status: int
    stdout: str
    stderr: str

    @property
    def reply(self):
        return self.stdout.removesuffix("\n")

    @property
    def json(self):
        return json.loads(self.stdout)


def run(command, **options):
    done = subprocess.run([str(word) for word in command], capture_output=True, timeout=120, encoding="utf-8",
                          errors="surrogateescape", **options)
    assert_no_sanitizer_report(done.stderr)
    return Result(done.returncode, done.stdout, done.stderr)


class Site:
    def __init__(self, folder, **settings):
        self.folder = folder
        self.config = folder / "wcsap.ini"
        self.settings = {}
        folder.mkdir(parents=True)
        self.rules("")
        self.set(**settings)

    def set(self, **settings):
        """A list repeats its key, None removes it, and two underscores in a key stand for a hyphen."""
        self.settings.update(settings)
        lines = [f"{key.replace('__', '-')} {value}\n" for key, values in self.settings.items() if values is not None
                 for value in (values if isinstance(values, list) else [values])]
        self.write("wcsap.ini", "".join(lines))
        return self

    def rules(self, text):
        return self.write("wcsapfilter.txt", text)

    def write(self, name, text):
        draft = self.folder / f"{name}.draft"
        draft.write_text(text)
        return draft.replace(self.folder / name)

    def command(self, *words, **parameters):
        """The command line for the usual envelope with these changes; None leaves a parameter out."""
        values = [f"{name}={value}" for name, value in (ENVELOPE | parameters).items() if value is not None]
        return [str(WCSAP), *words, "--config", str(self.config), *values]

    def check(self, *words, **parameters):
        return run(self.command(*words, **parameters))

    def reply(self, **parameters):
        return self.check(**parameters).reply

    def finding(self, test, **parameters):
        """The result word of one test."""
        return next(entry["result"] for entry in self.check(JSON=1, **parameters).json["tests"] if entry["name"] == test)

    def tool(self, subcommand, *words, **options):
        return run([WCSAP, subcommand, "--config", self.config, *words], **options)

    @property
    def log(self):
        return "".join(path.read_text() for path in sorted(self.folder.glob("logs/wcSAP*.log")))
