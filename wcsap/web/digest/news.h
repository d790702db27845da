#pragma once

#include "wcsap/engine/engine.h"
#include "wcsap/quarantine/quarantine.h"
#include "wcsap/web/owners.h"

#include <map>

namespace wcsap::web {

/// Who is told of the mail that is held for an address.
class DigestReaders {
public:
    /// Both must outlive it.
    DigestReaders(const Engine& engine, const Owners& owners) : engine_(engine), owners_(owners) {}

    /// The accounts that see it, else without_account(). Nobody for an address of another site.
    [[nodiscard]] Strings of(std::string_view address) const;
    /// The address without its +extension if that is one of ours, else with it; empty if neither is.
    [[nodiscard]] std::string without_account(std::string_view address) const;

private:
    const Engine& engine_;
    const Owners& owners_;
};

/// For each mailbox, the messages to tell it of. Each row names only that mailbox's recipients.
using DigestNews = std::map<std::string, std::vector<HeldRow>>;
using WasTold = std::function<bool(const std::string& mailbox, const HeldRow& row)>;

DigestNews gather_news(const std::vector<HeldRow>& held, const DigestReaders& readers, const WasTold& was_told);

} // namespace wcsap::web
