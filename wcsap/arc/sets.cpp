#include "wcsap/arc/sets.h"

#include "wcsap/core/format.h"
#include "wcsap/message/field_scanner.h"

namespace wcsap::arc {
namespace {

using dkim::Signature;

/// RFC 8617 4.2.1.
constexpr std::size_t most_sets = 50;

struct Numbered {
    std::string_view instance;
    /// What follows the instance in an ARC-Authentication-Results.
    std::string_view rest{};
};

Numbered number_of_signature(RawField field) { return {dkim::TagList(field.value()).find("i").value_or("")}; }

Numbered number_of_results(RawField field) {
    FieldScanner scanner(field.value());
    const auto take = [&](char wanted) { return scanner.skip_space(), scanner.take(wanted); };
    if (!take('i') || !take('=')) return {};
    scanner.skip_space();
    const auto instance = scanner.take_while(is_digit);
    return take(';') ? Numbered{instance, scanner.rest()} : Numbered{};
}

/// Puts each field at its instance's place. False unless they are numbered from 1, each number once.
bool sort_by_instance(std::vector<RawField>& fields, Numbered (*number_of)(RawField)) {
    std::vector<RawField> sorted(fields.size());
    for (const auto field : fields) {
        const auto instance = number_of(field).instance;
        const auto number = all_digits(instance) ? parse_integer(instance).value_or(0) : 0;
        if (number < 1 || number > std::ssize(sorted)) return false;
        auto& place = sorted[static_cast<std::size_t>(number - 1)];
        if (!place.text.empty()) return false;
        place = field;
    }
    fields = std::move(sorted);
    return true;
}

} // namespace

Sets Sets::of(const dkim::SignedMessage& message) {
    auto results = message.fields_named("ARC-Authentication-Results");
    auto signatures = message.fields_named("ARC-Message-Signature");
    auto seals = message.fields_named("ARC-Seal");
    if (seals.size() > most_sets) return {.fault = format("there are more than {} sets", most_sets)};
    if (results.size() != seals.size() || signatures.size() != seals.size() ||
        !sort_by_instance(results, number_of_results) || !sort_by_instance(signatures, number_of_signature) ||
        !sort_by_instance(seals, number_of_signature))
        return {.fault = "a field of a set is missing, repeated or wrongly numbered"};
    Sets found;
    for (std::size_t i = 0; i < seals.size(); ++i) {
        const auto status = dkim::TagList(seals[i].value()).find("cv").value_or("");
        const std::string_view wanted = i == 0 ? "none" : "pass";
        if (!iequals(status, wanted)) return {.fault = format("seal {} does not have cv={}", i + 1, wanted)};
        found.sets.push_back({results[i], number_of_results(results[i]).rest,
                              Signature::parse(signatures[i], Signature::Kind::arc_message),
                              Signature::parse(seals[i], Signature::Kind::arc_seal)});
    }
    return found;
}

} // namespace wcsap::arc
