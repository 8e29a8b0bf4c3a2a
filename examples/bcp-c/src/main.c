/*
 * The node protocol (docs/reference/node-protocol.md) around bcp.c. The harness
 * writes flat JSON with no spaces, so looking for a member's name is parser enough.
 */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "bcp.h"

static char line[1 << 16];
static struct config config;
static struct node nodes[BROADCAST];
static bool starts_as_sink[BROADCAST];
static int booted; /* one past the largest address in use */

static void fail(const char *what, const char *detail) {
    fprintf(stderr, "bcp-c: %s %s\n", what, detail);
    exit(2);
}

void *must_realloc(void *old, size_t size) {
    void *memory = realloc(old, size);
    if (!memory)
        fail("out of", "memory");
    return memory;
}

void radio_send(int dst, int am, const uint8_t *bytes, size_t length) {
    printf("{\"out\":\"send\",\"dst\":%d,\"am\":%d,\"payload\":\"", dst, am);
    for (size_t i = 0; i < length; i++) {
        putchar("0123456789abcdef"[bytes[i] >> 4]);
        putchar("0123456789abcdef"[bytes[i] & 15]);
    }
    puts("\"}");
}

void timer_start(int timer, int64_t after) {
    printf("{\"out\":\"timer\",\"timer\":%d,\"after\":%" PRId64 "}\n", timer, after);
}

void app_deliver(int origin, uint32_t payload) {
    printf("{\"out\":\"deliver\",\"origin\":%d,\"packet\":%" PRIu32 "}\n", origin, payload);
}

/* member returns where a member's value starts, inside its quote or bracket. */
static const char *member(const char *name) {
    size_t length = strlen(name);
    for (const char *at = strstr(line, name); at; at = strstr(at + 1, name))
        if (at > line && at[-1] == '"' && at[length] == '"' && at[length + 1] == ':')
            return at + length + 2 + (at[length + 2] == '"' || at[length + 2] == '[');
    fail("the input has no member", name);
    return NULL;
}

static int64_t number(const char *name) { return strtoll(member(name), NULL, 10); }

static bool is(const char *name, const char *value) { return strncmp(member(name), value, strlen(value)) == 0; }

/* duration reads a time such as 50ms or 1m0s, in microseconds. */
static int64_t duration(const char *name) {
    static const struct { const char *unit; double micros; } units[] = {
        {"ns", 1e-3}, {"\xc2\xb5s", 1}, {"ms", 1e3}, {"s", 1e6}, {"m", 60e6}, {"h", 3600e6},
    };
    const size_t count = sizeof units / sizeof *units;
    double total = 0;
    for (const char *at = member(name); *at != '"';) {
        char *unit;
        double amount = strtod(at, &unit);
        size_t i = 0;
        while (i < count && strncmp(unit, units[i].unit, strlen(units[i].unit)) != 0)
            i++;
        if (i == count)
            fail("cannot read the duration", name);
        total += amount * units[i].micros;
        at = unit + strlen(units[i].unit);
    }
    return (int64_t)total;
}

static int address(int64_t value) {
    if (value < 0 || value >= BROADCAST)
        fail("an address is out of range in", line);
    return (int)value;
}

static void reset(void) {
    if (!is("weight", "exact") || !is("filter", "packet") || !is("flight-slot", "true") || !is("reroute", "false") ||
        number("hop-limit") != 0 || number("clock") != 1000000)
        fail("implements only the profile", "paper");
    config = (struct config){
        .v = (int)number("v"), .queue = (int)number("queue"), .attempts = (int)number("attempts"),
        .memory = (int)number("memory"), .fifo = is("service", "fifo"), .floating = is("floating", "true"),
        .idle_beacons = is("idle-beacons", "true"), .hold = duration("hold"), .beacon = duration("beacon"),
    };
    while (booted > 0)
        bcp_free(&nodes[--booted]);
    memset(starts_as_sink, 0, sizeof starts_as_sink);
    char *end;
    for (const char *at = member("sinks");; at = end + 1) {
        starts_as_sink[address(strtol(at, &end, 10))] = true;
        if (*end != ',')
            break;
    }
}

static int nibble(char digit) { return digit <= '9' ? digit - '0' : (digit | 0x20) - 'a' + 10; }

static void receive(struct node *n, int64_t now) {
    uint8_t bytes[DATA_BYTES];
    size_t length = 0;
    for (const char *hex = member("payload"); hex[0] && hex[0] != '"' && hex[1] && length < sizeof bytes; hex += 2)
        bytes[length++] = (uint8_t)(nibble(hex[0]) << 4 | nibble(hex[1]));
    bcp_receive(n, now, (int)number("from"), (int)number("dst"), (int)number("am"), bytes, length);
}

static void step(void) {
    int id = address(number("node"));
    struct node *n = &nodes[id];
    int64_t now = number("time");
    int held = bcp_held(n), backlog = bcp_backlog(n);
    if (is("in", "init")) {
        bcp_boot(n, &config, id, starts_as_sink[id]);
        booted = id < booted ? booted : id + 1;
    } else if (!n->config) {
        fail("a node has not booted in", line);
    } else if (is("in", "receive")) {
        receive(n, now);
    } else if (is("in", "done")) {
        bcp_done(n, now, is("acked", "true"));
    } else if (is("in", "timer")) {
        bcp_timer(n, now, (int)number("timer"));
    } else if (is("in", "packet")) {
        bcp_submit(n, now, (uint32_t)number("packet"));
    } else if (is("in", "command") && is("name", "sink")) {
        bcp_set_sink(n, !is("args", "0"));
    }
    /* Optional, but it lets the queue be checked between frames too. */
    if (held != bcp_held(n) || backlog != bcp_backlog(n))
        printf("{\"out\":\"report\",\"name\":\"queue\",\"fields\":{\"data\":%d,\"backlog\":%d}}\n", bcp_held(n), bcp_backlog(n));
}

int main(void) {
    while (fgets(line, sizeof line, stdin)) {
        if (is("in", "reset"))
            reset();
        else
            step();
        puts("{\"out\":\"end\"}");
        fflush(stdout);
    }
    return 0;
}
