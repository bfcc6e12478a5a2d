// Serves one Verilated chip over a pipe, in a process of its own so that whatever the RTL does,
// beamlock lives to report it. process.rs is the other end.
#include "memo.h"
#include "server.h"

#include <algorithm>
#include <csignal>
#include <cstdio>
#include <cstring>
#include <fcntl.h>
#include <memory>
#ifdef __GLIBC__
#include <malloc.h>
#endif
#include <sys/resource.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>
#include <vector>

volatile uint32_t progress;

namespace {

enum Command : uint32_t { POWER_ON, LOAD, RUN, TRY, TRACE, COUNT };

const rlim_t OUTPUT_LIMIT = 8 << 20;
const int WATCHDOG_HZ = 4, HANG_SECONDS = 5;

int requests, replies;
pid_t parent;
volatile bool busy;
std::vector<uint16_t> chip_ram(1 << 20);
size_t chip_ram_used;
Memo memo;

// Takes along whatever the RTL started with $system.
[[noreturn]] void leave() {
    kill(0, SIGKILL);
    _exit(1);
}

void send(const void* data, size_t size) {
    for (const char* at = static_cast<const char*>(data); size > 0;) {
        const ssize_t done = write(replies, at, size);
        if (done <= 0) leave();
        at += done, size -= done;
    }
}

void receive(void* data, size_t size) {
    for (char* at = static_cast<char*>(data); size > 0;) {
        const ssize_t done = read(requests, at, size);
        if (done <= 0) leave();
        at += done, size -= done;
    }
}

// A reply starts with whether it is a failure, and its size in bytes.
[[noreturn]] void fail(const char* cause) {
    const uint32_t header[2] = {1, static_cast<uint32_t>(strlen(cause))};
    send(header, sizeof header);
    send(cause, header[1]);
    leave();
}

[[noreturn]] void fail_at(const char* file, int line, const char* cause) {
    char text[1024];
    fflush(stdout);
    if (file && *file) snprintf(text, sizeof text, "%s:%d: %s", file, line, cause);
    fail(file && *file ? text : cause);
}

void on_timer(int) {
    static uint32_t seen;
    static int stalls;
    if (getppid() != parent) leave();
    stalls = busy && progress == seen ? stalls + 1 : 0;
    seen = progress;
    if (stalls > HANG_SECONDS * WATCHDOG_HZ) fail("the RTL hangs: it spent 5 s on one bus slot");
}

void on_signal(int number) {
    fail(number == SIGXFSZ ? "the RTL floods its output: more than 8 MiB in one scene"
         : number == SIGFPE ? "the RTL crashed with an arithmetic error"
         : number == SIGABRT ? "the RTL crashed: it aborted"
                             : "the RTL crashed with a bad instruction or memory access");
}

void start_watchdog() {
    parent = getppid();
    const itimerval period = {{0, 1000000 / WATCHDOG_HZ}, {0, 1000000 / WATCHDOG_HZ}};
    setitimer(ITIMER_REAL, &period, nullptr);
}

// The pipes move out of the way, so that $display and $fgetc cannot touch them.
void isolate() {
    setpgid(0, 0);
    requests = fcntl(0, F_DUPFD_CLOEXEC, 3);
    replies = fcntl(1, F_DUPFD_CLOEXEC, 3);
#ifdef F_SETPIPE_SZ
    fcntl(requests, F_SETPIPE_SZ, 1 << 18);
    fcntl(replies, F_SETPIPE_SZ, 1 << 18);
#endif
    dup2(open("/dev/null", O_RDONLY), 0);
    dup2(2, 1);
    static char spare_stack[1 << 16];
    stack_t stack = {};
    stack.ss_sp = spare_stack, stack.ss_size = sizeof spare_stack;
    sigaltstack(&stack, nullptr);
    struct sigaction action = {};
    action.sa_flags = SA_RESTART | SA_ONSTACK;
    action.sa_handler = on_timer;
    sigaction(SIGALRM, &action, nullptr);
    action.sa_handler = on_signal;
    for (int number : {SIGXFSZ, SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGABRT}) sigaction(number, &action, nullptr);
    signal(SIGPIPE, SIG_IGN);
    start_watchdog();
}

// Every scene gets a new chip, so that none depends on the one before.
void restart(uint32_t straps, uint32_t seed) {
    static std::unique_ptr<VerilatedContext> context;
    power_off();
    fflush(stdout);
    if (ftruncate(2, 0) == 0) lseek(2, 0, SEEK_SET);
    limit_output(true);
    std::fill_n(chip_ram.begin(), chip_ram_used, 0);
    chip_ram_used = 0;
    context.reset();
    context.reset(new VerilatedContext);
    context->threads(1);
    context->randReset(seed ? 2 : 0);
    context->randSeed(seed ? seed : 1);
    power_on(context.get(), straps);
}

// Runs slots a line at a time, since it is lines that repeat. Returns how many words of `out` it filled.
size_t run_lines(const Wire* slots, size_t count, uint32_t* out) {
    const size_t SHORTEST = 128, LONGEST = 512;
    static std::vector<uint32_t> reads;
    reads.resize(count);
    Answer answer = {out, reads.data()};
    for (size_t first = 0, end; first < count; first = end) {
        const size_t last = std::min(count, first + LONGEST);
        end = std::min(last, first + SHORTEST);
        while (end < last && !(slots[end].flags & (HBLANK | NO_CPU))) ++end;
        memo.run_or_recall(slots + first, end - first, answer);
    }
    return std::copy(reads.data(), answer.reads, answer.slots) - out;
}

}  // namespace

void limit_output(bool limited) {
    rlimit limit;
    getrlimit(RLIMIT_FSIZE, &limit);
    limit.rlim_cur = limited ? std::min(OUTPUT_LIMIT, limit.rlim_max) : limit.rlim_max;
    setrlimit(RLIMIT_FSIZE, &limit);
}

uint64_t chip_ram_burst(uint32_t address) {
    memo.fetches.push_back({address, peek_chip_ram(address)});
    return memo.fetches.back().burst;
}

uint64_t peek_chip_ram(uint32_t address) {
    uint64_t burst = 0;
    const uint32_t word = address / 2;
    for (uint32_t i = 0; i < 4; ++i) burst = burst << 16 | chip_ram[(word & ~3u) | ((word + i) & 3)];
    return burst;
}

void chip_ram_store(uint32_t address, uint16_t word) {
    memo.has_stored = true;
    chip_ram[address / 2] = word;
    chip_ram_used = std::max<size_t>(chip_ram_used, address / 2 + 1);
}

void vl_finish(const char* file, int line, const char*) { fail_at(file, line, "the RTL called $finish"); }
void vl_stop(const char* file, int line, const char*) { fail_at(file, line, "the RTL called $stop, $fatal or $error"); }
// A memory that stays empty would give a false verdict.
void vl_warn(const char* file, int, const char*, const char* cause) {
    char text[1024];
    snprintf(text, sizeof text, "the memory file `%s` was not found", file);
    if (strstr(cause, "$readmem file not found")) fail(text);
}
void vl_fatal(const char* file, int line, const char*, const char* cause) {
    if (strstr(cause, "converge")) fail("the RTL never settles: it has a combinational loop that oscillates");
    fail_at(file, line, cause);
}

int main(int arguments, char**) {
    // With an argument it only shows that it starts.
    if (arguments > 1) return puts("ready") < 0;
#ifdef __GLIBC__
    // New memory is cleared, so that the padding in two equal states is equal too.
    mallopt(M_PERTURB, 0xff);
#endif
    isolate();
    std::vector<Wire> payload;
    std::vector<uint32_t> reply;
    for (;;) {
        // A request: the command, two arguments, and the size of the payload in bytes.
        uint32_t header[4];
        receive(header, sizeof header);
        const uint32_t size = header[3];
        const size_t slots = size / sizeof(Wire);
        if (payload.size() <= slots) payload.resize(slots + 1);
        receive(payload.data(), size);
        if (header[0] != LOAD && reply.size() < 2 + 10 * slots) reply.resize(2 + 10 * slots);
        size_t words = 0;
        busy = true;
        switch (header[0]) {
        case POWER_ON: restart(header[1], header[2]); break;
        case LOAD:
            memcpy(&chip_ram[header[1] / 2], payload.data(), size);
            chip_ram_used = std::max<size_t>(chip_ram_used, (header[1] + size) / 2);
            break;
        case TRACE:
            limit_output(false);
            header[1] ? start_trace("trace.vcd") : stop_trace();
            break;
        case COUNT: write_counts("counts.dat"); break;
        case TRY:
            // A copy of this process runs the slots and replies, so this one's state stays as it is.
            busy = false;
            fflush(stdout);
            if (const pid_t copy = fork()) {
                if (copy < 0) fail("cannot start a process");
                waitpid(copy, nullptr, 0);
                continue;
            }
            start_watchdog();
            busy = true;
            [[fallthrough]];
        case RUN: words = run_lines(payload.data(), slots, &reply[2]); break;
        }
        busy = false;
        fflush(nullptr);
        reply[0] = 0, reply[1] = 4 * words;
        send(reply.data(), 8 + 4 * words);
        if (header[0] == TRY) _exit(0);
    }
}
