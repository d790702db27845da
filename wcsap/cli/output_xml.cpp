#include "wcsap/cli/output.h"
#include "wcsap/core/format.h"

#include <pugixml.hpp>

namespace wcsap::cli {
namespace {

struct StringWriter : pugi::xml_writer {
    std::string text;
    void write(const void* data, std::size_t size) override { text.append(static_cast<const char*>(data), size); }
};

/// XML 1.0 has no way to hold control characters or invalid UTF-8, so they appear as \xNN.
void add(pugi::xml_node parent, std::string_view name, std::string_view text) {
    parent.append_child(std::string(name).c_str()).text() = printable_utf8(text).c_str();
}

void add_verdict(pugi::xml_node node, const Verdict& verdict) {
    add(node, "code", std::to_string(verdict.code));
    add(node, "status", verdict.status);
    add(node, "action", public_name_of(verdict.action));
    if (verdict.action == Action::tag) add(node, "tagged", "true");
    add(node, "test", verdict.test);
    add(node, "reason", verdict.reason);
    add(node, "cause", verdict.cause);
    add(node, "reply", verdict.reply());
}

void add_list(pugi::xml_node list, std::string_view item_name, const Strings& items) {
    for (const auto& item : items) add(list, item_name, item);
}

} // namespace

std::string to_xml(const CallRecord& record) {
    pugi::xml_document document;
    auto root = document.append_child("wcSAP");
    add_verdict(root, record.verdict);
    add(root, "id", record.id);
    add(root, "score", std::to_string(record.score));
    add_list(root.append_child("headers"), "header", record.headers);
    add_list(root.append_child("warnings"), "warning", record.warnings);
    if (record.withheld) add_verdict(root.append_child("withheld"), *record.withheld);
    const auto request = root.append_child("request");
    for (const auto& parameter : parameters)
        if (const auto& value = record.request.get(parameter.id)) add(request, parameter.name, *value);
    auto tests = root.append_child("tests");
    for (const auto& test : record.tests) {
        const auto entry = tests.append_child("test");
        add(entry, "name", test.name);
        add(entry, "result", test.result());
        add(entry, "detail", test.main_finding().description());
        add(entry, "ms", format("{:.3f}", static_cast<double>(test.took.count()) / 1000));
    }
    StringWriter writer;
    document.save(writer, "  ");
    return writer.text;
}

} // namespace wcsap::cli
