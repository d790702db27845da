#include "filters/sapfilter/rule_lists.h"

namespace wcsap::rules {

const List& RuleLists::open(const std::string& path, Sought sought, LoadContext& context) {
    auto& uses = lists_[path];
    if (!uses.contains(sought)) uses.emplace(sought, List::open(path, sought, context));
    return uses.at(sought);
}

void RuleLists::give_notes(LoadContext& context) const {
    // In a file that serves several fields, one field's misfits are another's entries.
    for (const auto& [path, uses] : lists_)
        for (const auto& use : uses)
            use.second.give_notes(path, context, uses.size() == 1 ? List::Misfits::told : List::Misfits::untold);
}

} // namespace wcsap::rules
