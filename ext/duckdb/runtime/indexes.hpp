// The named indexes of one database.
#pragma once

#include "runtime/network.hpp"

namespace restless {

// What a call says about its table, as text, so that two can be compared.
inline string description_of(const Call &call, const OptionDeclaration &option) {
    const Value &value = call[option.name];
    if (!value) return "None";
    if (option.kind == "wait") return cat(value.quantity.amount.trimmed().text(), " of ", int(value.quantity.family));
    return cat(lower(quoted(value.text)), lower(join(quoted_each(value.names))), value.whole);
}

inline string layout_of(const Call &call) {
    Names parts;
    for (const OptionDeclaration &option : OPTIONS)
        if (option.describes_table) parts.push_back(description_of(call, option));
    return join(parts);
}

struct NamedIndex {
    string name, layout;
    shared_ptr<LogicalType> row_type;
    shared_ptr<Network> network;
    std::map<string, std::pair<Value, string>> table_options;  // each with its description

    size_t n_bytes() const {
        const auto &rows = network->edges.table.rows;
        return network->n_bytes() + (rows ? rows->cells.n_bytes() + rows->words.n_bytes() : 0);
    }
};

class Indexes {
  public:
    static optional<string> name_in(string_view table) {
        if (!starts_with(table, INDEX_PREFIX)) return {};
        string name;
        for (size_t i = INDEX_PREFIX.size(); i + 1 < table.size(); i += 2)
            name += char(std::strtol(string(table.substr(i, 2)).c_str(), nullptr, 16));
        return name;
    }

    void check_free(const string &name) {
        std::lock_guard lock(mutex_);
        if (by_name_.count(lower(name)))
            refuse("there is already an index called ", quoted(name),
                   "; choose another name, or first `CALL restless.drop_index(...)`");
    }

    void add(shared_ptr<const NamedIndex> index) {
        std::lock_guard lock(mutex_);
        check_free(index->name);
        by_name_[lower(index->name)] = index;
    }

    shared_ptr<const NamedIndex> find(const string &name) {
        std::lock_guard lock(mutex_);
        if (auto found = by_name_.find(lower(name)); found != by_name_.end()) return found->second;
        Names names;
        for (const auto &index : all()) names.push_back(index->name);
        refuse("there is no index called ", quoted(name), did_you_mean(name, names),
               "; `FROM restless.indexes()` lists them, and `CALL restless.create_index(...)` makes one");
    }

    // A query that is using it keeps it until it ends.
    shared_ptr<const NamedIndex> drop(const string &name) {
        std::lock_guard lock(mutex_);
        auto index = find(name);
        by_name_.erase(lower(name));
        return index;
    }

    vector<shared_ptr<const NamedIndex>> all() {
        std::lock_guard lock(mutex_);
        vector<shared_ptr<const NamedIndex>> indexes;
        for (const auto &entry : by_name_) indexes.push_back(entry.second);
        return indexes;
    }

  private:
    std::recursive_mutex mutex_;
    std::map<string, shared_ptr<const NamedIndex>> by_name_;
};

}  // namespace restless
