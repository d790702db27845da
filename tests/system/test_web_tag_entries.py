from harness.gateway import BOB, CAROL
from harness.web import Web


def test_a_recipient_tags_a_sender_for_their_own_mail_alone(site):
    def is_tagged(**envelope):
        result = site.check("--headers", **envelope)
        assert result.status == 0
        return "X-Spam-Flag: YES" in result.stdout

    with Web(site) as web:
        assert not is_tagged()
        web.visitor(BOB).post("/list", do="add", effect="tag", subject="sender", pattern="@example.net")
        assert is_tagged() and not is_tagged(RCPT=CAROL) and not is_tagged(FROM="ann@other.example")
