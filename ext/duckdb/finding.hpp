// The command that runs the package which this file was installed with.
#pragma once

#include <dlfcn.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>

#include "api.hpp"

inline const string PYTHON_VARIABLE = "RESTLESS_POLARS_PYTHON";

inline std::runtime_error no_python(const string &cause) {
    return failure("the extension needs a Python that has restless-polars, and " + cause +
                   "; LOAD the file that `restless extension` names, or set the environment variable " +
                   PYTHON_VARIABLE + " to that Python's path");
}

// Found at LOAD, since the host may change its working folder. Links are not resolved: an installer's lead to its
// cache.
inline const std::filesystem::path &own_path() {
    static const auto &path = *new std::filesystem::path([] {
        Dl_info self{};
        dladdr(&duckdb_ext_api, &self);
        return std::filesystem::absolute(self.dli_fname ? self.dli_fname : ".").lexically_normal();
    }());
    return path;
}

struct Command {
    vector<string> words, environment;
};

// The installer's record says where it put the script, whose first line names the interpreter.
inline string recorded_script(const std::filesystem::path &packages) {
    const string script = "bin/restless";
    std::error_code unreadable;
    for (const auto &entry : std::filesystem::directory_iterator(packages, unreadable)) {
        if (entry.path().filename().string().rfind("restless_polars-", 0)) continue;
        std::ifstream record(entry.path() / "RECORD");
        for (string line; std::getline(record, line);)
            if (size_t end = line.find(script + ","); end != line.npos)
                return (packages / line.substr(0, end + script.size())).lexically_normal();
    }
    throw no_python("none is installed around " + own_path().string());
}

inline Command package_command() {
    Command command;
    for (char **entry = environ; entry && *entry; entry++)  // these two are for the host's Python, which may be another
        if (string_view text = *entry; text.rfind("PYTHONHOME=", 0) && text.rfind("PYTHONPATH=", 0))
            command.environment.emplace_back(text);
    std::filesystem::path packages = own_path().parent_path().parent_path().parent_path();
    const char *python = std::getenv(PYTHON_VARIABLE.c_str());
    if (python && *python) return command.words = {python, "-P", "-m", "restless_polars"}, command;
    // After `pip install --target` or `--prefix`, the script's Python may not look there by itself.
    command.environment.push_back("PYTHONPATH=" + packages.string());
    bool is_target =
        !access((packages / "bin/restless").c_str(), X_OK) && !access((packages / "restless_polars").c_str(), F_OK);
    command.words = {is_target ? (packages / "bin/restless").string() : recorded_script(packages)};
    return command;
}
