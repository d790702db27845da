#include "wcsap/cli/output.h"

#include <nlohmann/json.hpp>

namespace wcsap::cli {
namespace {

using Json = nlohmann::ordered_json;

void add_verdict(Json& object, const Verdict& verdict) {
    object["code"] = verdict.code;
    object["status"] = verdict.status;
    object["action"] = public_name_of(verdict.action);
    if (verdict.action == Action::tag) object["tagged"] = true;
    object["test"] = verdict.test;
    object["reason"] = verdict.reason;
    object["cause"] = verdict.cause;
    object["reply"] = verdict.reply();
}

} // namespace

std::string to_json(const CallRecord& record) {
    Json object;
    add_verdict(object, record.verdict);
    object["id"] = record.id;
    object["score"] = record.score;
    object["headers"] = record.headers;
    object["warnings"] = record.warnings;
    if (record.withheld) add_verdict(object["withheld"], *record.withheld);
    auto& request = object["request"] = Json::object();
    for (const auto& parameter : parameters)
        if (const auto& value = record.request.get(parameter.id)) request[std::string(parameter.name)] = *value;
    auto& tests = object["tests"] = Json::array();
    for (const auto& test : record.tests) {
        auto& entry = tests.emplace_back();
        entry["name"] = test.name;
        entry["result"] = test.result();
        entry["detail"] = test.main_finding().description();
        entry["ms"] = static_cast<double>(test.took.count()) / 1000;
    }
    return object.dump(-1, ' ', true, Json::error_handler_t::replace) + '\n';
}

} // namespace wcsap::cli
