// Clocks one Verilated chip through bus slots. It is compiled together with the chip.
#include "Vbeamlock.h"
#include "server.h"
#if defined(BEAMLOCK_LAST_LEVELS) || defined(BEAMLOCK_STATE)
#include "Vbeamlock___024root.h"
#endif
#if VM_TRACE
#include <verilated_vcd_c.h>
#endif
#if VM_COVERAGE
#include <verilated_cov.h>
#endif

namespace {

// Bits of the wrapper's `control` word. Its low eight are the register address.
enum Control : uint32_t {
    IDLE = 0xff, IN_RESET = 1 << 13,
    READING = 1 << 14, WRITING = 1 << 15, STROBING = 1 << 16, IN_HBLANK = 1 << 17, IN_VBLANK = 1 << 18, FETCHING = 1 << 19,
};

// The clock phases during each tick of a 7 MHz cycle.
enum Phase : uint32_t { C1 = 1, C3 = 2, CLK7_EN = 4, CLK7N_EN = 8 };
constexpr uint32_t PHASES[4] = {C1, C1 | C3 | CLK7N_EN, C3, CLK7_EN};
constexpr uint64_t WIDE_BITS = (1ull << 48) - 1;

Vbeamlock* top;
uint64_t ticks;
#if VM_TRACE
VerilatedVcdC* trace;
#endif

// The clock edge that begins tick `t` of a slot. Outputs are then those of that tick.
inline void tick(int t, uint32_t control, uint64_t data) {
#ifdef BEAMLOCK_LAST_LEVELS
    // Nothing waits for a falling edge, so it is enough that Verilator believes there was one.
    auto& root = *top->rootp;
    BEAMLOCK_LAST_LEVELS 0;
#else
    top->clock = top->enabled_clock = top->bus_clock = 0;
    top->eval();
#endif
    top->clock = 1;
    top->enabled_clock = t % 4 == 0;
    const bool bus_changes = control != top->next_control || data != top->next_data;
    top->next_phases = PHASES[t % 4], top->next_cck = t >= 4, top->next_control = control, top->next_data = data;
#ifdef BEAMLOCK_SLOW_CLOCKS
    // 7 MHz, CDAC a quarter of a cycle later, and 14 MHz.
    top->slow_clocks = (t % 4 < 2) | (t % 4 == 1 || t % 4 == 2) << 1 | (t % 2 == 0) << 2;
#endif
#ifdef BEAMLOCK_PINS
    if (bus_changes) top->eval();
#endif
    top->bus_clock = bus_changes;
#ifdef BEAMLOCK_BARE_EVAL
    // eval() adds only what threads and system tasks need.
    Vbeamlock___024root___eval(top->rootp);
#else
    top->eval();
#endif
#if VM_TRACE
    if (trace) trace->dump(ticks++);
#endif
}

#ifdef BEAMLOCK_AGNUS
enum Bus : uint32_t { BUS_CCK = 1u << 28, BUS_DMA = 1u << 29, BUS_STROBE = 1u << 30, BUS_DISPLAY_FETCH = 1u << 31 };

// What the board's own wiring gives Denise. The low eight bits are the register address, and the top four are
// for its inputs that have no role.
enum Wired : uint32_t { WIRED_STROBE = 1 << 8, WIRED_DISPLAY_FETCH = 1 << 9, WIRED_HBLANK = 1 << 10, WIRED_VBLANK = 1 << 11 };

inline uint32_t to_denise() {
#ifdef BEAMLOCK_WIRED
    return top->to_denise;
#else
    return (top->bus & 0xff) | (top->bus & BUS_STROBE ? WIRED_STROBE : 0) | (top->bus & BUS_DISPLAY_FETCH ? WIRED_DISPLAY_FETCH : 0);
#endif
}

struct __attribute__((packed)) Reply {
    Wire wire;
    uint32_t pins;
};

// CPU accesses that wait for a free slot.
Wire waiting[1 << 18];
uint32_t first_waiting, end_waiting;

// Bits of the wrapper's `pins`. Its low 16 are the word that Agnus drives.
enum Pins : uint32_t { PIN_SYNC_SHIFT = 16, PIN_INTERRUPT = 1 << 19, PIN_WRITE = 1 << 20 };
constexpr uint32_t PAULA_SHIFT = 20, CPU_WAITS = 1 << 30;

// What the bench remembers from one slot to the next.
struct {
    uint32_t is_in_step, has_cpu_in_slot, cpu_waits;
    // The next slot's first half has run, with an access of the CPU in it. These are its outputs.
    uint32_t has_begun, early, early_pins;
} bench;

void clear(uint32_t settings) { first_waiting = end_waiting = 0, bench = {}, bench.has_cpu_in_slot = settings & 1; }

State bench_state() { return {{}, {&bench, sizeof bench}, first_waiting == end_waiting}; }

// An Agnus that makes the colour clock decides where slots begin. Once out of reset, it runs until
// that clock has been high for half a slot.
void get_in_step() {
    for (int n = 0, high = 0; n < 64 && high < 4; ++n) {
        tick(4 + n % 4, IDLE, 0);
        high = top->bus & BUS_CCK ? high + 1 : 0;
    }
    bench.is_in_step = true;
}

inline void run_first_half(uint32_t control, uint64_t data) {
    for (int t = 0; t < 4; ++t) tick(t, control, data);
    bench.early = to_denise(), bench.early_pins = top->pins;
}

// Agnus says during the slot whether it wants the bus, and memory answers for its last tick. Otherwise the slot is the
// CPU's, whose access a core's bridge brings to Agnus in the first half of the next slot.
inline Reply run_slot(const Wire& slot) {
    const uint32_t quiet = IDLE | (slot.flags & RESET ? IN_RESET : 0) | slot.address << PAULA_SHIFT;
#ifdef BEAMLOCK_OWN_CCK
    if (!bench.is_in_step && !(slot.flags & RESET)) get_in_step();
#elif defined(BEAMLOCK_OTHER_HALF)
    // It counts half slots by itself, from power-on or from its reset.
    if (!bench.is_in_step && !(slot.flags & RESET)) {
        for (int t = 4; t < 8; ++t) tick(t, IDLE, 0);
        bench.is_in_step = true;
    }
#endif
    if (!bench.has_begun) run_first_half(quiet | bench.cpu_waits, 0);
    for (int t = 4; t < 7; ++t) tick(t, quiet | bench.cpu_waits, 0);
    const uint32_t early = bench.early, early_pins = bench.early_pins;
    bench.has_begun = bench.early = bench.early_pins = 0;

    Wire seen = {0, 0, 0, 0};
    seen.flags = (early & WIRED_STROBE ? STROBE_EARLY : 0) | (early & WIRED_HBLANK ? BOARD_HBLANK_EARLY : 0) | (early & WIRED_VBLANK ? BOARD_VBLANK_EARLY : 0);
    uint32_t access = quiet;
    if (top->bus & BUS_DMA) {
        seen.address = (top->bus >> 8 & 0xfffff) * 2;
        seen.flags |= DMA | (to_denise() & WIRED_DISPLAY_FETCH ? DISPLAY_FETCH : 0) | (top->pins & PIN_WRITE ? STORE : 0);
        seen.burst = seen.flags & STORE ? uint64_t(top->pins) << 48 : chip_ram_burst(seen.address);
        // What the disk would write is Paula's, and is left out.
        if (seen.flags & STORE && (top->bus & 0xff) == 0) chip_ram_store(seen.address, top->pins);
    } else if (first_waiting != end_waiting && !(slot.flags & NO_CPU)) {
        const Wire& next = waiting[first_waiting++ % (1 << 18)];
        access = (quiet & ~IDLE) | next.reg >> 1 | (next.flags & READ ? READING : WRITING);
        seen.burst = next.burst;
        seen.flags |= CPU | (next.flags & READ);
    }
    bench.cpu_waits = first_waiting != end_waiting && !(seen.flags & CPU) ? CPU_WAITS : 0;
    const bool is_bridged = seen.flags & CPU && !bench.has_cpu_in_slot;
    tick(7, (is_bridged ? quiet : access) | bench.cpu_waits, is_bridged ? 0 : seen.burst);
    const uint32_t late = to_denise(), late_pins = top->pins;
    seen.flags |= (late & WIRED_STROBE ? STROBE : 0) | (late & WIRED_HBLANK ? BOARD_HBLANK : 0) | (late & WIRED_VBLANK ? BOARD_VBLANK : 0);
    seen.address |= (early >> 12 | late >> 12 << 4) << 24;
    if (is_bridged) run_first_half(access, seen.burst), bench.has_begun = true;
    // A spare byte takes the bits of the register address that the wiring changes.
    seen.reg = (top->bus & 0xff) | (to_denise() ^ top->bus) << 8;
    if (seen.flags & READ && (access & 0xff) < 4) seen.burst = uint64_t(top->pins) << 48;
    const uint32_t sync = (early_pins >> PIN_SYNC_SHIFT & 7) | (late_pins >> PIN_SYNC_SHIFT & 7) << 3;
    return {seen, sync | ((early_pins | late_pins) & PIN_INTERRUPT ? 1 << 6 : 0)};
}

}  // namespace

// A wire with the CPU flag is no slot: it joins the queue of accesses. Nor is a store.
void run(const Wire* slots, size_t count, Answer& answer) {
    Reply* seen = reinterpret_cast<Reply*>(answer.slots);
    for (const Wire* slot = slots; slot != slots + count; ++slot) {
        progress = progress + 1;
        if (slot->flags & CPU) waiting[end_waiting++ % (1 << 18)] = *slot;
        else if (slot->flags & STORE) chip_ram_store(slot->address, slot->burst >> 48);
        else *seen++ = run_slot(*slot);
    }
    answer.slots = reinterpret_cast<uint32_t*>(seen);
}
#else
Wire previous;

void clear(uint32_t) { previous = {0, 0, 0x1fe, 0}; }

State bench_state() { return {{}, {&previous, sizeof previous}, true}; }

// The word that the chip drives as a slot ends goes into the spare top bytes of its last two colours.
inline void add_driven_word(uint32_t* colors, uint32_t control, uint64_t data) {
#if defined(BEAMLOCK_DATA_BUS)
    const uint32_t word = top->read_data ^ (control & READING ? 0 : data >> 48);
#elif defined(BEAMLOCK_PINS)
    const uint32_t word = 0;  // an output enable decides whether `data_out` reaches the pins
#else
    const uint32_t word = top->read_data;
#endif
    colors[6] |= word >> 8 << 24, colors[7] |= word << 24;
}

// Runs one slot into eight colours. Returns the word that a read gave, or -1.
inline int run_slot(const Wire& slot, uint32_t* colors) {
    const uint32_t steady = (slot.flags & RESET ? IN_RESET : 0) | (slot.flags & HBLANK ? IN_HBLANK : 0) | (slot.flags & VBLANK ? IN_VBLANK : 0);
    int word = -1;
#ifdef BEAMLOCK_PINS
    // RGA holds for the whole slot, and its data takes the whole of the next.
    const uint32_t control = steady | slot.reg >> 1 | (previous.flags & READ ? READING : 0);
    for (int t = 0; t < 8; ++t) {
        tick(t, control, previous.burst);
        colors[t] = top->color;
    }
    if (previous.flags & READ) word = top->read_data;
    add_driven_word(colors, control, previous.burst);
    previous = slot;
#else
    // A transfer takes the second half of its slot. The wide bits stay until the next one.
    const auto by_board = [&](uint16_t hblank, uint16_t vblank, int side) {
        return (steady | (slot.address >> side & 15) << 24) ^ (slot.flags & hblank ? IN_HBLANK : 0) ^ (slot.flags & vblank ? IN_VBLANK : 0);
    };
    const uint32_t early = by_board(BOARD_HBLANK_EARLY, BOARD_VBLANK_EARLY, 24) | (slot.flags & READ_EARLY ? slot.reg >> 1 | READING : IDLE) | (slot.flags & STROBE_EARLY ? STROBING : 0);
    for (int t = 0; t < 4; ++t) {
        tick(t, early, previous.burst & WIDE_BITS);
        colors[t] = top->color;
    }
    if (slot.flags & READ_EARLY) word = top->read_data;
    if (slot.reg != 0x1fe) previous = slot;
    const uint32_t late = by_board(BOARD_HBLANK, BOARD_VBLANK, 28) | slot.reg >> 1 | (slot.flags & READ ? READING : 0) | (slot.flags & STROBE ? STROBING : 0) |
                          (slot.flags & DISPLAY_FETCH ? FETCHING : 0) | (slot.address >> 1 & 3) << 20;
    for (int t = 4; t < 8; ++t) {
        tick(t, late, (slot.burst & ~WIDE_BITS) | (previous.burst & WIDE_BITS));
        colors[t] = top->color;
    }
    if (slot.flags & READ) word = top->read_data;
    add_driven_word(colors, late, slot.burst);
#endif
    return word;
}

}  // namespace

// The answer has eight colours a slot.
void run(const Wire* slots, size_t count, Answer& answer) {
    for (const Wire* slot = slots; slot != slots + count; ++slot) {
        progress = progress + 1;
        const int word = run_slot(*slot, answer.slots);
        answer.slots += 8;
        if (word >= 0) *answer.reads++ = word;
    }
}
#endif

State chip_state() {
    State state = bench_state();
#ifdef BEAMLOCK_STATE
    // The chip's variables run from the one that BEAMLOCK_STATE names up to Verilator's own pointer.
    char* first = reinterpret_cast<char*>(&top->rootp->BEAMLOCK_STATE);
    state.chip = {first, size_t(reinterpret_cast<const char*>(&top->rootp->vlSymsp) - first)};
#else
    state.is_whole = false;
#endif
    return state;
}

void power_on(VerilatedContext* context, uint32_t straps) {
#if VM_TRACE
    context->traceEverOn(true);
#endif
#ifdef BEAMLOCK_SECOND_READING
    // Without a seed, each x is all ones. The logs of VHDL entities have a limit of their own.
    if (context->randReset() == 0) context->randReset(1);
    limit_output(false);
#endif
    top = new Vbeamlock(context);
    clear(straps >> 20);
    top->straps = straps & 0xfffff;
    top->clock = top->enabled_clock = top->bus_clock = top->slow_clocks = 0;
    top->next_control = 0, top->next_data = 0;
    top->eval();
}

void power_off() {
    stop_trace();
    delete top;
    top = nullptr;
}

void write_counts(const char* path) {
#if VM_COVERAGE
    top->contextp()->coveragep()->write(path);
#endif
}

void start_trace(const char* path) {
#if VM_TRACE
    trace = new VerilatedVcdC;
    top->trace(trace, 99);
    trace->open(path);
    ticks = 0;
#endif
}

void stop_trace() {
#if VM_TRACE
    delete trace;
    trace = nullptr;
#endif
}
