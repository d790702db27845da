"""What a mail server has delivered."""

from .network import wait_for


class Maildirs:
    """For a server that has a maildir for each address under `folder`/mail."""

    def messages(self, mailbox="bob@example.org"):
        """The delivered messages as bytes, with LF line ends."""
        return [path.read_bytes() for path in sorted((self.folder / "mail" / mailbox).glob("new/*"))]

    def wait_for_messages(self, count=1, mailbox="bob@example.org"):
        wait_for(lambda: len(self.messages(mailbox)) >= count, f"{count} messages for {mailbox}")
        return self.messages(mailbox)
