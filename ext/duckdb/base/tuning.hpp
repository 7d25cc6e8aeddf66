// The extension's own tuning numbers. Those that it shares with `_tuning.py` come from there, through `declared.hpp`.
#pragma once

#include <chrono>
#include <cstddef>

namespace restless {

constexpr std::chrono::milliseconds TURN_TIME{50};  // after which DuckDB gets to see an interrupt
constexpr size_t ROWS_PER_TURN = 1 << 14;           // a job rests while it has more waiting
constexpr size_t FEWEST_CHUNKS_OF_TURNS = 4, MOST_CHUNKS_OF_TURNS = 4096;
constexpr size_t TURNS_PER_LOOP = 32;
constexpr size_t WORDS_PER_PREFETCH = 64;
constexpr size_t DECODED_ROW_BYTES = 128, DECODED_STEP_BYTES = 24, SHOWN_STEP_BYTES = 112;  // beside the kernel's

}  // namespace restless
