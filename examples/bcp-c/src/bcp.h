/* One BCP node, with no I/O of its own: the part that would go on a mote. */
#ifndef BCP_H
#define BCP_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { BROADCAST = 0xFFFF, AM_BEACON = 0x90, AM_DATA = 0x91, DATA_BYTES = 24 };
enum { HOLD_TIMER, BEACON_TIMER };

struct config {
    int v, queue, attempts, memory;
    bool fifo, floating, idle_beacons;
    int64_t hold, beacon; /* microseconds */
};

struct packet {
    uint32_t payload;
    uint16_t origin;
    uint8_t seq, hops;
    bool null;
};

struct neighbour {
    int address, backlog;
    double etx, micros; /* attempts, and time, for one packet */
    bool has_last;
    struct packet last; /* to recognise a retry after a lost ack */
};

struct node {
    const struct config *config;
    int address;
    bool sink;
    uint8_t seq, null_seq;

    /* A ring of config->queue packets, on top of the virtual queue. */
    struct packet *ring;
    int oldest, count, floated;

    struct neighbour *neighbours;
    int neighbour_count;

    /* The radio takes one frame at a time. */
    enum { IDLE, ON_AIR_DATA, ON_AIR_BEACON } radio;
    struct packet flight;
    int target, target_backlog, attempts; /* target indexes neighbours */
    int64_t first_attempt;
};

/* What happens to a node. Times are in microseconds. */
void bcp_boot(struct node *n, const struct config *config, int address, bool sink);
void bcp_free(struct node *n);
void bcp_submit(struct node *n, int64_t now, uint32_t payload);
void bcp_receive(struct node *n, int64_t now, int from, int dst, int am, const uint8_t *bytes, size_t length);
void bcp_done(struct node *n, int64_t now, bool acked);
void bcp_timer(struct node *n, int64_t now, int timer);
void bcp_set_sink(struct node *n, bool sink);

/* The packets that a node holds, and those plus its virtual ones. */
int bcp_held(const struct node *n);
int bcp_backlog(const struct node *n);

/* What the platform provides. */
void radio_send(int dst, int am, const uint8_t *bytes, size_t length);
void timer_start(int timer, int64_t after);
void app_deliver(int origin, uint32_t payload);
void *must_realloc(void *old, size_t size);

#endif
