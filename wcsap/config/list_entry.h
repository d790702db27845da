#pragma once

#include "wcsap/config/list_builder.h"

/// What a word in a list is, and whether it can match what the list is searched for.
namespace wcsap {

/// What a list is searched for. A client is an address or a host.
enum class Sought { address, helo, host, client, sender, sender_domain, recipient, recipient_domain, word, anything };

enum class Shape {
    nothing,
    /// An IP address, network, range or pattern, or digits that can only be meant as one.
    addresses,
    /// `192.168` or `1.2.26`: the start of a network, unless it is a number or a date.
    first_parts,
    /// `192.0.2.x`.
    near_address,
    /// With a dot or a `*`.
    name,
    /// With an `@`, or `<>`.
    mailbox,
    /// Without a dot: `localhost`, `cn`, or prose.
    word,
    /// A pattern without a letter or a digit, which matches nearly everything.
    wildcards,
    other
};
Shape shape_of(std::string_view text);

/// What a line says should happen to its entry, as in a Postfix access table.
enum class LineAction { none, allow, refuse, defer, hold, neutral };
/// As a list's value. Empty for none.
std::string_view name_of(LineAction action);
LineAction line_action_named(std::string_view value);
/// A line with an action counts only on its own side: in a list that favours senders, or in one against them.
bool counts_as_listed(LineAction action, bool list_favours);

/// The entry in the form that matches what was meant, as `*@example.net` is `example.net` to a list of domains.
std::string entry_as_meant(std::string_view text, Sought sought);
/// Why an entry of this shape cannot match what is sought, and how to write it. Nothing if it can.
std::optional<ListNote> complaint_about(std::string_view entry, Shape shape, Sought sought);

/// Adds one entry of a rule or of a list file, with a note if it is doubtful. Throws BadValue.
void add_entry(ListBuilder& builder, Sought sought, std::string_view text, int line,
               LineAction action = LineAction::none);

} // namespace wcsap
