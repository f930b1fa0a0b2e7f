// An emulated link between two tun devices, for kernels without netem.
//
//   link DEVICE DEVICE
//
// Each line on stdin sets both directions: "ONE_WAY_SECONDS LOSS_FRACTION BITS_PER_SECOND QUEUE_SECONDS".
// Each is answered with the bytes delivered so far: "FROM_FIRST FROM_SECOND". The program ends when stdin does.
#define _GNU_SOURCE
#include <fcntl.h>
#include <linux/if.h>
#include <linux/if_tun.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

enum { MTU = 1500, MAX_IN_FLIGHT = 32768, READS_PER_TURN = 64 };

struct packet {
  double arrives_at;
  ssize_t size;
  char bytes[MTU];
};

struct direction {
  int from, to;
  // When the last packet in the queue will have been put on the wire.
  double idle_at;
  unsigned long long accepted, delivered, delivered_bytes;
  struct packet in_flight[MAX_IN_FLIGHT];
};

static struct direction directions[2];
static double one_way_seconds, loss_fraction = 1, bits_per_second, queue_seconds;

static void fail(const char *what) {
  perror(what);
  exit(1);
}

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec + time.tv_nsec / 1e9;
}

static int open_tun(const char *name) {
  struct ifreq request = {.ifr_flags = IFF_TUN | IFF_NO_PI};
  strncpy(request.ifr_name, name, IFNAMSIZ - 1);
  int device = open("/dev/net/tun", O_RDWR | O_NONBLOCK);
  if (device < 0 || ioctl(device, TUNSETIFF, &request) < 0) fail("/dev/net/tun");
  return device;
}

// Gives each waiting packet its time of arrival, or drops it: by chance, or because the queue is full.
static void accept_packets(struct direction *way) {
  for (int count = 0; count < READS_PER_TURN; count++) {
    struct packet packet;
    packet.size = read(way->from, packet.bytes, MTU);
    if (packet.size <= 0) return;

    double time = now();
    if (way->idle_at < time) way->idle_at = time;
    int is_full = way->idle_at - time > queue_seconds || way->accepted - way->delivered == MAX_IN_FLIGHT;
    if (is_full || drand48() < loss_fraction) continue;

    way->idle_at += packet.size * 8 / bits_per_second;
    packet.arrives_at = way->idle_at + one_way_seconds;
    way->in_flight[way->accepted++ % MAX_IN_FLIGHT] = packet;
  }
}

// Delivers the packets that are due, and returns the seconds until the next one is, or 1 if there is none.
static double deliver_packets(struct direction *way) {
  for (; way->delivered < way->accepted; way->delivered++) {
    struct packet *packet = &way->in_flight[way->delivered % MAX_IN_FLIGHT];
    double wait = packet->arrives_at - now();
    if (wait > 0) return wait;
    if (write(way->to, packet->bytes, packet->size) > 0) way->delivered_bytes += packet->size;
  }
  return 1;
}

static void answer_line(void) {
  char line[256];
  if (!fgets(line, sizeof line, stdin)) exit(0);
  sscanf(line, "%lf %lf %lf %lf", &one_way_seconds, &loss_fraction, &bits_per_second, &queue_seconds);
  printf("%llu %llu\n", directions[0].delivered_bytes, directions[1].delivered_bytes);
  fflush(stdout);
}

int main(int argc, char **argv) {
  if (argc != 3) {
    fputs("usage: link DEVICE DEVICE\n", stderr);
    return 2;
  }
  // A line that waited in stdio's buffer would not wake poll.
  setvbuf(stdin, NULL, _IONBF, 0);
  srand48(getpid());
  directions[0].from = directions[1].to = open_tun(argv[1]);
  directions[1].from = directions[0].to = open_tun(argv[2]);

  struct pollfd inputs[] = {
      {.fd = directions[0].from, .events = POLLIN},
      {.fd = directions[1].from, .events = POLLIN},
      {.fd = STDIN_FILENO, .events = POLLIN},
  };
  for (;;) {
    double first = deliver_packets(&directions[0]), second = deliver_packets(&directions[1]);
    // Rounded up to a millisecond, so that a fast link delivers several packets each time it wakes.
    if (poll(inputs, 3, 1 + (int)(1000 * (first < second ? first : second))) < 0) fail("poll");
    for (int side = 0; side < 2; side++) {
      if (inputs[side].revents & POLLERR) return 0;  // The device has gone with its namespace.
      if (inputs[side].revents) accept_packets(&directions[side]);
    }
    if (inputs[2].revents) answer_line();
  }
}
