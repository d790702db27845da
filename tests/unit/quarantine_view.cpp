#include "tests/unit/support.h"
#include "wcsap/core/format.h"
#include "wcsap/message/charset_guess.h"
#include "wcsap/message/html_text.h"
#include "wcsap/message/message_view.h"
#include "wcsap/message/mime_message.h"
#include "wcsap/quarantine/spool_file.h"

using namespace wcsap;
using namespace wcsap::test;

namespace {

using Excess = MimeMessage::Excess;

/// As a spool file holds it: behind other bytes.
MessageBytes in_file(const Scratch& scratch, const std::string& text) {
    auto file = std::make_shared<const FileDescriptor>(scratch_file(scratch.folder()));
    REQUIRE(write_all(file->get(), "envelope\n\n" + text));
    return {file, 10, text.size()};
}

std::string repeated(std::string_view text, int count) {
    std::string all;
    for (int i = 0; i < count; ++i) all += text;
    return all;
}

const std::string multipart = "Content-Type: multipart/mixed; boundary=b\r\n\r\n";

} // namespace

TEST_CASE("a view decodes headers and text, from memory and from a file") {
    const Scratch scratch;
    const auto text =
        "Subject: =?iso-8859-1?q?Gr=FC=DFe?=\r\n and more\r\n" + multipart +
        "--b\r\nContent-Type: application/pdf\r\nContent-Disposition: attachment; "
        "filename*=utf-8''%C3%A4.pdf\r\n\r\n" +
        repeated("0123456789\r\n", 9000) +
        "\r\n--b\r\nContent-Type: text/plain; charset=iso-8859-1\r\nContent-Transfer-Encoding: "
        "quoted-printable\r\n\r\nSch=F6n\r\nzwei\r\n--b\r\nContent-Type: text/html\r\n\r\n<b>no</b>\r\n--b--\r\n";
    for (const auto& bytes : {MessageBytes(text), in_file(scratch, text)}) {
        const auto view = view_message(bytes);
        REQUIRE(view.headers.size() == 2);
        CHECK(view.headers[0].second == "Grüße and more");
        CHECK(view.text == "Schön\nzwei");
        REQUIRE(view.attachments.size() == 1);
        CHECK(view.attachments[0].name == "ä.pdf");
        CHECK(view.attachments[0].size == 108000);
    }
}

TEST_CASE("a long text is cut between characters") {
    const Scratch scratch;
    const auto bytes = in_file(scratch, "\r\n" + repeated("ä", 50'000));
    CHECK(view_message(bytes).text == repeated("ä", 50'000));
    CHECK(view_message(bytes, 5).text == "ää");
    CHECK(view_message(bytes, 5).text_is_cut);
}

TEST_CASE("HTML becomes text, however it is cut into pieces") {
    const std::string html =
        "<style>p {}</style><p>fr<b>ee</b> &amp; &#228;&#x21; a < b &x; R&D</p><script>x()</script>end";
    HtmlText bytewise;
    std::string text;
    for (const char c : html) text += bytewise.take({&c, 1});
    CHECK(text == "free & ä! a < b &x; R&D\nend");
    const auto view = view_message(MessageBytes("Content-Type: text/html\r\n\r\n" + html));
    CHECK(view.text == text);
    CHECK(view.text_is_from_html);
}

TEST_CASE("entities are read as a browser reads them") {
    CHECK(HtmlText().take("Gr&uuml;&szlig;e, it&rsquo;s 5&euro; &AElig;&zwnj;&thetasym;&apos;") ==
          "Grüße, it’s 5€ Æ\u200Cϑ'");
    CHECK(HtmlText().take("it&#146;s a&nbsp;b&shy;c &auml ?a=1&lang=en &EURO;") == "it’s a bc ä ?a=1&lang=en &EURO;");
}

TEST_CASE("text of no known character set is Windows-1252, unless most of it is UTF-8") {
    const auto shown = [](const std::string& parameter, const std::string& bytes) {
        return view_message(MessageBytes("Content-Type: text/plain" + parameter + "\r\n\r\n" + bytes)).text;
    };
    for (const std::string parameter : {"", "; charset=us-ascii", "; charset=unknown-8bit"}) {
        CHECK(shown(parameter, "5\x80 \x93gr\xFC\xDF\x94 \x9F") == "5€ “grüß” Ÿ");
        CHECK(shown(parameter, "caf\xE9") == "café");
        CHECK(shown(parameter, "ü€𝐀") == "ü€𝐀");
        CHECK(shown(parameter, "grüß caf\xE9") == "grüß caf\uFFFD");
    }
    CHECK(shown("; charset=utf-8", "caf\xE9") == "caf\uFFFD");
    CharsetGuess bytewise;
    for (const char c : std::string_view("ü€𝐀")) bytewise.take({&c, 1});
    CHECK_FALSE(bytewise.is_windows_1252());
}

TEST_CASE("a view has the header that follows a byte order mark") {
    const Scratch scratch;
    for (const std::string before : {"", "Received: x\r\n"}) {
        const auto view = view_message(in_file(scratch, before + "\uFEFFFrom: a@example.net\r\n\r\ntext"));
        CHECK(view.header("From") == "a@example.net");
        CHECK(view.text == "text");
    }
}

TEST_CASE("any bytes give a view of valid UTF-8") {
    Seeded random(7);
    for (int round = 0; round < 200; ++round) {
        const auto view = view_message(MessageBytes("Subject: " + random.text(30) + "\r\n\r\n" + random.text(200)));
        CHECK(is_utf8(view.text));
        CHECK(is_utf8(view.header("Subject")));
    }
    CHECK(view_message(MessageBytes("no header\r\n\r\ntext")).text.ends_with("text"));
    CHECK(view_message(MessageBytes()).headers.empty());
}

TEST_CASE("parsing stops early at too many parts or headers") {
    const Scratch scratch;
    const auto many = multipart + repeated("--b\r\n\r\n", 50'000);
    for (const auto& bytes : {MessageBytes(many), in_file(scratch, many)}) {
        const MimeMessage message(bytes, {.parts = 100});
        CHECK(message.excess() == Excess::parts);
        CHECK(message.leaves().size() < 1000);
    }
    const MessageBytes exactly(multipart + repeated("--b\r\n\r\n" + repeated("---\r\n", 9), 100) + "--b--\r\n");
    CHECK(MimeMessage(exactly, {.parts = 100}).excess() == Excess::none);
    CHECK(MimeMessage(exactly, {.parts = 99}).excess() == Excess::parts);
    const MessageBytes headers(repeated("A: b\r\n", 30'000));
    CHECK(MimeMessage(headers, {}).excess() == Excess::headers);
}

TEST_CASE("depth counts multiparts and attached messages") {
    const MessageBytes nested(repeated("Content-Type: message/rfc822\r\n\r\n", 4) + multipart +
                              "--b\r\n\r\nx\r\n--b--\r\n");
    CHECK(MimeMessage(nested, {.depth = 5}).leaves().size() == 1);
    CHECK(MimeMessage(nested, {.depth = 4}).excess() == Excess::depth);
}
