// The bench that a core's developer would write: two evals a tick, and no checking.
// It plays a file of bus slots, and prints its seconds and how often the colour changed.
#include "Vbaseline.h"
#include <chrono>
#include <cstdio>
#include <vector>

struct Wire {
    uint64_t burst;
    uint32_t address;
    uint16_t reg, flags;
};

template <class T> std::vector<T> load(const char* path) {
    std::vector<T> items;
    FILE* file = fopen(path, "rb");
    for (T item; file && fread(&item, sizeof item, 1, file) == 1;) items.push_back(item);
    return items;
}

int main() {
    const std::vector<Wire> slots = load<Wire>("slots.bin");
    std::vector<uint16_t> ram = load<uint16_t>("ram.bin");
    const bool with_agnus = !ram.empty();
    ram.resize(1 << 20);
    const uint32_t phases[4] = {0x100, 0xb00, 0x200, 0x400};
    Vbaseline top;
    top.straps = 0;
    uint64_t changes = 0;
    const auto start = std::chrono::steady_clock::now();
    for (const Wire& slot : slots)
        for (int t = 0; t < 8; ++t) {
            const bool dma = with_agnus && top.bus >> 29 & 1, drives = t >= 4 && slot.reg != 0x1fe;
            const uint32_t before = top.color, pins = (slot.flags >> 7 & 1) << 13 | (slot.flags >> 2 & 3) << 17;
            top.control = phases[t % 4] | pins | (t >= 4 ? 0x1000 | (slot.flags >> 1 & 1) << 16 : 0) | (drives ? 0x8000 | slot.reg >> 1 : 0xff);
            top.data = dma ? uint64_t(ram[top.bus >> 8 & 0xfffff]) << 48 : slot.burst;
            top.clock = 0;
            top.eval();
            top.clock = 1;
            top.eval();
            changes += top.color != before;
        }
    printf("%f %llu\n", std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count(), (unsigned long long)changes);
}
