// From what a macro handed over to a checked call, and on to its answer.
#pragma once

#include "options/checks.hpp"
#include "runtime/ctrl_c.hpp"
#include "runtime/indexes.hpp"
#include "verbs/verbs.hpp"

namespace restless {

// What the questions of one lateral call share. They take turns, and so keep to DuckDB's number of threads together.
struct Workshop {
    std::once_flag is_watched;
    optional<CtrlCWatch> ctrl_c;
    std::timed_mutex turn;
    shared_ptr<Gathered> rows;                       // of the last question
    std::map<string, shared_ptr<Network>> networks;  // of those rows, by layout
};

struct Caller {
    shared_ptr<Handed> handed;
    shared_ptr<Indexes> indexes;
    Workshop &workshop;
    Supervisor &supervisor;
    std::function<void(Result)> give;
    std::function<void()> rest;

    void answer() {
        bool is_group = handed->verb == "reach_list";
        const VerbDeclaration *verb = named(VERBS, is_group ? "reach" : handed->verb);
        if (!verb) throw std::logic_error("there is no such verb");
        if (has(PYTHON_ONLY, verb->name))
            refuse("`", verb->name, "` needs Python; call `rp.register(con)`, or run the query with `restless sql`");
        Call call(*verb, *handed);
        handed->edges.open();
        optional<string> index_name = Indexes::name_in(handed->edges_name);
        shared_ptr<const NamedIndex> index = index_name ? indexes->find(*index_name) : nullptr;
        if (is_group) read_as_group(call);
        if (index) inherit(call, *index);
        for (const OptionDeclaration &option : OPTIONS)
            if (const Column *column =
                    option.kind == "column" && call[option.name] ? handed->edges.find(call[option.name].text) : nullptr)
                call[option.name].text = column->name;
        check_layout(call);
        supervisor.begin(std::min<uint64_t>(handed->threads, call["threads"] ? call["threads"].whole : UINT64_MAX),
                         call["memory_limit"].whole);
        if (verb->name == "create_index") return create_index(call, bool(index));

        restless_question outline = checked_outline(call);
        Result blank;
        blank.handed = handed, blank.keys = call["starts"].column("start");
        blank.network = index ? index->network : network_for(call);
        if (index && !verb->shows_edges.empty()) blank.edge_columns = shown_columns(call, blank.network->edges.table);
        Request request(call, *blank.network, outline, needs_rows(call), supervisor);
        answer_verb({request, blank, give, rest});
    }

  private:
    restless_question checked_outline(const Call &call) {
        check_required(call), check_times(call), check_ratios(call);
        restless_question outline = outline_for_verb(call);
        supervisor.run([&](restless_control *control) { return restless_check(control, &outline); });
        check_lists(call), check_for_verb(call);
        return outline;
    }

    // Its columns are called as the options are.
    void read_as_group(Call &call) const {
        if (call["missing"].is_given && call.is("missing", "raise"))
            refuse("`reach_list` always skips a source that a group lacks; leave `missing` out");
        call["missing"].text = "ignore";
        optional<Column> same = handed->option("_restless_same_as_written");
        string_view written = same && same->type->is_string() && !same->is_null(0) ? same->word(0) : "";
        for (const char *start : {"any_value('", "any_value(list_value('", "any_value(main.list_value('"})
            if (starts_with(written, start) && written.substr(written.find_last_not_of(')'), 1) == "'")
                refuse("in `reach_list`, `same` is an expression and not a name; leave out the quotes");
        for (const OptionDeclaration &option : OPTIONS)
            if (const Column *column = starts_with(option.kind, "column") ? handed->edges.find(option.name) : nullptr) {
                Value &value = call[option.name];
                value.is_none = option.takes_none && column->type->kind == Kind::null;
                value.names = {value.text = option.name};
            }
    }

    static void inherit(Call &call, const NamedIndex &index) {
        for (const auto &[name, entry] : index.table_options) {
            const OptionDeclaration &option = *named(OPTIONS, name);
            bool is_chosen = option.kind == "column" ? !call.is_default(option) : call[name].is_given;
            if (is_chosen && description_of(call, option) != entry.second)
                refuse("`", name, "` describes the table, which the index ", quoted(index.name),
                       " has already read; pass it to `restless.create_index`");
            if (entry.first && !has(call.verb.options, name))
                refuse("`", call.verb.name, "` takes no `", name, "`, which the index ", quoted(index.name),
                       " has; make another without it");
            call[name] = entry.first;
        }
    }

    shared_ptr<Network> network_for(Call &call) {
        if (workshop.rows != handed->edges.rows || !workshop.rows)
            workshop.rows = handed->edges.rows, workshop.networks.clear();
        shared_ptr<Network> &network = workshop.networks[layout_of(call)];
        return network ? network : network = std::make_shared<Network>(handed->edges, call, supervisor);
    }

    static vector<Column> shown_columns(const Call &call, const Table &table) {
        vector<Column> columns;
        for (const Column &column : table.columns) {
            auto is = [&](const char *option) {
                return call[option] && lower(call[option].text) == lower(column.name);
            };
            if (call.verb.shows_edges == "all columns" || !(is("src") || is("dst") || is("time")))
                columns.push_back(column);
        }
        return columns;
    }

    void create_index(Call &call, bool is_of_index) {
        if (is_of_index) refuse("`create_index` takes a table, not an index; name the table");
        auto index = std::make_shared<NamedIndex>();
        optional<Column> name = handed->option("name");
        if (name && (!name->type->is_string() || name->is_null(0)))
            refuse("`name` must be text, not ", shown(*name, 0));
        indexes->check_free(index->name = name ? name->word(0) : handed->edges_name);
        for (const Column &column : handed->edges.columns)
            if (const Type *part = column.type->unsupported_part())
                refuse("column ", quoted(column.name), " has type ", part->name(),
                       ", which an index cannot keep; cast it to a plainer type, or leave it out");
        for (const OptionDeclaration &option : OPTIONS)
            if (option.describes_table)
                index->table_options[option.name] = {call[option.name], description_of(call, option)};
        index->row_type = handed->row_type;
        index->layout = layout_of(call) + handed->edges.type->signature();
        index->network = std::make_shared<Network>(handed->edges, call, supervisor);
        index->network->build(supervisor);
        poll();
        indexes->add(index);

        Result result;
        result.size = 1, result.texts = {index->name};
        result.add("name", Meaning::text, [](size_t) { return 0; });
        result.add("edges", Meaning::plain, [&](size_t) { return handed->edges.size(); });
        result.add("vertices", Meaning::plain, [&](size_t) { return index->network->edges.ids.size(); });
        result.add("bytes", Meaning::plain, [&](size_t) { return index->n_bytes(); });
        give(std::move(result));
    }
};

}  // namespace restless
