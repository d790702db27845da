"""The shipped files, and every example of settings, rules or access lists in the docs, draw no remark."""

import functools
import re
import shutil

import pytest
from harness.site import SOURCE, WCSAP, run
from harness.smtp import certificate

PAGES = [SOURCE / "README.md", *sorted(SOURCE.glob("docs/*.md"))]
BUILDS_ON = {"digest.md": "gateway.md", "gateway-sites.md": "gateway.md"}  # These pages say that they begin where the other's first example ends.
RULE = r"(Accept|Reject|Defer|Quarantine|Tag|Score|Skip|Reason)\b"
ACCESS_ENTRY = r"(allow|trust|block|quarantine|tag) +(client|sender) |\S+ +=(filt|pass|nak)\b"


@functools.cache
def setting_keys():
    return set(re.findall(r"(?m)^\| ([\w-]+) \|", run([WCSAP, "settings", "--reference"]).stdout)) - {"key"}


def examples(page):
    """The lines of each code block, without comments. A block that shows a slip on purpose is marked ```slip."""
    for kind, block in re.findall(r"^```(\w*)\n(.*?)^```", page.read_text(), re.S | re.M):
        if (lines := [line for line in block.splitlines() if line.strip() and line[0] not in ";#"]) and kind != "slip":
            yield lines


def with_lines(settings, lines):
    """As a postmaster edits: a key that is there already has its lines replaced."""
    keys = {line.split()[0] for line in lines}
    return [line for line in settings if (line.split() or [""])[0] not in keys] + lines


def remarks_on(site, settings, example=()):
    """Supplies the files that the example names, and checks."""
    stand_ins = {"Certificate": certificate()[0], "Key": certificate()[1], "RecipientList": site.write("ours.txt", "@example.org =filt\n@example.com =filt\n"),
                 "Users": site.write("users.txt", "ann:{PLAIN}long enough\n"), "ContentRules": site.write("content.txt", "junk lottery\n"),
                 "SPFLocalRecords": site.write("records.txt", "")}
    text = "\n".join(settings) + "\n"
    for key, path in stand_ins.items():
        text = re.sub(rf"(?m)^(\w*{key}) +\S+$", rf"\1 {path}", text)
    site.write("wcsap.ini", re.sub(r"(?<==)[\w.-]+\.(pem|key)\b", str(certificate()[0]), text))
    for line in text.splitlines() + (site.folder / "wcsapfilter.txt").read_text().splitlines() + list(example):
        for field, name in re.findall(r"(?:(%\w+%)(?: not)? in file|^AccessList|^\w*(?:List|File)(?= )) +([\w.-]+)", line):
            if not (site.folder / name).exists():
                site.write(name, "" if not field else "192.0.2.7\n" if "IP" in field else "partner.example\n")
    result = site.tool("check-config")
    return result.stderr or ("" if result.status == 0 else f"exit status {result.status}")


@pytest.fixture
def shipped(site):
    for path in SOURCE.glob("wcsap*.txt"):
        shutil.copy(path, site.folder)
    return (SOURCE / "wcsap.ini").read_text().splitlines()


@pytest.mark.parametrize("profile", sorted(path.name for path in SOURCE.glob("wcsap*.ini")))
def test_the_shipped_files_with_and_without_their_suggestions(site, shipped, profile):
    lines = (SOURCE / profile).read_text().splitlines()
    assert remarks_on(site, lines) == ""
    site.rules(re.sub(rf"(?m)^;(?={RULE})", "", (SOURCE / "wcsapfilter.txt").read_text()))
    assert remarks_on(site, [line[1:] if line[:1] == ";" and line[1:].split(" ")[0] in setting_keys() else line for line in lines]) == ""


def test_the_examples_in_the_docs(site, shipped):
    checked = {"settings": 0, "rules": 0, "access": 0}
    faults = []
    for page in PAGES:
        # An example may build on those above it.
        settings = with_lines(shipped, next(examples(page.with_name(BUILDS_ON[page.name])))) if page.name in BUILDS_ON else shipped
        for lines in examples(page):
            for path in SOURCE.glob("wcsap*.txt"):
                shutil.copy(path, site.folder)
            if lines[0].split()[0] in setting_keys():
                kind, settings = "settings", with_lines(settings, lines)
            elif re.match(RULE, lines[0]):
                kind = "rules"
                site.rules("\n".join(lines))
            elif re.match(ACCESS_ENTRY, lines[0]):
                kind = "access"
                site.write("wcsapaccess.txt", "\n".join(lines))
            else:
                continue
            if said := remarks_on(site, settings, lines):
                faults.append(f"{page.name}: {lines[0]}\n{said}")
            checked[kind] += 1
    assert not faults, "".join(faults)
    assert min(checked.values()) >= 2, checked
