// Remembers what a chip did in a stretch of slots, so that it need not be simulated twice.
//
// A stretch is reused only if the chip starts from the same bytes of state, gets the same slots, and
// would read the same words from chip RAM. It then ends in the same bytes, with the same answer.
#pragma once
#include "server.h"

#include <cstring>
#include <vector>

class Memo {
public:
    struct Fetch {
        uint32_t address;
        uint64_t burst;
    };

    // What the stretch that is being simulated has done to chip RAM.
    std::vector<Fetch> fetches;
    bool has_stored;

    // Has the effect of run().
    void run_or_recall(const Wire* slots, size_t count, Answer& answer) {
        const State state = chip_state();
        const size_t state_size = state.chip.size + state.bench.size;
        fetches.clear(), has_stored = false;
        if (!state.is_whole || state_size > LARGEST_STATE) return run(slots, count, answer);

        save(state, start);
        append(start, slots, count * sizeof(Wire));
        Stretch& known = stretches[hash(start) % STRETCHES];
        if (known.start == start && is_still_in_ram(known.fetches)) {
            memcpy(state.chip.bytes, known.end.data(), state.chip.size);
            memcpy(state.bench.bytes, known.end.data() + state.chip.size, state.bench.size);
            answer.slots = std::copy(known.slots.begin(), known.slots.end(), answer.slots);
            answer.reads = std::copy(known.reads.begin(), known.reads.end(), answer.reads);
            return;
        }
        const Answer before = answer;
        run(slots, count, answer);
        if (has_stored || !chip_state().is_whole) return;
        known.start = start;
        known.fetches = fetches;
        known.slots.assign(before.slots, answer.slots);
        known.reads.assign(before.reads, answer.reads);
        save(state, known.end);
    }

private:
    // A new stretch takes the place of an old one, so memory is bounded: by 20 MiB for a usual chip.
    static constexpr size_t STRETCHES = 1024, LARGEST_STATE = 32 << 10;

    struct Stretch {
        std::vector<char> start, end;  // `start` also has the slots
        std::vector<Fetch> fetches;
        std::vector<uint32_t> slots, reads;
    };

    Stretch stretches[STRETCHES];
    std::vector<char> start;

    static void append(std::vector<char>& bytes, const void* more, size_t size) {
        const size_t end = bytes.size();
        bytes.resize(end + size);
        memcpy(bytes.data() + end, more, size);
    }

    static void save(const State& state, std::vector<char>& bytes) {
        bytes.clear();
        append(bytes, state.chip.bytes, state.chip.size);
        append(bytes, state.bench.bytes, state.bench.size);
    }

    // It only picks a place. Equality is never left to it.
    static uint64_t hash(const std::vector<char>& bytes) {
        uint64_t sum = 0, word;
        for (size_t at = 0; at + sizeof word <= bytes.size(); at += sizeof word) {
            memcpy(&word, &bytes[at], sizeof word);
            sum = (sum ^ word) * 0x9e3779b97f4a7c15ull;
            sum ^= sum >> 32;
        }
        return sum;
    }

    static bool is_still_in_ram(const std::vector<Fetch>& fetches) {
        for (const Fetch& fetch : fetches)
            if (peek_chip_ram(fetch.address) != fetch.burst) return false;
        return true;
    }
};
