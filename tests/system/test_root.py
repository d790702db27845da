"""Running wcsap as root neither shuts its own user out, nor hides what that user cannot read."""

import shutil


def give_folders_to_nobody(site):
    for name in "state", "logs":
        (site.folder / name).mkdir()
        shutil.chown(site.folder / name, "nobody", "mail")


def test_what_root_creates_goes_to_the_folders_owner(site):
    give_folders_to_nobody(site)
    site.write("big.txt", "".join(f"x{i}@bad.example\n" for i in range(500)))
    site.set(CheckingOrder="FLT SPF").rules("Reject if %FROM% in file big.txt\n")
    assert site.check().status == 0 and site.tool("report").status == 0
    made = [path for name in ("state", "logs") for path in (site.folder / name).rglob("*")]
    assert {".log", ".mdb", ".cdb"} <= {path.suffix for path in made}
    assert {(path.owner(), path.group()) for path in made} == {("nobody", "mail")}


def test_no_link_is_followed(site):
    site.set(CheckingOrder="FLT").check()
    [log] = site.folder.glob("logs/*.log")
    shutil.chown(log.parent, "nobody")
    log.unlink()
    log.symlink_to(site.config)
    site.check()
    assert site.config.owner() == "root"


def test_root_is_told_what_the_daemons_user_cannot_read(site):
    give_folders_to_nobody(site)
    listed = site.write("list.txt", "bad.example\n")
    site.set(CheckingOrder="FLT").rules("Reject if %FROM% in file list.txt\n")
    for path in site.folder, *site.folder.glob("*.*"):
        path.chmod(0o755)
    assert site.tool("check-config").stderr == ""
    listed.chmod(0o600)
    checked, warning = site.tool("check-config"), "list.txt: root can read this file, but the user nobody cannot"
    assert checked.status == 0 and warning in checked.stderr
    assert any(warning in check["finding"] for check in site.tool("doctor", "--json").json["checks"])
    assert "the user daemon cannot" in site.set(RunAsUser="daemon").tool("check-config").stderr
