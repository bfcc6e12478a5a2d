// The part of the bench that is the same for every core, and is compiled once.
#pragma once
#include <cstddef>
#include <cstdint>
#include <vector>
#include <verilated.h>

// One bus slot, as `Wire` in wire.rs lays it out.
struct Wire {
    uint64_t burst;
    uint32_t address;
    uint16_t reg;
    uint16_t flags;
};

enum : uint16_t {
    STROBE_EARLY = 1 << 0, STROBE = 1 << 1, HBLANK = 1 << 2, VBLANK = 1 << 3, DISPLAY_FETCH = 1 << 4, READ = 1 << 5,
    READ_EARLY = 1 << 6, RESET = 1 << 7, DMA = 1 << 8, CPU = 1 << 9, NO_CPU = 1 << 10, STORE = 1 << 11,
    BOARD_HBLANK_EARLY = 1 << 12, BOARD_HBLANK = 1 << 13, BOARD_VBLANK_EARLY = 1 << 14, BOARD_VBLANK = 1 << 15,
};

// Where the next words of a reply go: those of each slot, and those that reads gave.
struct Answer {
    uint32_t *slots, *reads;
};

// The memory that holds all that the chip and its bench remember, if `is_whole`.
struct State {
    struct Span {
        void* bytes;
        size_t size;
    } chip, bench;
    bool is_whole;
};

// What bench.cpp provides.
void power_on(VerilatedContext* context, uint32_t straps);
void power_off();
void start_trace(const char* path);
void stop_trace();
void write_counts(const char* path);
// Adds at most eight words a slot to the answer, and one read.
void run(const Wire* slots, size_t count, Answer& answer);
State chip_state();

// What server.cpp provides.
extern volatile uint32_t progress;  // the watchdog expects this to keep changing
void limit_output(bool limited);
uint64_t chip_ram_burst(uint32_t address);
uint64_t peek_chip_ram(uint32_t address);  // the same words, but not as a fetch of the chip's
void chip_ram_store(uint32_t address, uint16_t word);
