#include "filters/message/content/content_rules.h"
#include "tests/unit/message_trial.h"
#include "tests/unit/support.h"
#include "wcsap/config/settings_reader.h"
#include "wcsap/message/word_splitter.h"

using namespace wcsap;
using namespace wcsap::test;

namespace {

/// The codes that one test finds.
std::string codes(std::string_view name, const std::string& message, const Strings& overrides = {},
                  const std::string& sender = "") {
    LoadContext context;
    const auto chain = load_message_chain(parse_settings("", {.overrides = overrides}, context.warnings), context);
    Strings found;
    for (const auto& test : try_message(*chain, MessageBytes(message), sender).tests)
        for (const auto& finding : test.findings)
            if (test.name == name) found.push_back(finding.code);
    return join(found, " ");
}

ContentRules::Rule sternest_match(std::string_view rules, const std::string& message) {
    const auto parsed = ContentRules::parse(rules, "rules");
    ContentRules::Rule sternest{};
    for (const auto position : parsed.matching(MimeMessage(MessageBytes(message), {})))
        if (parsed.rules()[position].treatment > sternest.treatment) sternest = parsed.rules()[position];
    return sternest;
}

std::string matching_keyword(std::string_view rules, const std::string& message) {
    return sternest_match(rules, message).keyword;
}

} // namespace

TEST_CASE("a risky name is found however it is written") {
    for (const std::string header :
         {"Content-Type: text/plain; name=a.EXE", "Content-Disposition: inline; filename=\"a.pdf.exe. \"",
          "Content-Disposition: attachment; filename=\"=?utf-8?b?YS5leGU=?=\"",
          "Content-Disposition: attachment; filename*0=a.e;\r\n filename*1*=%78e",
          "Content-Disposition: attachment; filename=a.txt\r\nContent-Type: x/y; name=a.exe",
          "Content-Type: x/y; name=a.exe\r\nContent-Type: text/plain", "From someone\r\nContent-Type: x/y; name=a.exe",
          "Content-Type: message/rfc822\r\n\r\nContent-Type: x/y; name=a.exe"})
        CHECK_MESSAGE(codes("ATTACHMENT", header + "\r\n\r\nx\r\n") == "attachment.risky", header);
    for (const std::string name : {"exe", "a.exe.txt", "annexe", "a.exec"})
        CHECK(codes("ATTACHMENT", "Content-Type: x/y; name=" + name + "\r\n\r\n") == "attachment.clean");
    CHECK(codes("ATTACHMENT", "Content-Type: x/y; name=a.exe\r\n\r\n", {"RiskyExtensions=exe exe=off"}) ==
          "attachment.clean");
}

TEST_CASE("a name that ends in the domain .com is not a program's") {
    const auto judge = [](const std::string& name, const std::string& content) {
        return codes("ATTACHMENT", "Content-Type: image/png; name=\"" + name + "\"\r\n\r\n" + content);
    };
    for (const auto* name : {"logo@mail.example.com", "ann@example.COM", "Report for www.example.com"}) {
        CHECK_MESSAGE(judge(name, "text") == "attachment.clean", name);
        CHECK_MESSAGE(judge(name, "MZ\x90") == "attachment.risky", name);
        CHECK_MESSAGE(judge(name, "\xEB\x10") == "attachment.risky", name);
    }
    CHECK(judge("example.com", "\x89PNG") == "attachment.clean");
    for (const auto* name : {"setup.com", "invoice.PDF.com", "v1.2 setup.com", "logo@example.com.exe"})
        CHECK_MESSAGE(judge(name, "text") == "attachment.risky", name);
    CHECK(judge("a.exe", "\x89PNG") == "attachment.risky");
}

TEST_CASE("the name of a part that holds others counts, but a subject may end in .com") {
    const auto judge = [](const std::string& headers, const std::string& content = "A: b\r\n\r\nc\r\n") {
        return codes("ATTACHMENT", "Content-Type: " + headers + "\r\n\r\n" + content);
    };
    CHECK(judge("message/rfc822\r\nContent-Disposition: attachment; filename=a.exe") == "attachment.risky");
    CHECK(judge("multipart/mixed; boundary=b; name=a.bat") == "attachment.risky");
    const std::string forwarded = "message/rfc822; name=\"Your order at shop.com\"";
    CHECK(judge(forwarded) == "attachment.clean");
    CHECK(judge(forwarded + "\r\nContent-Transfer-Encoding: base64", "QTogYg0KDQpj\r\n") == "attachment.clean");
    CHECK(judge(forwarded + "\r\nContent-Transfer-Encoding: base64", "TVqQ\r\n") == "attachment.risky");
}

TEST_CASE("a byte order mark does not hide the first header") {
    const std::string message = "\uFEFFFrom: a@example.net\r\nTo: b@example.org\r\nReceived: x\r\n\r\n";
    CHECK(codes("HEADER", message, {}, "a@example.net") == "header.clean");
    CHECK(codes("HEADER", message, {}, "a@example.com") == "header.from_mismatch");
}

TEST_CASE("From is compared with the sender by registered domain") {
    const std::string rest = "Received: x\r\nCc: undisclosed:;\r\n\r\n";
    CHECK(codes("HEADER", "From: A <a@example.co.uk>\r\n" + rest, {}, "b@mail.example.co.uk") == "header.clean");
    CHECK(codes("HEADER", "From: a@other.co.uk\r\n" + rest, {}, "b@example.co.uk") == "header.from_mismatch");
    CHECK(codes("HEADER", "From: \"b@example.net\" <a@example.com>\r\n" + rest, {}, "b@example.net") ==
          "header.from_mismatch");
    CHECK(codes("HEADER", "From: a@example.com\r\nSender: l@example.net\r\n" + rest, {}, "b@example.net") ==
          "header.clean");
    CHECK(codes("HEADER", "From: a@example.com\r\n" + rest) == "header.clean");
    CHECK(codes("HEADER", "From: \r\n\r\nTo: a@example.org\r\n") == "header.no_from header.no_to header.no_received");
}

TEST_CASE("a bounce is ours if what it quotes names one of our servers") {
    const auto judge = [](const std::string& text) {
        return codes("BACKSCATTER", "Received: by out.example.org\r\n" + text,
                     {"OutboundHost=out.example.org 2001:db8::25"});
    };
    CHECK(judge("\r\nReceived: from x\r\n\t(OUT.example.org.) by y\r\n") == "backscatter.ours");
    CHECK(judge("\r\n> Received: from x ([IPv6:2001:db8:0::25])\r\n") == "backscatter.ours");
    CHECK(judge("\r\nReceived: from x\r\nMessage-ID: <1@out.example.org>\r\n") == "backscatter.ours");
    CHECK(judge("Content-Transfer-Encoding: base64\r\n\r\nUmVjZWl2ZWQ6IGZyb20gb3V0LmV4YW1wbGUub3Jn\r\n") ==
          "backscatter.ours");
    CHECK(judge("\r\nReceived: from without.example.org\r\nFrom: a@out.example.org\r\n") == "backscatter.foreign");
    CHECK(judge("\r\nI am away.\r\n") == "backscatter.unknown");
}

TEST_CASE("content rules match whole words, in their context") {
    const std::string rules = "log pill\njunk pill \"buy now\" cheap # comment\nreject 发票\nreject Straße\n";
    const auto treatment = [&](const std::string& message) { return sternest_match(rules, message).treatment; };
    CHECK(treatment("\r\npillow, cheap") == Treatment::off);
    CHECK(treatment("Subject: buy\r\n\r\nnow a pill") == Treatment::log);
    CHECK(treatment("Subject: PILL!\r\n\r\nBuy\r\n  now") == Treatment::junk);
    CHECK(treatment("Content-Type: text/html\r\n\r\np<i>i</i>&#108;l che\u200Bap") == Treatment::junk);
    CHECK(matching_keyword(rules, "\r\n代开发票吗") == "发票");
    CHECK(matching_keyword(rules, "Content-Type: text/plain; charset=latin1\r\n\r\nSTRA\xDF"
                                  "E") == "Straße");
}

TEST_CASE("content rules see through entities and undeclared character sets") {
    for (const auto* message :
         {"Content-Type: text/html\r\n\r\n&Uuml;ber&zwnj;weisung f&auml;llig", "\r\n\334berweisung f\344llig",
          "Content-Type: text/html\r\n\r\n<p>\334berweisung f\344llig", "Subject: \334berweisung f\344llig\r\n\r\n"})
        CHECK_MESSAGE(matching_keyword("junk \"überweisung fällig\"", message) == "überweisung fällig", message);
}

TEST_CASE("a broken content rule is named with its place") {
    CHECK(error_of([] { ContentRules::parse("\njunk\n", "rules"); }) == "rules:2: expected a keyword after the action");
    CHECK(error_of([] { ContentRules::parse("junk \"a b", "rules"); }) == "rules:1: a quote is not closed");
    CHECK(contains(error_of([] { ContentRules::parse("junk $$$", "rules"); }), "no letter or digit"));
    CHECK(contains(error_of([] { ContentRules::parse("junk “a b”", "rules"); }), "straight quotes"));
}

TEST_CASE("words do not depend on where the text is cut") {
    Seeded random(2);
    for (int round = 0; round < 300; ++round) {
        std::string text;
        for (int i = 0; i < 12; ++i) text += random.pick(Strings{"a", "Ä", "发", " ", "\xF0", "\x80", "\u200B", "𝐀"});
        const auto words_in = [&](std::size_t piece_size) {
            Strings words;
            WordSplitter splitter([&](std::string word) { words.push_back(std::move(word)); });
            for (std::size_t i = 0; i < text.size(); i += piece_size) splitter.take(text.substr(i, piece_size));
            splitter.take("    ");
            return words;
        };
        CHECK(words_in(1) == words_in(text.size()));
    }
}
